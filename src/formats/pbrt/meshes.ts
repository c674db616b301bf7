import { smoothNormals } from '../../scene/mesh-tools.ts';
import { subdivideLoop } from '../../scene/subdivide.ts';
import { flipV } from '../ply/attributes.ts';
import { quote } from '../ply/bytes.ts';
import { type PlacedMesh, type RawMesh, repairMesh, unweld } from '../ply/repair.ts';
import type { Build } from './description.ts';
import { reverseFaces } from './orientation.ts';
import type { Statement } from './statement.ts';

/** Throws if the scene has no room for this many more triangles. */
export type Reserve = (triangles: number) => void;
type MeshReader = (build: Build, shape: Statement, reserve: Reserve) => PlacedMesh;

/** A patch lists its corners row by row. */
const PATCH_TRIANGLES = [0, 1, 3, 0, 3, 2];

function readIndices(shape: Statement, corners: number, vertices: number): Uint32Array {
  const parameter = shape.find('indices');
  if (!parameter && vertices === corners) return Uint32Array.from({ length: corners }, (_, i) => i);
  if (!parameter) throw shape.error(`${shape.title} needs "indices"`);
  const given = shape.array(parameter, corners);
  const indices = new Uint32Array(given);
  for (let i = 0; i < indices.length; i++) {
    if (indices[i] !== given[i] || indices[i] >= vertices) {
      throw shape.error(`${shape.title} uses vertex ${given[i]}, but has ${vertices} vertices`);
    }
  }
  return indices;
}

function readAttribute(
  build: Build,
  shape: Statement,
  vertices: number,
  size: number,
  ...names: string[]
): Float32Array | undefined {
  const parameter = shape.find(...names);
  if (!parameter) return undefined;
  const values = shape.array(parameter, 1);
  if (values.length >= size * vertices) return new Float32Array(values).subarray(0, size * vertices);
  build.warn(shape, `ignores its ${quote(parameter.name)}, which has too few values`);
  return undefined;
}

function readRaw(build: Build, shape: Statement, corners: number): RawMesh {
  const points = shape.find('P');
  if (!points) throw shape.error(`${shape.title} needs "P"`);
  const positions = new Float64Array(shape.array(points, 3));
  const vertices = positions.length / 3;
  const uvs = readAttribute(build, shape, vertices, 2, 'uv', 'st');
  return {
    positions,
    indices: readIndices(shape, corners, vertices),
    normals: readAttribute(build, shape, vertices, 3, 'N'),
    uvs: uvs && [flipV(uvs)],
  };
}

const repair = (build: Build, shape: Statement, raw: RawMesh): PlacedMesh =>
  repairMesh(raw, (problem) => build.warn(shape, problem));

function trianglemesh(build: Build, shape: Statement, reserve: Reserve): PlacedMesh {
  const raw = readRaw(build, shape, 3);
  reserve(raw.indices.length / 3);
  const placed = repair(build, shape, raw);
  const given = readAttribute(build, shape, raw.positions.length / 3, 3, 'S');
  if (!given) return placed;
  const tangents = new Float32Array((4 * given.length) / 3).map((_, i) => (i % 4 === 3 ? 1 : given[i - (i >> 2)]));
  return {
    ...placed,
    mesh: { ...placed.mesh, tangents: tangents.map((value) => (Number.isFinite(value) ? value : 0)) },
  };
}

function bilinearmesh(build: Build, shape: Statement, reserve: Reserve): PlacedMesh {
  const raw = readRaw(build, shape, 4);
  reserve(raw.indices.length / 2);
  const indices = new Uint32Array(1.5 * raw.indices.length).map(
    (_, i) => raw.indices[4 * Math.floor(i / 6) + PATCH_TRIANGLES[i % 6]],
  );
  const placed = repair(build, shape, { ...raw, indices });
  if (raw.uvs) return placed;
  // Each patch spans the whole texture.
  const mesh = unweld(placed.mesh);
  const uvs = new Float32Array(2 * mesh.indices.length).map((_, i) => (PATCH_TRIANGLES[(i >> 1) % 6] >> (i & 1)) & 1);
  return { mesh: { ...mesh, uvs: [flipV(uvs)] }, offset: placed.offset };
}

function loopsubdiv(build: Build, shape: Statement, reserve: Reserve): PlacedMesh {
  const { mesh: control, offset } = repair(build, shape, readRaw(build, shape, 3));
  if (control.indices.length === 0) return { mesh: control, offset };
  const levels = Math.max(0, Math.floor(shape.number('levels', shape.number('nlevels', 3))));
  reserve((control.indices.length / 3) * 4 ** levels);
  // pbrt walks each vertex's ring clockwise, so its limit normals point to the back of the control faces.
  const mesh = reverseFaces(subdivideLoop(control, levels));
  return { mesh: { ...mesh, normals: smoothNormals(mesh) }, offset };
}

function heightfield(build: Build, shape: Statement, reserve: Reserve): PlacedMesh {
  const [columns, rows] = [shape.number('nu', 0), shape.number('nv', 0)];
  const parameter = shape.find('Pz');
  const heights = parameter ? shape.array(parameter, 1) : [];
  if (![columns, rows].every((count) => Number.isInteger(count) && count > 1) || heights.length !== columns * rows) {
    throw shape.error(`${shape.title} needs "nu" and "nv" of 2 or more, and their product of "Pz" values`);
  }
  const cells = (columns - 1) * (rows - 1);
  reserve(2 * cells);
  const [positions, uvs] = [new Float64Array(3 * heights.length), new Float32Array(2 * heights.length)];
  for (let i = 0; i < heights.length; i++) {
    const uv = [(i % columns) / (columns - 1), Math.floor(i / columns) / (rows - 1)];
    positions.set([...uv, heights[i]], 3 * i);
    uvs.set(uv, 2 * i);
  }
  const indices = new Uint32Array(6 * cells).map((_, i) => {
    const [cell, corner] = [Math.floor(i / 6), PATCH_TRIANGLES[i % 6]];
    return cell + Math.floor(cell / (columns - 1)) + (corner & 1) + columns * (corner >> 1);
  });
  return repair(build, shape, { positions, indices, uvs: [flipV(uvs)] });
}

/** The shapes whose vertices are written in the scene file itself. */
export const INLINE_MESHES = new Map(
  Object.entries<MeshReader>({ trianglemesh, bilinearmesh, loopsubdiv, heightfield }),
);
