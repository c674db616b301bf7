import { boundsOf } from '../../scene/bounds.ts';
import { length, subtract } from '../../scene/math.ts';
import type { Instance } from '../../scene/scene.ts';

/** A mesh cut into flat pieces, each in a plane and at a scale of its own. */
export interface Charts {
  /** Six numbers for each triangle. */
  uvs: Float32Array;
  /** For each triangle; -1 if it has no area. */
  chartOf: Int32Array;
  count: number;
}

/** xatlas has fixed tolerances, so every mesh is scaled to this size. */
const MESH_SIZE = 1000;
/** Its packing can't be skipped, but is not used, so it is kept coarse and quick. */
const PACKING = { resolution: 64, padding: 0, bilinear: false, rotateCharts: false };

let loading: Promise<typeof import('watlas')> | undefined;

async function loadWatlas(): Promise<typeof import('watlas')> {
  const watlas = await import('watlas');
  await watlas.Initialize();
  return watlas;
}

/** The instance's own shape, since a transform may stretch it, about the origin. */
function scaledPositions(instance: Instance): Float32Array {
  const { low, high } = boundsOf([instance]);
  const factor = MESH_SIZE / (length(subtract(high, low)) || 1);
  const { positions: p } = instance.mesh;
  const m = instance.transform;
  return p.map((_, i) => {
    const [k, at] = [i % 3, i - (i % 3)];
    return (m[k] * p[at] + m[4 + k] * p[at + 1] + m[8 + k] * p[at + 2] + m[12 + k] - low[k]) * factor;
  });
}

/** Cuts a mesh into charts with xatlas. */
export async function unwrap(instance: Instance): Promise<Charts> {
  loading ??= loadWatlas();
  const atlas = new (await loading).Atlas();
  const { positions, indices, normals } = instance.mesh;
  try {
    atlas.addMesh({
      vertexPositionData: scaledPositions(instance),
      vertexCount: positions.length / 3,
      vertexPositionStride: 12,
      indexData: indices,
      indexCount: indices.length,
      ...(normals && { vertexNormalData: normals, vertexNormalStride: 12 }),
    });
    atlas.generate({}, PACKING);
    const uvs = new Float32Array(2 * indices.length);
    const chartOf = new Int32Array(indices.length / 3).fill(-1);
    if (atlas.chartCount === 0) return { uvs, chartOf, count: 0 };
    const mesh = atlas.getMesh(0);
    const corners = new Uint32Array(mesh.indexCount);
    mesh.getIndexArray(corners);
    const vertices = Array.from({ length: mesh.vertexCount }, (_, i) => mesh.getVertex(i));
    corners.forEach((vertex, corner) => {
      uvs.set(vertices[vertex].uv, 2 * corner);
      chartOf[Math.floor(corner / 3)] = vertices[vertex].chartIndex;
    });
    return { uvs, chartOf, count: mesh.chartCount };
  } finally {
    atlas.delete();
  }
}
