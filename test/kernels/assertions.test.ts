// Whole renders on the checked build of the kernels, where a broken invariant rejects the render.
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { acquireEngine, releaseEngine } from '../../src/backends/cpu/engines.ts';
import { METHODS } from '../../src/core/options.ts';
import { part, resize } from '../../src/demos/kit/model.ts';
import { render } from '../../src/render/render.ts';
import { createMaterial } from '../../src/scene/material.ts';
import { sphere } from '../../src/scene/shapes.ts';
import { plane, shadows } from '../methods/scenes.ts';

vi.mock('../../src/backends/cpu/generated/binary.ts', async () =>
  (await import('./checked.ts')).buildChecked('kernels/index.ts'),
);

const NOISE = Uint8Array.from({ length: 4 * 35 }, (_, i) => (i * 97) % 256);
const map = { texture: { name: '', width: 7, height: 5, data: NOISE, srgb: false } };

const MATERIALS = [
  { metallic: 1, roughness: 0 },
  { metallic: 1, roughness: 0.3, baseColorMap: map, normalMap: map },
  { specular: 1, roughness: 0.5, clearcoat: 1, clearcoatRoughness: 0.1, bumpMap: map, bumpScale: 0.01 },
  { transmission: 1, roughness: 0, attenuationColor: [0.9, 0.5, 0.1], attenuationDistance: 0.2 },
  { transmission: 0.8, roughness: 0.3, specular: 1, clearcoat: 1, clearcoatRoughness: 0.3, metallicMap: map },
  { transmission: 1, roughness: 0.4, thin: true, opacityMap: map },
  { emission: [2, 1, 0], emissionMap: map, emitsBothSides: true, opacity: 0.5 },
  { unlit: true },
];

const ball = (fields, at, radius) => part(sphere(8), createMaterial(fields), at, resize(radius));
const OPTIONS = { width: 24, height: 24, vpls: 1500, spp: 16, threads: 1 };

function expectLit({ image }) {
  expect(image.data.every((value) => value >= 0 && value < Infinity)).toBe(true);
  expect(Math.max(...image.data)).toBeGreaterThan(0);
}

describe('the checked kernels', () => {
  it.each(METHODS)('render every kind of lobe and light with %s', async (method) => {
    const scene = shadows();
    const balls = MATERIALS.map((fields, i) => ball(fields, [0.45 * (i % 4) - 0.7, 0.8 + 0.45 * (i >> 2), 0.5], 0.21));
    expectLit(await render({ ...scene, instances: [...scene.instances, ...balls] }, { ...OPTIONS, method }));
  });

  it('render random materials inside each other', async () => {
    const share = fc.oneof(
      fc.constantFrom(0, 1),
      fc.integer({ min: 0, max: 100 }).map((percent) => percent / 100),
    );
    const material = fc.record({
      ...{ metallic: share, roughness: share, specular: share, transmission: share, opacity: share },
      ...{ clearcoat: share, clearcoatRoughness: share, thin: fc.boolean(), varnished: fc.boolean() },
      baseColor: fc.tuple(share, share, share),
      ior: fc.constantFrom(0.7, 1, 1.0005, 1.33, 1.5, 2.4),
    });
    const lights = [{ type: 'point', name: '', position: [0.5, 2, 0], intensity: [3, 3, 3] }];
    const property = fc.asyncProperty(material, material, fc.constantFrom('path', 'weave'), async (a, b, method) => {
      const scene = plane({ lights, environment: { radiance: [1, 1, 1] } });
      scene.instances.push(ball(a, [0, 0.9, 0], 0.8), ball(b, [0, 0.9, 0], 0.4));
      expectLit(await render(scene, { ...OPTIONS, width: 12, height: 12, vpls: 300, method }));
    });
    await fc.assert(property, { seed: 11, numRuns: 24 });
  });

  it('say where an assertion failed, and what it claims', async () => {
    const engine = acquireEngine(1);
    const { heap } = engine;
    // A camera that looks nowhere.
    const camera = heap.create('Camera', { width: 1, height: 1 });
    const job = heap.create('PathJob', { camera, pixels: heap.zeros(16), width: 1, end: 1, batch: 1, samples: 1 });
    await expect(engine.run('tracePaths', job, 1)).rejects.toThrow(
      /assertion failed at kernels\/cameras\/camera\.ts:\d+: a camera ray has an origin and a unit direction/,
    );
    releaseEngine(engine);
  });
});
