// Whole pictures of the materials that the methods treat in a way of their own.
import { expect, test } from 'vitest';
import { radians, rotation, scaling, translation } from '../../src/scene/math.ts';
import { cube, sphere } from '../../src/scene/shapes.ts';
import { camera, card, expectNear, grey, pointLight, put, room, texture } from '../stage.ts';
import { mean, pixel, snap } from './pictures.ts';

const PAPER = { baseColor: grey(0.6), diffuseTransmission: 0.5, diffuseTransmissionColor: grey(0.8) };
const TINY = { width: 12, height: 12 };

test.each(['weave', 'lightcuts', 'brute', 'path'])('%s shows a lamp through paper', async (method) => {
  const scene = {
    instances: [put(card(), PAPER)],
    lights: [pointLight([0, 0, -2], 4 * Math.PI)],
    cameras: [camera([0, 0, 3], [0, 0, 0], { fov: 1 })],
  };
  expectNear(mean((await snap(scene, { ...TINY, method, denoise: false })).image), 0.4, 0.004);
});

test.each(['weave', 'brute'])('%s lights a room through a closed lampshade as path does', async (method) => {
  const scene = {
    instances: [put(room(), {}, scaling(grey(2))), put(cube(), PAPER, translation([0, 0.5, -1]), scaling(grey(0.4)))],
    lights: [pointLight([0, 0.5, -1], 5)],
    cameras: [camera([0, -0.5, 1.9], [0, -1.5, -2], { fov: 30 })],
  };
  const truth = mean((await snap(scene, { ...TINY, method: 'path', spp: 512 })).image);
  expectNear(mean((await snap(scene, { ...TINY, method, denoise: false })).image) / truth, 1, 0.04);
});

test('a translucent solid absorbs along each crossing', async () => {
  const wax = { diffuseTransmission: 1, attenuationColor: [1, 0.5, 0.5], attenuationDistance: 0.02 };
  const scene = {
    instances: [put(cube(), wax, scaling([5, 5, 0.01]))],
    lights: [{ type: 'directional', name: '', direction: [0, 0, 1], irradiance: grey(Math.PI) }],
    cameras: [camera([0, 0, 3], [0, 0, 0], { fov: 1 })],
  };
  // Lambertian light passes a slab of optical depth ln 2 by 2·E₃(ln 2).
  expectNear(
    pixel((await snap(scene, { width: 1, height: 1, method: 'path', spp: 4096 })).image, 0, 0),
    [1, 0.3352],
    0.005,
  );
});

const GLOWING = { baseColor: grey(0), emission: grey(1), clearcoat: 1, clearcoatIor: 3 };

test.each([0, 75])('a coat dims emission by its Fresnel term, at %i°', async (degrees) => {
  const scene = {
    instances: [put(card(), GLOWING, rotation([0, 1, 0], degrees))],
    environment: { radiance: grey(0) },
    cameras: [camera([0, 0, 3], [0, 0, 0], { fov: 0.1 })],
  };
  expectNear(mean((await snap(scene, TINY)).image), 0.75 * (1 - (1 - Math.cos(radians(degrees))) ** 5), 0.005);
});

test.each(['weave', 'path'])('%s lights a surface with what gets through the coat', async (method) => {
  const brightnessUnder = async (material) => {
    const lamp = put(card(), material, translation([0, 0, 1]), rotation([1, 0, 0], 180), scaling(grey(20)));
    const scene = {
      instances: [lamp, put(card(), { baseColor: grey(1) }, scaling(grey(0.02)))],
      cameras: [camera([0, 0, 0.5], [0, 0, 0], { fov: 1 })],
    };
    return mean((await snap(scene, { ...TINY, method, denoise: false })).image);
  };
  const [coated, bare] = [await brightnessUnder(GLOWING), await brightnessUnder({ ...GLOWING, clearcoat: 0 })];
  expectNear(coated / bare, (0.75 * 20) / 21, 0.015);
});

test('stripes that run into the distance stay sharp', async () => {
  // Each stripe is 3 pixels wide, and a pixel is 20 times as long as wide on the floor.
  const baseColorMap = { texture: texture(64, 64, (x) => [...grey((x >> 2) & 1), 1]) };
  const mesh = { ...card(), uvs: [Float32Array.of(0, 4, 1, 4, 1, 0, 0, 0)] };
  const floor = put(
    mesh,
    { baseColor: grey(1), baseColorMap, unlit: true },
    rotation([1, 0, 0], -87.1),
    scaling([1, 4, 1]),
  );
  const view = camera([0, 0, 6], [0, 0, 0], { projection: 'orthographic', fov: 2, fovAxis: 'horizontal' });
  const { image } = await snap({ instances: [floor], cameras: [view] }, { width: 48, height: 5, denoise: false });
  expect(pixel(image, 22, 2)[0] - pixel(image, 25, 2)[0]).toBeGreaterThan(0.9);
});

test('a lone flat surface keeps its gloss', async () => {
  const scene = {
    instances: [put(card(), { baseColor: grey(1), metallic: 1, roughness: 0.3 })],
    environment: { radiance: grey(1) },
    cameras: [camera([0, 0, 3], [0, 0, 0], { fov: 20 })],
  };
  expectNear(mean((await snap(scene, { ...TINY, denoise: false })).image), 1, 0.03);
});

test.each([
  ['weave', 0],
  ['weave', 0.4],
  ['path', 0],
  ['path', 0.4],
])('%s hides a dispersing ball of roughness %f under an even sky', async (method, roughness) => {
  const scene = {
    instances: [put(sphere(), { baseColor: grey(1), transmission: 1, roughness, dispersion: 4 })],
    environment: { radiance: grey(1) },
    cameras: [camera([0, 0, 4], [0, 0, 0], { fov: 18 })],
  };
  const { data } = (await snap(scene, { ...TINY, method, denoise: false })).image;
  const means = [0, 1, 2].map((channel) => mean({ data: data.filter((_, i) => i % 3 === channel) }));
  expectNear(means, grey(1), 0.03);
});
