import { readFileSync } from 'node:fs';
import { NodeIO } from '@gltf-transform/core';
import { ALL_EXTENSIONS } from '@gltf-transform/extensions';
import { dedup, meshopt, prune, weld } from '@gltf-transform/functions';
import { MeshoptDecoder, MeshoptEncoder } from 'meshoptimizer';
import * as THREE from 'three';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { openEasel } from '../../bench/shipping/draw.ts';
import { writeGlb } from '../../src/formats/gltf/write.ts';
import { bakeGlb, compareImages, createMaterial, createScene, lightmapExtension, render } from '../../src/index.ts';
import { nodeCodecs } from '../../src/node/images-codecs.ts';
import { multiply, scaling, translation } from '../../src/scene/math.ts';
import { cube } from '../../src/scene/shapes.ts';
import { applyLightmaps, applyProbes } from '../../src/three/lightmaps.ts';
import { noBrowser } from '../browser/chromium.ts';
import {
  COLD,
  errorsOf,
  floor,
  GLOW,
  jsonOf,
  place,
  QUICK,
  sun,
  texture,
  twoRooms,
  WARM,
  withMapsOn,
} from './scenes.ts';

const once = (make) => {
  let made = null;
  return () => (made ??= make());
};
const MIRROR = { metallic: 1, roughness: 0, baseColor: [1, 1, 1] };
const rooms = once(async () => {
  const mirror = place(cube(), multiply(translation([-1.5, -0.5, -0.5]), scaling([0.1, 0.1, 0.1])), MIRROR);
  return (await bakeGlb(twoRooms(mirror), { ...QUICK, size: 64, ao: true, probes: { size: 32, spacing: 0.5 } })).bytes;
});

/** The recipe of docs/shipping.md. */
const optimized = once(async () => {
  const io = new NodeIO()
    .registerExtensions([...ALL_EXTENSIONS, await lightmapExtension()])
    .registerDependencies({ 'meshopt.decoder': MeshoptDecoder, 'meshopt.encoder': MeshoptEncoder });
  const document = await io.readBinary(await rooms());
  document.setLogger({ debug() {}, info() {}, warn() {}, error() {} });
  await document.transform(prune(), dedup(), weld(), meshopt({ encoder: MeshoptEncoder }));
  return io.writeBinary(document);
});

/** A normal map that tilts the whole floor by 30° toward +x, under a sun that is 45° toward +x. */
const relief = once(async () => {
  const normalMap = { texture: texture(2, 2, () => [191, 128, 238], false) };
  const scene = createScene({
    instances: [floor({ normalMap, baseColor: [1, 1, 1], specular: 0 })],
    lights: [sun([-1, -1, 0])],
  });
  return (await bakeGlb(scene, QUICK)).bytes;
});

test('a bake stays valid through glTF Transform', async () => {
  const bytes = await optimized();
  expect([
    await errorsOf(await rooms()),
    await errorsOf(bytes),
    jsonOf(bytes).materials[0].extensions.MOZ_lightmap.texCoord,
  ]).toEqual([[], [], 0]);
});

describe.skipIf(noBrowser).each(['webgl', 'webgpu'] as const)('drawn by %s', (renderer) => {
  let easel = null;
  beforeAll(async () => {
    easel = await openEasel(renderer);
  }, 60_000);
  afterAll(() => easel?.close());

  /** Looks at a point from close by, through a narrow lens. */
  async function expectAt(target, goals, more = {}) {
    const eye = [target[0], target[1] + 0.1, target[2] + 0.5];
    const { data } = await easel.draw({ eye, target, fov: 4, width: 2, height: 2, ...more });
    expect(goals.map((goal, k) => data[k] / goal)).toEqual(
      Array(3).fill(expect.toSatisfy((ratio) => Math.abs(ratio - 1) < 0.12)),
    );
  }

  test("walls, a mirror and a carried ball have their room's light, once", async () => {
    expect(await easel.load(await (renderer === 'webgl' ? optimized() : rooms()))).toEqual([]);
    expect(await easel.usesWebgpu()).toBe(renderer === 'webgpu');
    await expectAt([-1.5, -0.5, -0.5], WARM);
    // The last two are much nearer to the wall than the probes are to each other.
    for (const x of [-1, 1, -0.1, 0.1]) {
      for (const metalness of [1, 0]) {
        const ball = { position: [x, 0, 0], radius: 0.06, metalness, roughness: 0.3 };
        await expectAt(ball.position, x < 0 ? WARM : COLD, { ball, offset: [5 * x, 2, 0] });
      }
    }
    await expectAt([-1, -1, 0], WARM);
    await expectAt([1, -1, 0], COLD);
  });

  test('a normal map keeps its relief, and an environment map adds no diffuse light', async () => {
    await easel.load(await relief());
    await expectAt([0, 0, 0], Array(3).fill((3 * Math.cos(Math.PI / 12)) / Math.PI), {
      environment: renderer === 'webgl',
    });
  });

  test('varnish deepens a colour as it does in a render', async () => {
    const varnished = floor({ baseColor: [0.8, 0.4, 0.1], varnished: true, specular: 1, roughness: 0.3 });
    const scene = createScene({ instances: [varnished], lights: [sun()], environment: { radiance: [0, 0, 0] } });
    const view = { eye: [0, 1, 1], target: [0, 0, 0], fov: 4, width: 2, height: 2 };
    const { image } = await render(scene, { ...view, method: 'path', spp: 4, threads: 1 });
    await easel.load((await bakeGlb(scene, QUICK)).bytes);
    await expectAt([0, 0, 0], [...image.data.subarray(0, 3)], view);
  });

  test.runIf(renderer === 'webgl').each([[[3]], [[0, 1, 2, 3]]])(
    'a sheet with maps on the UV sets %j is drawn',
    async (sets) => {
      const { bytes } = await bakeGlb(await withMapsOn(sets), { ...QUICK, ao: true });
      const warnings = await easel.load(bytes);
      const { data } = await easel.draw({ eye: [0, 1, 1], target: [0, 0, 0], fov: 4, width: 2, height: 2 });
      // With all four sets taken, only the glow is left.
      expect([warnings, data[0]]).toEqual(
        sets.length < 4 ? [[], expect.closeTo(GLOW + 3 / Math.PI, 1)] : [[expect.stringContaining('TEXCOORD_4')], GLOW],
      );
    },
  );

  test.runIf(renderer === 'webgl').each(['baked', 'indirect', 'unlit'])(
    '%s.glb of 0.1.0 looks as it did',
    async (name) => {
      const bytes = readFileSync(new URL(`../release/fixtures/${name}.glb`, import.meta.url));
      const view = { eye: [0, 1.5, 3], target: [0, 0.5, 0], fov: 50, width: 24, height: 16 };
      await easel.load(bytes, true);
      const before = await easel.draw(view);
      expect(await easel.load(bytes)).toEqual([]);
      expect(compareImages(await easel.draw(view), before).error).toBeLessThan(1e-3);
    },
  );
});

describe('applyLightmaps', () => {
  // Node has no image elements to decode textures with.
  const load = (bytes) =>
    new GLTFLoader()
      .register(() => ({ name: 'blank', loadTexture: async () => new THREE.Texture() }))
      .parseAsync(bytes.slice().buffer, '');
  const warningsOf = async (gltf) => {
    const warnings = [];
    await applyLightmaps(gltf, { onWarning: (warning) => warnings.push(warning) });
    return warnings;
  };

  test('warns of a file with no bake, and of one that a tool has stripped', async () => {
    const plain = await load((await writeGlb(twoRooms(), nodeCodecs)).bytes);
    expect(await warningsOf(plain)).toEqual([expect.stringContaining('holds no bake')]);
    expect(() => applyProbes(plain, new THREE.Mesh())).toThrow('--probes');
    const io = new NodeIO()
      .registerExtensions(ALL_EXTENSIONS)
      .setLogger({ debug() {}, info() {}, warn() {}, error() {} });
    const stripped = await load(await io.writeBinary(await io.readBinary(await rooms())));
    expect(await warningsOf(stripped)).toEqual([expect.stringContaining('stripped')]);
  });

  test("lights a variant's material and its clones, and turns off the occlusion that the lightmap holds", async () => {
    const variants = [{ name: 'red', material: createMaterial({ name: 'red' }) }];
    const scene = createScene({ instances: [{ ...floor(), variants }], variants: ['red'], lights: [sun()] });
    const { bytes } = await bakeGlb(scene, { ...QUICK, ao: true });
    const gltf = await load(bytes);
    await applyLightmaps(gltf);
    const red = await gltf.parser.getDependency(
      'material',
      jsonOf(bytes).materials.findIndex(({ name }) => name === 'red'),
    );
    expect(red.clone()).toMatchObject({
      lightMap: { channel: 1 },
      lightMapIntensity: expect.closeTo(3, 1),
      aoMapIntensity: 0,
    });
    expect(red.clone().customProgramCacheKey()).toBe(red.customProgramCacheKey());
  });
});
