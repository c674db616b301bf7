import { describe, expect, test } from 'vitest';
import { loadScene } from '../../src/node/load-scene.ts';
import { render } from '../../src/render/render.ts';
import { rotation, scaling, translation } from '../../src/scene/math.ts';
import { createScene } from '../../src/scene/scene.ts';
import { scratch } from '../scratch.ts';
import { camera, card, expectNear, grey, put } from '../stage.ts';
import { den, METHODS, pixel, snap } from './pictures.ts';

const SKY = { radiance: [0, 0, 1] };
const RED = { baseColor: grey(0), emission: [1, 0, 0] };
const FRONT = camera([0, 0, 8], [0, 0, 0], { name: 'front' });

describe.each(METHODS)('%s', (method) => {
  test('leaves the sky out of a transparent picture, and keeps partial coverage', async () => {
    const instances = [
      put(card(), RED, translation([-1.2, 0, 0])),
      put(card(), { ...RED, opacity: 0.5 }, translation([1.2, 0, 0])),
    ];
    const { image } = await snap(
      { instances, environment: SKY, cameras: [FRONT] },
      { method, transparent: true, spp: 256 },
    );
    expect(pixel(image, 0, 0)).toEqual([0, 0, 0, 0]);
    expectNear(pixel(image, 7, 12), [1, 0, 0, 1], 0.01);
    expectNear(pixel(image, 17, 12), [0.5, 0, 0, 0.5], 0.02);
  });

  test('gives layers in world space', async () => {
    const instances = [put(card(), { baseColor: [0.1, 0.2, 0.3] }, rotation([0, 1, 0], 30))];
    const options = { method, width: 25, height: 25, layers: ['albedo', 'normal', 'depth'] };
    const { layers } = await snap({ instances, cameras: [FRONT] }, options);
    expectNear(pixel(layers.albedo, 12, 12), [0.1, 0.2, 0.3], 1e-5);
    expectNear(pixel(layers.normal, 12, 12), [0.5, 0, Math.sqrt(0.75)], 1e-5);
    expectNear([...pixel(layers.depth, 12, 12), ...pixel(layers.depth, 0, 0)], [8, 0], 1e-4);
  });

  test('reports progress that ends at 1 and never goes back', async () => {
    const fractions = [];
    await snap(den(), { method, layers: ['depth'], onProgress: ({ fraction }) => fractions.push(fraction) });
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect([fractions[0], fractions.at(-1)]).toEqual([0, 1]);
    expect(new Set(fractions).size).toBeGreaterThan(3);
  });

  test('can be aborted at any report, and renders the same afterwards', async () => {
    let reports = 0;
    const before = await snap(den(), { method, onProgress: () => reports++ });
    for (const last of [1, 2, 4]) {
      const controller = new AbortController();
      let count = 0;
      const onProgress = () => ++count === last && controller.abort(new Error('enough'));
      await expect(snap(den(), { method, signal: controller.signal, onProgress })).rejects.toThrow('enough');
    }
    expect(reports).toBeGreaterThan(4);
    expect((await snap(den(), { method })).image).toEqual(before.image);
  });

  test('gives the same bytes in renders at once, whatever their threads, and others for another seed', async () => {
    const variants = [{ threads: 1 }, { threads: 3 }, { seed: 1 }];
    const [one, three, other] = await Promise.all(variants.map((options) => snap(den(), { method, ...options })));
    expect(three.image).toEqual(one.image);
    expect(other.image).not.toEqual(one.image);
  });

  test('leaves the scene as it was', async () => {
    const scene = createScene({ ...den(), cameras: [], instances: den().instances.slice(0, 2) });
    const before = structuredClone(scene);
    await render(scene, { method, width: 8, vpls: 500, spp: 1, diffuseOnly: true });
    expect(scene).toEqual(before);
  });
});

test('a triangle that is not finite is left out of a file, and refused in a scene made by code', async () => {
  const at = scratch({ 'broken.obj': 'v -1 -1 0\nv 1 -1 0\nv 0 1 0\nv 0 nan 1\nf 1 2 3\nf 1 2 4\n' });
  const scene = await loadScene(at('broken.obj'));
  expect([(await snap(scene)).stats.triangles, scene.warnings.length]).toEqual([1, 1]);
  scene.instances[0].mesh.positions[1] = Number.NaN;
  await expect(snap(scene)).rejects.toThrow('positions[1] is NaN');
});

describe('the camera', () => {
  // A red card at the upper right, as seen from the front.
  const mark = put(card(), { ...RED, emitsBothSides: true }, translation([1, 1, 0]), scaling(grey(0.5)));
  const scene = {
    instances: [mark],
    environment: SKY,
    cameras: [FRONT, camera([0, 0, -8], [0, 0, 0], { name: 'back' })],
  };

  /** The red patch's centre, from -1 to 1 with +Y up. */
  async function markAt(options, fields = {}) {
    const { image } = await snap({ ...scene, ...fields }, { method: 'path', ...options });
    const sums = [0, 0, 0];
    for (let i = 0; i < 24 * 24; i++) {
      const terms = [((i % 24) + 0.5) / 12 - 1, 1 - (Math.floor(i / 24) + 0.5) / 12, 1];
      for (const [k, term] of terms.entries()) sums[k] += term * image.data[3 * i];
    }
    return [sums[0] / sums[2], sums[1] / sums[2]];
  }

  const off = 1 / 8 / Math.tan(Math.PI / 9);
  test.each([
    [{}, [off, off]],
    [{ camera: 'back' }, [-off, off]],
    [{ camera: '1' }, [-off, off]],
    [{ fov: 90 }, [1 / 8, 1 / 8]],
    [{ up: [1, 0, 0] }, [-off, off]],
    [{ eye: [0, 0, 16] }, [off / 2, off / 2]],
    [{ target: [1, 1, 0] }, [0, 0]],
    [{ eye: [1, 1, 5], target: [1, 1, 0], up: [0, 0, 1] }, [0, 0]],
  ])('with %j puts the mark at %j', async (options, place) => expectNear(await markAt(options), place, 0.01));

  test('that is missing frames the model', async () => expectNear(await markAt({}, { cameras: [] }), [0, 0], 0.1));

  test('that is unknown is refused, with the names of the others', async () => {
    await expect(snap(scene, { camera: 'side' })).rejects.toThrow('0 "front", 1 "back"');
  });
});
