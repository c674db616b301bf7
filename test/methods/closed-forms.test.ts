import { describe, expect, it } from 'vitest';
import { METHODS } from '../../src/core/options.ts';
import { compareImages } from '../../src/film/compare.ts';
import { createImage } from '../../src/film/image.ts';
import { render } from '../../src/render/render.ts';
import { createMaterial } from '../../src/scene/material.ts';
import { createScene } from '../../src/scene/scene.ts';
import { ALBEDO, furnace, plane } from './scenes.ts';

const SIDE = 24;
const WHITE = [1, 1, 1];

/** `radiance` takes a pixel's centre, from −1 to 1 in both directions. */
function expectedImage(radiance) {
  const image = createImage(SIDE, SIDE, 3);
  const coordinate = (index) => (2 * (index + 0.5)) / SIDE - 1;
  for (let i = 0; i < SIDE * SIDE; i++)
    image.data.set(radiance(coordinate(i % SIDE), coordinate(Math.floor(i / SIDE))), 3 * i);
  return image;
}

describe.each(METHODS)('%s', (method) => {
  const options = { method, width: SIDE, height: SIDE, vpls: 2000, spp: 256, threads: 2 };
  const compare = async (scene, radiance) =>
    compareImages((await render(scene, options)).image, expectedImage(radiance));
  const reflect = (colour, factor) => colour.map((value) => (value * factor * ALBEDO) / Math.PI);

  it('gives radiance 1 inside a sphere of albedo and emission 0.5', async () => {
    const { error, bias } = await compare(furnace(), () => WHITE);
    expect(error).toBeLessThan(0.03);
    expect(Math.abs(bias)).toBeLessThan(0.015);
  });

  it('gives I·cos θ/d² under a point light', async () => {
    const light = { type: 'point', name: '', position: [0.3, 1.5, -0.2], intensity: [3, 2, 1] };
    const radiance = (x, z) => reflect(light.intensity, 1.5 / Math.hypot(x - 0.3, 1.5, z + 0.2) ** 3);
    expect((await compare(plane({ lights: [light] }), radiance)).error).toBeLessThan(0.003);
  });

  it('gives E·cos θ under a sun', async () => {
    const light = { type: 'directional', name: '', direction: [0.6, -0.8, 0], irradiance: [1, 2, 3] };
    expect((await compare(plane({ lights: [light] }), () => reflect(light.irradiance, 0.8))).error).toBeLessThan(0.001);
  });

  it('gives albedo times radiance under a uniform sky', async () => {
    const radiance = [1, 2, 4];
    const { error, bias } = await compare(plane({ environment: { radiance } }), () => reflect(radiance, Math.PI));
    expect(error).toBeLessThan(0.03);
    expect(Math.abs(bias)).toBeLessThan(0.015);
  });

  it('gives black where the only light is behind the surface, or the surface is black', async () => {
    const lightAt = (y) => [{ type: 'point', name: '', position: [0, y, 0], intensity: WHITE }];
    const black = plane({ lights: lightAt(1) });
    black.instances[0].material = createMaterial({ baseColor: [0, 0, 0] });
    for (const scene of [plane({ lights: lightAt(-1) }), black, plane({ environment: { radiance: [0, 0, 0] } })]) {
      expect(new Set((await render(scene, options)).image.data)).toEqual(new Set([0]));
    }
  });

  it('shows the sky in an empty scene', async () => {
    const { error } = await compare(createScene({ environment: { radiance: [1, 2, 3] } }), () => [1, 2, 3]);
    expect(error).toBeLessThan(1e-5);
  });

  it('renders one pixel, and with one VPL', async () => {
    const { image } = await render(furnace(), { ...options, width: 1, height: 1 });
    expect(image.data).toHaveLength(3);
    for (const value of image.data) expect(Math.abs(value - 1)).toBeLessThan(0.1);
    const { data } = (await render(furnace(), { ...options, vpls: 1, spp: 1 })).image;
    expect(data.every((value) => value > 0.49 && Number.isFinite(value))).toBe(true);
  });
});
