import { InputError } from '../../scene/errors.ts';
import { LIMITS } from '../../scene/limits.ts';
import { triangulatePolygon } from '../../scene/mesh-tools.ts';
import type { Column } from './body.ts';

export type ListColumn = Required<Column>;

function allocateCorners(path: string, triangles: number): Uint32Array {
  if (triangles > LIMITS.triangles) {
    throw new InputError(path, `${triangles} triangles are more than the limit of ${LIMITS.triangles}`);
  }
  return new Uint32Array(3 * triangles);
}

function checkIndices(
  path: string,
  element: string,
  { values, starts }: ListColumn,
  least: number,
  vertices: number,
): void {
  for (let row = 0; row + 1 < starts.length; row++) {
    for (let i = starts[row]; i < starts[row + 1]; i++) {
      if (values[i] >= least && values[i] < vertices) continue;
      throw new InputError(
        path,
        `it uses vertex ${values[i]}, but there are ${vertices} vertices`,
        `${element} ${row}`,
      );
    }
  }
}

/** Three places in `faces.values` for each triangle, face by face. A face of under three corners gives none. */
export function triangulateFaces(path: string, faces: ListColumn, positions: Float64Array): Uint32Array {
  checkIndices(path, 'face', faces, 0, positions.length / 3);
  const { values, starts } = faces;
  let triangles = 0;
  for (let row = 0; row + 1 < starts.length; row++) triangles += Math.max(0, starts[row + 1] - starts[row] - 2);
  const corners = allocateCorners(path, triangles);
  let used = 0;
  for (let row = 0; row + 1 < starts.length; row++) {
    const start = starts[row];
    const sides = starts[row + 1] - start;
    if (sides === 3) for (let k = 0; k < 3; k++) corners[used++] = start + k;
    else if (sides > 3) {
      for (const corner of triangulatePolygon(positions, values.subarray(start, start + sides)))
        corners[used++] = start + corner;
    }
  }
  return used === corners.length ? corners : corners.slice(0, used);
}

/** Vertex indices of the triangles in strips, where -1 begins a new strip. */
export function unrollStrips(path: string, strips: ListColumn, vertices: number): Uint32Array {
  checkIndices(path, 'strip', strips, -1, vertices);
  const { values, starts } = strips;
  const visit = (onTriangle: (a: number, b: number, c: number) => void): void => {
    for (let row = 0; row + 1 < starts.length; row++) {
      for (let i = starts[row], run = 0; i < starts[row + 1]; i++) {
        run = values[i] < 0 ? 0 : run + 1;
        if (run < 3) continue;
        const [a, b, c] = [values[i - 2], values[i - 1], values[i]];
        if (a === b || b === c || a === c) continue;
        if (run % 2 === 1) onTriangle(a, b, c);
        else onTriangle(b, a, c);
      }
    }
  };
  let triangles = 0;
  visit(() => triangles++);
  const indices = allocateCorners(path, triangles);
  let used = 0;
  visit((a, b, c) => {
    indices[used++] = a;
    indices[used++] = b;
    indices[used++] = c;
  });
  return indices;
}
