import { describe, expect, it } from 'vitest';
import { METHODS } from '../../src/core/options.ts';
import { part } from '../../src/demos/kit/model.ts';
import { render } from '../../src/render/render.ts';
import { createMaterial } from '../../src/scene/material.ts';
import { dot, normalize, radians, scale } from '../../src/scene/math.ts';
import { sphere } from '../../src/scene/shapes.ts';
import { mean, snap } from '../render/pictures.ts';
import { camera, card, put } from '../stage.ts';
import { ALBEDO, plane } from './scenes.ts';

const SIDE = 48;
const TOWARD = normalize([0.9, 0.15, 0.4]);
const FAR = 200;
const grey = (value) => [value, value, value];

/** Each gives an irradiance of 1. */
const LIGHTS = {
  sun: { lights: [{ type: 'directional', name: '', direction: scale(TOWARD, -1), irradiance: grey(1) }] },
  point: { lights: [{ type: 'point', name: '', position: scale(TOWARD, FAR), intensity: grey(FAR ** 2) }] },
  lamp: { instances: [part(sphere(8), createMaterial({ emission: grey(FAR ** 2 / Math.PI) }), scale(TOWARD, FAR))] },
};

describe('a coarse ball with smooth normals fades to black as a round one does', () => {
  const cases = [
    ...METHODS.map((method) => [method, 'sun']),
    ...['path', 'weave'].flatMap((method) => [
      [method, 'point'],
      [method, 'lamp'],
    ]),
  ];

  it.each(cases)('with %s under a %s', async (method, light) => {
    const { lights = [], instances = [] } = LIGHTS[light];
    const ball = part(sphere(16), createMaterial());
    const scene = plane({ lights, instances: [ball, ...instances] });
    const { image } = await render(scene, { method, width: SIDE, height: SIDE, vpls: 500, spp: 64, threads: 1 });
    const ratios = [];
    for (let i = 0; i < SIDE * SIDE; i++) {
      const [x, z] = [i % SIDE, Math.floor(i / SIDE)].map((index) => (2 * index + 1) / SIDE - 1);
      const cosine = dot([x, Math.sqrt(1 - x * x - z * z), z], TOWARD);
      if (Math.hypot(x, z) < 0.85 && cosine > 0.06 && cosine < 0.25)
        ratios.push(image.data[3 * i] / ((cosine * ALBEDO) / Math.PI));
    }
    expect(ratios.length).toBeGreaterThan(100);
    expect(Math.min(...ratios)).toBeGreaterThan(0.7);
    expect(Math.max(...ratios)).toBeLessThan(1.3);
  });
});

describe.each(['path', 'weave'])('with %s, a flat face does not light itself', (method) => {
  it.each([23, 40])('if its normals lean by %i°', async (degrees) => {
    const normal = [Math.sin(radians(degrees)), 0, Math.cos(radians(degrees))];
    const mesh = { ...card(), normals: Float32Array.from(Array(4).fill(normal).flat()) };
    const { image } = await snap(
      {
        instances: [put(mesh, { baseColor: grey(1) })],
        cameras: [camera([0, 0, 3], [0, 0, 0], { projection: 'orthographic', fov: 0.5 })],
        lights: [{ type: 'directional', name: '', direction: [0, 0, -1], irradiance: grey(Math.PI) }],
      },
      { method, width: 8, height: 8, vpls: 2000, spp: 4, threads: 1, denoise: false },
    );
    expect(mean(image)).toBeCloseTo(normal[2], 2);
  });
});
