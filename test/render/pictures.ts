import { expect } from 'vitest';
import { render } from '../../src/render/render.ts';
import { rotation, scaling, translation } from '../../src/scene/math.ts';
import { createScene } from '../../src/scene/scene.ts';
import { cube } from '../../src/scene/shapes.ts';
import { camera, card, grey, put, room } from '../stage.ts';

export const METHODS = ['weave', 'path'];

/** A small, quick render that holds nothing but finite, non-negative numbers. */
export async function snap(fields, options = {}) {
  const result = await render(createScene(fields), {
    width: 24,
    height: 24,
    vpls: 4000,
    spp: 64,
    threads: 2,
    ...options,
  });
  expect(result.image.data.every((value) => value >= 0 && value < Infinity)).toBe(true);
  return result;
}

export const pixel = ({ width, channels, data }, x, y) => [
  ...data.subarray((y * width + x) * channels).subarray(0, channels),
];
export const mean = ({ data }) => data.reduce((sum, value) => sum + value, 0) / data.length;

/** The mean absolute difference, over the mean of the reference. */
export const difference = (image, reference) =>
  mean({ data: image.data.map((value, i) => Math.abs(value - reference.data[i])) }) / mean(reference);

/** A box in a closed room, under a panel of light. */
export const den = () => ({
  instances: [
    put(room(), { baseColor: [0.6, 0.5, 0.4] }),
    put(
      cube(),
      { specular: 1, roughness: 0.6 },
      translation([0.3, -0.7, -0.4]),
      rotation([0, 1, 0], 25),
      scaling(grey(0.3)),
    ),
    put(card(), { emission: grey(10) }, translation([-0.2, 0.95, -0.1]), rotation([1, 0, 0], 90), scaling(grey(0.25))),
  ],
  cameras: [camera([0, 0, 0.95], [0, -0.5, -1], { fov: 60 })],
});
