import { MOST_CONCAVE_CORNERS, triangulatePolygon } from '../../scene/mesh-tools.ts';
import { LARGEST_NUMBER } from '../ply/repair.ts';
import type { ObjFile } from './parse.ts';

/** An OBJ file's faces as triangles, part by part. */
export interface Triangles {
  /** Three for each triangle: where that corner's position, UV and normal begin in `ObjFile.corners`. */
  corners: Uint32Array;
  /** The smoothing group of each triangle. */
  groups: Int32Array;
  /** The first triangle of each part, and the one after its last. */
  ranges: { start: number; end: number }[];
}

function isUsable({ positions, corners }: ObjFile, first: number, sides: number): boolean {
  for (let corner = first; corner < first + 3 * sides; corner += 3) {
    const at = 3 * corners[corner];
    if (!(Math.abs(positions[at]) + Math.abs(positions[at + 1]) + Math.abs(positions[at + 2]) <= LARGEST_NUMBER)) {
      return false;
    }
  }
  return true;
}

const WHOLE_TRIANGLE = [0, 1, 2];

export function triangulate(file: ObjFile, warn: (problem: string) => void): Triangles {
  const { faces } = file;
  const sizes = file.parts.map(() => 0);
  for (let face = 0; face < faces.length; face += 3) sizes[faces[face + 1]] += faces[face] - 2;
  let total = 0;
  const ranges = sizes.map((size) => {
    total += size;
    return { start: total - size, end: total - size };
  });

  const [corners, groups] = [new Uint32Array(3 * total), new Int32Array(total)];
  let dropped = 0;
  for (let face = 0, first = 0; face < faces.length; first += 3 * faces[face], face += 3) {
    const sides = faces[face];
    if (!isUsable(file, first, sides)) {
      dropped++;
      continue;
    }
    let order = WHOLE_TRIANGLE;
    if (sides > 3) {
      const polygon: number[] = [];
      for (let i = 0; i < sides; i++) polygon.push(file.corners[first + 3 * i]);
      order = triangulatePolygon(file.positions, polygon);
      if (sides > MOST_CONCAVE_CORNERS) warn(`faces of more than ${MOST_CONCAVE_CORNERS} corners are taken as convex`);
    }
    const range = ranges[faces[face + 1]];
    for (let i = 0; i < order.length; i++) corners[3 * range.end + i] = first + 3 * order[i];
    for (let i = 0; i < order.length; i += 3) groups[range.end++] = faces[face + 2];
  }
  if (dropped > 0) warn(`left out ${dropped} faces whose corners are not finite numbers`);
  return { corners, groups, ranges };
}
