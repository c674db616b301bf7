import type { Atlas } from 'watlas';

/** A mesh cut into flat pieces, each in a plane and at a scale of its own. */
export interface Charts {
  /** Six numbers for each triangle. */
  uvs: Float32Array;
  /** For each triangle; -1 if it has no area. */
  chartOf: Int32Array;
  count: number;
}

export interface UnwrapJob {
  xatlas: WebAssembly.Module;
  positions: Float32Array;
  indices: Uint32Array;
  normals?: Float32Array;
}

/**
 * Makes the message handler of a thread that runs xatlas, which can't be paused. Its source text is what the thread
 * runs, so it uses nothing from outside. A failure comes back as text.
 */
export function createUnwrapper(
  start: (xatlas: WebAssembly.Module) => Promise<typeof Atlas>,
): (job: UnwrapJob) => Promise<Charts | string> {
  let started: Promise<typeof Atlas> | undefined;
  return async ({ xatlas, positions, indices, normals }) => {
    try {
      started ??= start(xatlas);
      const atlas = new (await started)();
      atlas.addMesh({
        vertexPositionData: positions,
        vertexCount: positions.length / 3,
        vertexPositionStride: 12,
        indexData: indices,
        indexCount: indices.length,
        ...(normals && { vertexNormalData: normals, vertexNormalStride: 12 }),
      });
      // Its packing can't be skipped, but is not used, so it is kept coarse and quick.
      atlas.generate({}, { resolution: 64, padding: 0, bilinear: false, rotateCharts: false });
      const chartOf = new Int32Array(indices.length / 3).fill(-1);
      const charts = { uvs: new Float32Array(2 * indices.length), chartOf, count: 0 };
      if (atlas.chartCount > 0) {
        const mesh = atlas.getMesh(0);
        const corners = new Uint32Array(mesh.indexCount);
        mesh.getIndexArray(corners);
        const vertices = Array.from({ length: mesh.vertexCount }, (_, i) => mesh.getVertex(i));
        corners.forEach((vertex, corner) => {
          charts.uvs.set(vertices[vertex].uv, 2 * corner);
          chartOf[Math.floor(corner / 3)] = vertices[vertex].chartIndex;
        });
        charts.count = mesh.chartCount;
      }
      atlas.delete();
      return charts;
    } catch (error) {
      return String(error);
    }
  };
}
