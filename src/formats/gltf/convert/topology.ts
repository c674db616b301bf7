import type { Primitive } from '@gltf-transform/core';
import type { Report } from '../report.ts';

const TRIANGLES = 4;
const STRIP = 5;
const MOST_MAP_ENTRIES = 2 ** 24;

export const isSurface = (primitive: Primitive): boolean => primitive.getMode() >= TRIANGLES;
export const vertexCount = (primitive: Primitive): number =>
  Math.floor(primitive.getAttribute('POSITION')?.getCount() ?? 0);

export function triangleCount(primitive: Primitive): number {
  if (!isSurface(primitive) || vertexCount(primitive) === 0) return 0;
  const corners = primitive.getIndices()?.getArray()?.length ?? vertexCount(primitive);
  return primitive.getMode() === TRIANGLES ? Math.floor(corners / 3) : Math.max(0, corners - 2);
}

export interface Topology {
  indices: Uint32Array;
  /** The accessor element behind each vertex, if not all of them are taken. */
  elements?: Uint32Array;
}

/** Renumbers the vertices in order of first use. */
function compact(indices: Uint32Array): Topology {
  const numbers = new Map<number, number>();
  const renumbered = indices.map((element) => {
    const number = numbers.get(element) ?? numbers.size;
    numbers.set(element, number);
    return number;
  });
  return { indices: renumbered, elements: Uint32Array.from(numbers.keys()) };
}

/** A plain list of triangles from a list, a strip or a fan. */
export function readTopology(primitive: Primitive, place: string, report: Report): Topology {
  const source = primitive.getIndices()?.getArray();
  const [mode, vertices] = [primitive.getMode(), vertexCount(primitive)];
  const corner = (position: number) => {
    const index = source ? source[position] : position;
    if (!(index >= 0 && index < vertices))
      report.refuse(`it refers to vertex ${index}, but there are ${vertices}`, place);
    return index;
  };
  const indices = new Uint32Array(3 * triangleCount(primitive));
  for (let i = 0, t = 0; i < indices.length; i += 3, t++) {
    // Every other triangle of a strip is turned over, so that all face one way.
    indices[i] = corner(mode === TRIANGLES ? i : mode === STRIP ? t : t + 1);
    indices[i + 1] = corner(mode === TRIANGLES ? i + 1 : mode === STRIP ? t + 1 + (t & 1) : t + 2);
    indices[i + 2] = corner(mode === TRIANGLES ? i + 2 : mode === STRIP ? t + 2 - (t & 1) : 0);
  }
  // Many small primitives may share one large vertex array; each takes only its own part.
  return vertices > indices.length && indices.length < MOST_MAP_ENTRIES ? compact(indices) : { indices };
}
