// Placed meshes against the same scenes flattened.
import { describe, expect, test, vi } from 'vitest';
import { bake } from '../../src/index.ts';
import { rotation, scaling, translation } from '../../src/scene/math.ts';
import { findRoom } from '../../src/scene/room.ts';
import { createScene } from '../../src/scene/scene.ts';
import { sphere } from '../../src/scene/shapes.ts';
import { chooseShared } from '../../src/world/flatten.ts';
import { Geometry } from '../../src/world/geometry.ts';
import { camera, card, put, room } from '../stage.ts';
import { difference, METHODS, mean, snap } from './pictures.ts';

const upload = Geometry.upload;

/** Runs `work` with these options for every world that it builds. */
async function withGeometry(options, work) {
  const spy = vi.spyOn(Geometry, 'upload').mockImplementation((...args) => upload(...args.slice(0, 3), options));
  try {
    const result = await work();
    expect(spy).toHaveBeenCalled();
    return result;
  } finally {
    spy.mockRestore();
  }
}

const ball = sphere(12);
const copy = (fields, x, y, factors) =>
  put(ball, fields, translation([x, y, 0]), rotation([1, 2, 3], 40), scaling(factors));
const lampsInRoom = {
  instances: [
    put(room(), { baseColor: [0.5, 0.5, 0.5] }),
    copy({ baseColor: [0.8, 0.2, 0.2] }, -0.5, -0.6, [-0.3, 0.2, 0.25]),
    copy({ transmission: 1, thin: true, baseColor: [0.4, 0.9, 0.4] }, 0.4, -0.5, [0.3, -0.3, 0.2]),
    copy({ emission: [4, 3, 2] }, -0.4, 0.5, [-0.3, 0.1, 0.2]),
    copy({ emission: [1, 2, 4], emitsBothSides: true }, 0.5, 0.4, [0.1, 0.25, 0.15]),
  ],
  cameras: [camera([0, 0, 0.95], [0, -0.3, 0], { fov: 90 })],
};

describe.each(METHODS)('%s', (method) => {
  test.each([
    ['triangle by triangle', { maxCopied: 0 }],
    ['as wholes', { maxCopied: 0, maxCopiedEmitters: 0 }],
  ])('lights mirrored and stretched copies alike when they emit %s', async (_, options) => {
    const flat = (await snap(lampsInRoom, { method })).image;
    const reseeded = (await snap(lampsInRoom, { method, seed: 1 })).image;
    const { image } = await withGeometry(options, () => snap(lampsInRoom, { method }));
    expect(mean(image) / mean(flat)).toBeCloseTo(1, 1.5);
    expect(difference(image, flat)).toBeLessThan(1.5 * difference(reseeded, flat));
  });

  test('a placed plane does not shade itself, far from its own origin and in grazing light', async () => {
    const far = { ...card(), positions: card().positions.map((value, i) => value + (i % 3 ? 0 : 1e5)) };
    const turn = rotation([0, 0, 1], 33);
    const instances = [0, -1].map((z) =>
      put(
        far,
        { baseColor: [0.5, 0.5, 0.5] },
        translation([0, 0, z]),
        turn,
        scaling([-3, 2, 1]),
        translation([-1e5, 0, 0]),
      ),
    );
    const lights = [
      { type: 'directional', name: '', direction: [Math.sqrt(1 - 0.05 ** 2), 0, -0.05], irradiance: [1, 1, 1] },
    ];
    const scene = { instances, lights, cameras: [camera([0, 0, 2], [0, 0, 0])] };
    const { image } = await withGeometry({ maxCopied: 0 }, () => snap(scene, { method, spp: 2 }));
    expect(Math.max(...image.data.map((value) => Math.abs(value / (0.025 / Math.PI) - 1)))).toBeLessThan(0.01);
  });
});

test('a bake gives each copy the light that it has when flattened', async () => {
  const scene = createScene(lampsInRoom);
  const options = { size: 64, quality: 'draft', threads: 1 };
  const [flat] = (await bake(scene, options)).lightmaps;
  const [placed] = (await withGeometry({ maxCopied: 0 }, () => bake(scene, options))).lightmaps;
  expect(difference(placed.image, flat.image)).toBeLessThan(0.05);
});

test('only the meshes that move or whose copies cost most are shared', () => {
  const [small, single, large] = [card(), sphere(16), sphere(16)];
  const instances = [large, small, single, small, large, large].map((mesh) => put({ ...mesh }));
  expect(chooseShared(instances, () => false, 1e6)).toEqual([]);
  expect(chooseShared(instances, () => false, 10)).toEqual([[0, 4, 5]]);
  expect(chooseShared(instances, (instance) => instance === instances[2], 1e6)).toEqual([[2]]);
});

test('a room is found around hundreds of millions of placed triangles, which are too many to bake', async () => {
  const { material, mesh } = put(sphere(320));
  const pebbles = Array.from({ length: 2000 }, (_, i) => ({
    ...put(
      mesh,
      {},
      translation([(i % 50) / 30 - 0.8, -0.95, Math.floor(i / 50) / 25 - 0.8]),
      scaling([0.01, 0.01, 0.01]),
    ),
    material,
  }));
  const instances = [...pebbles, put(room())];
  expect(findRoom(instances, [0, 1, 0])?.kind).toBe('closed');
  await expect(bake(createScene({ instances }))).rejects.toThrow(/a bake is limited to 20000000 triangles/);
});
