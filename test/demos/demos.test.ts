import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { createDemo, DEMO_NAMES } from '../../src/demos/index.ts';
import { block } from '../../src/demos/kit/model.ts';
import { render } from '../../src/render/render.ts';
import { OptionError } from '../../src/scene/errors.ts';
import { createMaterial } from '../../src/scene/material.ts';
import { cross, dot, subtract } from '../../src/scene/math.ts';
import { countTriangles } from '../../src/scene/scene.ts';
import { texturesOf, validateScene } from '../../src/scene/validate.ts';

const SIZES = {
  cornell: { triangles: 86, emitters: 1, lights: 0, sky: false },
  bedroom: { triangles: 88_000, emitters: 0, lights: 0, sky: true },
  tearoom: { triangles: 3_115_000, emitters: 24, lights: 0, sky: false },
  museum: { triangles: 1_604_000, emitters: 0, lights: 1, sky: true },
  lanterns: { triangles: 983_000, emitters: 0, lights: 10_000, sky: true },
};

const meshesOf = (scene) => new Map(scene.instances.map(({ mesh, name }) => [mesh, name]));
const arraysOf = (scene) => [
  ...[...meshesOf(scene).keys()].flatMap((mesh) => [mesh.positions, mesh.indices, mesh.normals ?? [], mesh.uvs].flat()),
  ...[...texturesOf(scene)].map(({ data }) => data),
];

function fingerprint(scene) {
  const hash = createHash('sha1');
  for (const array of arraysOf(scene)) hash.update(array);
  for (const { transform, material } of scene.instances) {
    hash.update(Float64Array.of(...transform, ...material.baseColor));
  }
  return hash.update(JSON.stringify([scene.lights, scene.cameras])).digest('hex');
}

/** The signed volume of a closed mesh, which is negative if it is inside out. Undefined for an open one. */
function enclosedVolume({ positions, indices }) {
  const flux = [0, 0, 0];
  let [area, volume] = [0, 0];
  for (let i = 0; i < indices.length; i += 3) {
    const [a, b, c] = [0, 1, 2].map((corner) => positions.subarray(3 * indices[i + corner]));
    const normal = cross(subtract(b, a), subtract(c, a));
    for (let axis = 0; axis < 3; axis++) flux[axis] += normal[axis];
    area += Math.hypot(...normal);
    volume += dot(a, normal) / 6;
  }
  return Math.hypot(...flux) < 1e-5 * area ? volume : undefined;
}

describe.each(DEMO_NAMES)('demo:%s', async (name) => {
  const scene = await createDemo(name);

  test('is valid, and has its stated size', () => {
    validateScene(scene);
    const { triangles, ...lighting } = SIZES[name];
    expect(Math.abs(countTriangles(scene) / triangles - 1)).toBeLessThan(0.02);
    const emitters = scene.instances.filter(({ material }) => material.emission[0] > 0).length;
    expect({ emitters, lights: scene.lights.length, sky: !!scene.environment }).toEqual(lighting);
  });

  test('is the same every time', async () => {
    expect(fingerprint(await createDemo(name))).toBe(fingerprint(scene));
  });

  test('shares its meshes, so that they and its textures take under 16 MB', () => {
    expect(arraysOf(scene).reduce((sum, array) => sum + array.byteLength, 0)).toBeLessThan(16 * 2 ** 20);
  });

  test('has no solid inside out', () => {
    const volumes = [...meshesOf(scene)].map(([mesh, part]) => ({ part, volume: enclosedVolume(mesh) }));
    expect(volumes.filter(({ volume }) => volume > 0).length).toBeGreaterThan(volumes.length / 3);
    expect(volumes.filter(({ volume }) => volume < 0)).toEqual([]);
  });
});

test('no light enters the bedroom but through its window', async () => {
  const scene = await createDemo('bedroom');
  const isLit = async () => (await render(scene, { method: 'path', spp: 4, width: 64 })).image.data.some((v) => v > 0);
  expect(await isLit()).toBe(true);
  scene.instances.push(block([-2.73, 0.5, -2], [-2.71, 2.7, 1], createMaterial({ name: 'shutter' })));
  expect(await isLit()).toBe(false);
});

test('an unknown demo is refused with the list of names', async () => {
  await expect(createDemo('constructor')).rejects.toThrow(OptionError);
  await expect(createDemo('')).rejects.toThrow(DEMO_NAMES.join(', '));
});
