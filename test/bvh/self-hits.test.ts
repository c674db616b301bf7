import { expect, test } from 'vitest';
import { render } from '../../src/render/render.ts';
import {
  add,
  lookAt,
  multiply,
  rotation,
  scaling,
  transformPoint,
  transformVector,
  translation,
} from '../../src/scene/math.ts';
import { createScene } from '../../src/scene/scene.ts';
import { soup } from './tracer.ts';

/** A square of long, thin triangles. */
const strips = Array.from({ length: 200 }, (_, i) => [i / 100 - 1, (i + 1) / 100 - 1]).flatMap(([left, right]) => [
  [
    [left, -1, 0],
    [right, -1, 0],
    [right, 1, 0],
  ],
  [
    [left, -1, 0],
    [right, 1, 0],
    [left, 1, 0],
  ],
]);

const CASES = ['path', 'brute'].flatMap((method) =>
  [
    [1e-3, 0],
    [1, 0],
    [1e3, 0],
    [1e-3, 100],
    [1, 1e6],
  ].map(([size, away]) => ({ method, size, away })),
);

test.each(CASES)(
  '$method: a tilted plane of size $size, $away from the origin, does not shade itself',
  async ({ method, size, away }) => {
    const turn = rotation([1, 2, 3], 50);
    const transform = multiply(translation([away, -away, away]), turn, scaling([size, size, size]));
    const centre = transformPoint(transform, [0, 0, 0]);
    const eye = add(centre, transformVector(transform, [0.2, 0.1, 2]));
    const cosine = 0.05;
    const direction = transformVector(turn, [Math.sqrt(1 - cosine ** 2), 0, -cosine]);
    const scene = createScene({
      instances: [{ ...soup(strips, { baseColor: [0.5, 0.5, 0.5] }), transform }],
      lights: [{ type: 'directional', name: '', direction, irradiance: [1, 1, 1] }],
      cameras: [
        {
          name: '',
          transform: lookAt(eye, centre, [0, 1, 0]),
          projection: 'perspective',
          fov: 25,
          fovAxis: 'vertical',
        },
      ],
    });
    const effort = method === 'path' ? { spp: 2 } : { vpls: 64 };
    const { image } = await render(scene, { method, width: 32, height: 32, threads: 1, ...effort });
    const expected = (0.5 * cosine) / Math.PI;
    expect(Math.max(...image.data.map((value) => Math.abs(value / expected - 1)))).toBeLessThan(0.01);
  },
);
