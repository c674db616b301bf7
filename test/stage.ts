// Small scenes for tests of shading and rendering.
import { expect } from 'vitest';
import { createMaterial } from '../src/scene/material.ts';
import { identity, lookAt, multiply } from '../src/scene/math.ts';
import { cube } from '../src/scene/shapes.ts';

export const grey = (value) => [value, value, value];

export const put = (mesh, fields = {}, ...transforms) => ({
  name: '',
  mesh,
  material: createMaterial(fields),
  transform: multiply(identity(), ...transforms),
});

/** From -1 to 1, facing +Z, with the top of a texture toward +Y. */
export const card = () => ({
  positions: Float32Array.of(-1, -1, 0, 1, -1, 0, 1, 1, 0, -1, 1, 0),
  indices: Uint32Array.of(0, 1, 2, 0, 2, 3),
  uvs: [Float32Array.of(0, 1, 1, 1, 1, 0, 0, 0)],
});

/** A cube from -1 to 1 that faces inward. */
export const room = () => ({ positions: cube().positions, indices: cube().indices.reverse() });

export const camera = (eye, target, fields = {}) => ({
  name: '',
  transform: lookAt(eye, target, [0, 1, 0]),
  projection: 'perspective',
  fov: 40,
  fovAxis: 'vertical',
  ...fields,
});

export const pointLight = (position, intensity) => ({ type: 'point', name: '', position, intensity: grey(intensity) });

export function texture(width, height, texelAt, { Type = Float32Array, srgb = false } = {}) {
  const texels = Array.from({ length: width * height }, (_, i) => texelAt(i % width, Math.floor(i / width)));
  return { name: '', width, height, data: Type.from(texels.flat()), srgb };
}

export function expectNear(actual, expected, tolerance) {
  const errors = [expected].flat().map((value, k) => Math.abs((actual[k] ?? actual) - value));
  expect(Math.max(...errors), `${actual} against ${expected}`).toBeLessThanOrEqual(tolerance);
}
