// Each layer against a closed form.
import { expect, test } from 'vitest';
import { createMaterial } from '../../src/scene/material.ts';
import { add, normalize, radians, rotation, scale, scaling } from '../../src/scene/math.ts';
import { meanOf, openLab } from '../kernels/lab.ts';
import { card, expectNear, grey, put, texture } from '../stage.ts';

const toward = (degrees, azimuth = 0) => {
  const [theta, phi] = [radians(degrees), radians(azimuth)];
  return [Math.sin(theta) * Math.cos(phi), Math.sin(theta) * Math.sin(phi), Math.cos(theta)];
};
const flat = (texel) => ({ texture: texture(1, 1, () => texel) });

async function look(material, point, mesh = card(), ...transforms) {
  const { probe } = await openLab({ instances: [put(mesh, material, ...transforms)] });
  const ray = { point, direction: scale(point, -1) };
  return {
    sample: (count) => probe('sampleBsdf', { ...ray, count }),
    f: async (incoming) =>
      (await probe('evaluateBsdf', { ...ray, directions: Float32Array.of(...incoming, 0) })).slice(0, 3),
  };
}

const albedoOf = (samples, counts = () => true) =>
  [4, 5, 6].map((at) => meanOf(samples, (sample) => (counts(sample) ? sample[at] : 0)));

test('sheen of roughness 1 is 3·sin θh/(8π·cos θo), less its shadowing', async () => {
  const bsdf = await look({ baseColor: grey(0), sheenColor: [1, 0.5, 0], sheenRoughness: 1 }, toward(60));
  const lambda = Math.exp(21.5473 / (1 + 3.82987 * 0.5 ** 0.19823) - 1.9776 * 0.5 - 4.32054);
  const value = (3 * Math.sin(radians(60))) / (8 * Math.PI * 0.5) / (1 + 2 * lambda);
  expectNear(await bsdf.f(toward(60)), [value, value / 2, 0], 1e-4);
});

test.each([
  ['the tangent', {}, 0],
  ['the rotation', { anisotropyRotation: radians(30) }, 30],
  ['the map and the rotation', { anisotropyRotation: radians(30), anisotropyMap: flat([1, 1, 1, 1]) }, 75],
  ["the mesh's own tangent", { anisotropyRotation: radians(30) }, 120, [0, 1, 0, 1]],
  ['a mirrored tangent', { anisotropyRotation: radians(30) }, 60, [0, 1, 0, -1]],
])('anisotropy has the two α of its specification, along %s', async (_, fields, azimuth, tangent) => {
  const mesh = { ...card(), tangents: tangent && Float32Array.from(Array(4).fill(tangent).flat()) };
  const bsdf = await look(
    { baseColor: grey(1), metallic: 1, roughness: 0.3, anisotropy: 0.5, ...fields },
    toward(0),
    mesh,
  );
  const [peak] = await bsdf.f(toward(0));
  for (const [turn, alpha] of [
    [0, 0.09 + 0.91 * 0.25],
    [90, 0.09],
  ]) {
    const [x, , z] = normalize(add(toward(20), toward(0)));
    const shadowing = 2 / (1 + Math.hypot(1, alpha * Math.tan(radians(20))));
    expectNear(
      (await bsdf.f(toward(20, azimuth + turn)))[0] / peak,
      shadowing / ((x / alpha) ** 2 + z ** 2) ** 2,
      1e-3,
    );
  }
});

test("a mesh's tangents follow a mirroring transform as its UVs do", async () => {
  const own = { ...card(), tangents: Float32Array.from(Array(4).fill([1, 0, 0, 1]).flat()) };
  const values = [];
  for (const mesh of [card(), own]) {
    const placed = [rotation([0, 0, 1], 25), scaling([-2, 1, 1])];
    const bsdf = await look({ normalMap: flat([0.7, 0.3, 0.9, 1]) }, toward(0), mesh, ...placed);
    values.push([(await bsdf.f(toward(50)))[0], (await bsdf.f(toward(50, 90)))[0]]);
  }
  expectNear(values[1], values[0], 1e-5);
});

test('diffuse transmission is Lambertian on both sides', async () => {
  const bsdf = await look(
    { baseColor: [0.8, 0.4, 0], diffuseTransmission: 0.25, diffuseTransmissionColor: [0, 1, 0.5] },
    toward(40),
  );
  expectNear(await bsdf.f(toward(60)), scale([0.6, 0.3, 0], 0.5 / Math.PI), 1e-6);
  expectNear(await bsdf.f(toward(120)), scale([0, 0.25, 0.125], 0.5 / Math.PI), 1e-6);
});

test('dispersion spreads the index by (n − 1)/V from red to blue', async () => {
  const samples = await (
    await look({ baseColor: grey(1), transmission: 1, roughness: 0, dispersion: 2 }, toward(50))
  ).sample(3000);
  for (const [channel, ior] of [1.475, 1.5, 1.525].entries()) {
    const passed = (sample) => (sample[2] < 0 ? sample[4 + channel] : 0);
    const sine = meanOf(samples, (sample) => -sample[0] * passed(sample)) / meanOf(samples, passed);
    expectNear(sine, Math.sin(radians(50)) / ior, 1e-5);
  }
});

test.each([
  // Green light meets a quarter-wave film, and then a half-wave one, which is as good as absent.
  [Math.sqrt(1.5), 0.25, 0],
  [2, 0.25, ((1.5 - 4) / (1.5 + 4)) ** 2],
  [2, 0.5, 0.04],
])('a film of index %f, %f waves thick, reflects %f of green', async (iridescenceIor, waves, reflectance) => {
  const film = { iridescence: 1, iridescenceIor, iridescenceThickness: (waves * 545) / iridescenceIor };
  for (const base of [
    { specular: 1, baseColor: grey(0) },
    { transmission: 1, baseColor: grey(0) },
  ]) {
    const samples = await (await look({ ...film, ...base, roughness: 0 }, toward(0))).sample(10);
    expectNear(albedoOf(samples)[1], reflectance, 0.004);
  }
});

test('a coat reflects by its own index and normal, whatever the normal map of the base', async () => {
  const coat = { baseColor: grey(0), clearcoat: 1, clearcoatIor: 2, normalMap: flat([0.5, 0.8, 0.9, 1]) };
  expectNear(await (await look(coat, toward(0))).sample(1), [0, 0, 1, 0, 1 / 9], 1e-3);
  const clearcoatNormalMap = flat([...toward(10).map((value) => (value + 1) / 2), 1]);
  expectNear(await (await look({ ...coat, clearcoatNormalMap }, toward(0))).sample(1), toward(20), 1e-4);
});

test('a mixture is the weighted sum of its parts', async () => {
  const parts = [{ baseColor: [0.9, 0.1, 0.1] }, { baseColor: [0.2, 0.5, 0.9], metallic: 1, roughness: 0.4 }];
  const mixture = { mixParts: parts.map(createMaterial), mixAmount: 0.5, mixAmountMap: flat([0.5, 0, 0, 1]) };
  const values = [];
  for (const material of [...parts, mixture]) values.push(await (await look(material, toward(30))).f(toward(40, 170)));
  expectNear(values[2], add(scale(values[0], 0.75), scale(values[1], 0.25)), 1e-5);
  expect(values[1][2]).toBeGreaterThan(values[0][2]);
});
