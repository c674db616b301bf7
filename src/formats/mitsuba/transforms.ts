import {
  fromAxes,
  identity,
  length,
  lookAt,
  type Mat4,
  multiply,
  rotation,
  scaling,
  subtract,
  translation,
  transpose,
  type Vec3,
} from '../../scene/math.ts';
import { quote } from '../ply/bytes.ts';
import { LARGEST_NUMBER } from '../ply/repair.ts';
import { numberOf, numbersOf, vectorOf } from './numbers.ts';
import { type Element, errorAt } from './xml.ts';

/** Mitsuba's cameras and lights look down +Z with +X to the left, and ours down -Z with +X to the right. */
export const HALF_TURN = scaling([-1, 1, -1]);

function readMatrix(step: Element): Mat4 {
  const rows = numbersOf(step, 'value', 9, 16);
  if (rows.length === 9)
    return transpose(fromAxes(...([0, 3, 6].map((i) => rows.slice(i, i + 3)) as [Vec3, Vec3, Vec3])));
  const [x, y, z, w] = rows.slice(12);
  if (Math.hypot(x, y, z) > 1e-4 || w === 0) throw errorAt(step, 'a matrix must end in the row 0 0 0 1');
  return transpose([...rows.slice(0, 12).map((value) => value / w), 0, 0, 0, 1]);
}

function readLookAt(step: Element): Mat4 {
  const [origin, target] = ['origin', 'target'].map((name) => numbersOf(step, name, 3) as Vec3);
  if (length(subtract(target, origin)) === 0) throw errorAt(step, '<lookat> has its target at its origin');
  const up: Vec3 = step.attributes.up ? (numbersOf(step, 'up', 3) as Vec3) : [0, 1, 0];
  return multiply(lookAt(origin, target, up), HALF_TURN);
}

function readStep(step: Element): Mat4 {
  switch (step.tag) {
    case 'translate':
      return translation(vectorOf(step, 0));
    case 'scale':
      return scaling(vectorOf(step, 1));
    case 'rotate': {
      const [axis, angle] = [vectorOf(step, 0), numberOf(step, 'angle', 0)];
      if (length(axis) === 0 && angle !== 0) throw errorAt(step, '<rotate> needs an axis');
      return rotation(axis, angle);
    }
    case 'matrix':
      return readMatrix(step);
    case 'lookat':
      return readLookAt(step);
    default:
      throw errorAt(step, `${quote(step.tag)} is not a step of a transform`);
  }
}

export function checkedTransform(transform: Mat4, element: Element): Mat4 {
  if (transform.every((value) => Math.abs(value) <= LARGEST_NUMBER)) return transform;
  throw errorAt(element, 'its transform is too large to compute with');
}

/** Each step acts after the ones before it. Of an animation, the first frame is taken. */
export function readTransform(element: Element): Mat4 {
  if (element.tag === 'animation' && element.children.length > 0) return readTransform(element.children[0]);
  return checkedTransform(
    element.children.reduce((sum, step) => multiply(readStep(step), sum), identity()),
    element,
  );
}
