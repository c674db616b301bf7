import {
  identity,
  invert,
  length,
  lookAt,
  type Mat4,
  multiply,
  rotation,
  scaling,
  subtract,
  translation,
  type Vec3,
} from '../../scene/math.ts';
import { LARGEST_NUMBER } from '../ply/repair.ts';
import type { Statement } from './statement.ts';

/** World to camera, for pbrt's left-handed camera that looks down +Z. */
function viewTransform(statement: Statement): Mat4 {
  const [eye, target, up] = [0, 3, 6].map((start) => statement.numbers.slice(start, start + 3) as Vec3);
  const view = length(subtract(eye, target)) > 0 && invert(multiply(lookAt(eye, target, up), scaling([-1, 1, -1])));
  if (!view) throw statement.error('LookAt has its eye on its target');
  return view;
}

function affineMatrix(statement: Statement): Mat4 {
  const m = statement.numbers;
  if (m[15] === 0 || [m[3], m[7], m[11]].some((value) => Math.abs(value) > 1e-4 * Math.abs(m[15]))) {
    throw statement.error('the matrix is not affine: it goes column by column, with the translation near its end');
  }
  return m.map((value, i) => (i % 4 === 3 && i < 15 ? 0 : value / m[15]));
}

/** What each directive makes of the current transform. */
export const TRANSFORMS: Partial<Record<string, (current: Mat4, statement: Statement) => Mat4>> = {
  Identity: () => identity(),
  Translate: (current, { numbers }) => multiply(current, translation(numbers as Vec3)),
  Scale: (current, { numbers }) => multiply(current, scaling(numbers as Vec3)),
  Rotate: (current, { numbers: [degrees, ...axis] }) =>
    length(axis as Vec3) > 0 ? multiply(current, rotation(axis as Vec3, degrees)) : current,
  LookAt: (current, statement) => multiply(current, viewTransform(statement)),
  Transform: (_, statement) => affineMatrix(statement),
  ConcatTransform: (current, statement) => multiply(current, affineMatrix(statement)),
};

export function checkedTransform(transform: Mat4, statement: Statement): Mat4 {
  if (transform.every((value) => Math.abs(value) <= LARGEST_NUMBER)) return transform;
  throw statement.error('the transform grows too large to compute with');
}
