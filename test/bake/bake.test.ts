import fc from 'fast-check';
import { validateBytes } from 'gltf-validator';
import { describe, expect, test } from 'vitest';
import { uvArea } from '../../src/bake/atlas/geometry.ts';
import { packCharts } from '../../src/bake/atlas/pack.ts';
import { rasterize } from '../../src/bake/atlas/raster.ts';
import { withBaker } from '../../src/bake/bake.ts';
import { readOwnGlb, writeWholeDocument } from '../../src/bake/gltf/files.ts';
import { compareImages, createMaterial, createScene, loadScene, readImage, render } from '../../src/index.ts';
import { bake, bakeGlb, bakeTransform } from '../../src/node/bake.ts';
import { identity, multiply, scaling, translation } from '../../src/scene/math.ts';
import { cube } from '../../src/scene/shapes.ts';
import { noBrowser, openPage } from '../browser/chromium.ts';
import { lightweave } from '../cli/lightweave.ts';
import { scratch } from '../scratch.ts';
import { drawWithThree } from './draw.ts';

const QUICK = { size: 48, quality: 'draft' } as const;
const place = (mesh, transform = identity(), fields = {}) => ({
  name: '',
  mesh,
  transform,
  material: createMaterial(fields),
});
const room = () => ({ positions: cube().positions, indices: cube().indices.reverse() });
const furnace = () =>
  createScene({ instances: [place(room(), identity(), { emission: [0.3, 0.3, 0.3], baseColor: [0.7, 0.7, 0.7] })] });
const used = ({ image }) => image.data.filter((value) => value > 0);
/** Indirect light has the same absolute noise as all the light, so both get 5% of π. */
const shareNear = (values, goal) =>
  values.filter((value) => Math.abs(value - goal) < 0.05 * Math.PI).length / values.length;
const sun = { type: 'directional', name: '', direction: [0.48, -0.8, 0.36], irradiance: [3, 3, 3] };
const errorsOf = async (bytes) => (await validateBytes(bytes)).issues.messages.filter(({ severity }) => severity < 2);

describe('light', () => {
  test.each([
    [false, Math.PI],
    [true, 0.7 * Math.PI],
  ])('a glowing cube, indirect %s', async (indirect, goal) => {
    const [lightmap] = (await bake(furnace(), { size: 256, indirect })).lightmaps;
    expect(used(lightmap).length).toBe(3 * lightmap.coverage.reduce((sum, texel) => sum + texel));
    expect(shareNear(used(lightmap), goal)).toBeGreaterThanOrEqual(0.99);
  });

  test('a sealed room under a sun is black, and its outside is not', async () => {
    const inside = await bake(createScene({ instances: [place(room())], lights: [sun] }), QUICK);
    expect(used(inside.lightmaps[0]).length).toBe(0);
    const outside = await bake(createScene({ instances: [place(cube())], lights: [sun] }), QUICK);
    expect(Math.max(...used(outside.lightmaps[0]))).toBeCloseTo(2.4, 1);
  });

  test('tiles made apart, on one thread, give the same atlases', async () => {
    const options = { ...QUICK, size: 16, density: 5 };
    const { lightmaps } = await bake(furnace(), options);
    expect(lightmaps.length).toBeGreaterThan(1);
    const apart = {
      async run(jobs, take) {
        for (const job of jobs.toReversed())
          await withBaker(furnace(), { ...options, threads: 1 }, (baker) => baker.executor().run([job], take));
      },
    };
    expect((await withBaker(furnace(), options, (baker) => baker.bake(apart))).lightmaps).toEqual(lightmaps);
  });

  test('light groups add up', async () => {
    const scene = createScene({ instances: [place(cube())], lights: [sun], environment: { radiance: [1, 1, 1] } });
    const [{ image, layers }] = (await bake(scene, { ...QUICK, lightGroups: true })).lightmaps;
    expect(Object.keys(layers).length).toBe(2);
    expect(compareImages(image, (await bake(scene, QUICK)).lightmaps[0].image).error).toBeLessThan(0.03);
  });
});

describe('atlas', () => {
  test('padded charts stay apart and inside', async () => {
    const extent = fc.double({ min: 0.001, max: 9, noNaN: true });
    const property = fc.asyncProperty(
      fc.array(fc.record({ width: extent, height: extent }), { maxLength: 90 }),
      async (charts) => {
        const slots = await packCharts(charts, { size: 32, padding: 1 });
        const cells = slots.flatMap(({ atlas, left, top, width, height }) => {
          expect(Math.min(left, top, 32 - left - width, 32 - top - height)).toBeGreaterThanOrEqual(1);
          const across = width + 2;
          return Array.from(
            { length: across * (height + 2) },
            (_, i) => `${atlas} ${left + (i % across)} ${top + Math.floor(i / across)}`,
          );
        });
        expect(new Set(cells).size).toBe(cells.length);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 30 });
  });

  test('any triangle gets every texel that filtering reads', () => {
    const corner = fc.integer({ min: 40, max: 960 }).map((at) => at / 1000);
    const property = fc.property(fc.array(corner, { minLength: 6, maxLength: 6 }), (corners) => {
      const [uvs, visited] = [Float32Array.from(corners), new Set()];
      fc.pre(Math.abs(uvArea(uvs, 0)) > 1e-6);
      rasterize(uvs, 0, 32, { left: 0, top: 0, width: 32, height: 32 }, (texel) => visited.add(texel));
      const missed = [];
      for (let u = 0; u <= 1; u += 1 / 32) {
        for (let v = 0; u + v <= 1; v += 1 / 32) {
          const [x, y] = [0, 1].map((k) => 32 * (uvs[k] * (1 - u - v) + uvs[2 + k] * u + uvs[4 + k] * v) - 0.5);
          for (const dx of [-0.49, 0.49])
            for (const dy of [-0.49, 0.49])
              if (!visited.has(32 * Math.round(y + dy) + Math.round(x + dx))) missed.push([x, y]);
        }
      }
      expect(missed).toEqual([]);
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  test('a sliver gets every texel that filtering reads', () => {
    const uvs = Float32Array.of(0.11, 0.13, 0.87, 0.62, 0.87, 0.6201);
    const visited = new Set();
    rasterize(uvs, 0, 32, { left: 0, top: 0, width: 32, height: 32 }, (texel) => visited.add(texel));
    for (let t = 0; t <= 1; t += 0.01) {
      const [x, y] = [0, 1].map((k) => 32 * (uvs[k] * (1 - t) + uvs[2 + k] * t) - 0.5);
      for (const dx of [-0.49, 0.49])
        for (const dy of [-0.49, 0.49]) expect(visited).toContain(32 * Math.round(y + dy) + Math.round(x + dx));
    }
  });
});

describe('glTF', () => {
  test.each([false, true])('is valid, unlit %s', async (unlit) => {
    const mesh = cube();
    const instances = [place(mesh), place(mesh, multiply(translation([3, 0, 0]), scaling([-1, 2, 1])))];
    const { bytes } = await bakeGlb(createScene({ instances, lights: [sun] }), { ...QUICK, size: 16, unlit });
    expect(await errorsOf(bytes)).toEqual([]);
    const materials = (await readOwnGlb(bytes)).getRoot().listMaterials();
    expect(materials.length).toBeGreaterThan(1);
    for (const material of materials)
      expect(material.getExtension(unlit ? 'KHR_materials_unlit' : 'MOZ_lightmap')).toBeTruthy();
  });

  test('a second bake keeps the UVs, the animations and the extras, and replaces the lightmap', async () => {
    const document = await readOwnGlb((await bakeGlb(furnace(), QUICK)).bytes);
    const node = document.getRoot().listNodes()[0].setExtras({ id: 7 });
    const keys = (type, ...values) => document.createAccessor().setType(type).setArray(Float32Array.from(values));
    const sampler = document
      .createAnimationSampler()
      .setInput(keys('SCALAR', 0))
      .setOutput(keys('VEC3', 1, 2, 3));
    const channel = document
      .createAnimationChannel()
      .setTargetNode(node)
      .setTargetPath('translation')
      .setSampler(sampler);
    document.createAnimation().addSampler(sampler).addChannel(channel);
    await document.transform(bakeTransform(QUICK));
    const { bytes, stats, warnings } = await bakeGlb(await writeWholeDocument(document), QUICK);
    const root = (await readOwnGlb(bytes)).getRoot();
    expect([stats.ownUvs, warnings, await errorsOf(bytes)]).toEqual([true, [], []]);
    expect([root.listAnimations().length, root.listTextures().length, root.listNodes()[0].getExtras()]).toEqual([
      1,
      1,
      { id: 7 },
    ]);
  });

  test('the command writes both files, and refuses a wrong size', async () => {
    const at = scratch();
    const call = ['bake', 'demo:cornell', '-o', at('a.glb'), '--lightmap', at('a.exr'), '--quality', 'draft', '--size'];
    expect((await lightweave(...call, '64')).code).toBe(0);
    expect((await readImage(at('a.exr'))).width).toBe(64);
    expect(await lightweave(...call, '3')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('--size must be'),
    });
  });

  test.skipIf(noBrowser)('three.js shows what the renderer does', async () => {
    const view = { eye: [0, 1, 3.8], target: [0, 1, 0], fov: 30, width: 200, height: 200 };
    const options = { diffuseOnly: true, vpls: 50_000 };
    const { bytes } = await bakeGlb('demo:cornell', { ...options, size: 256 });
    const { image } = await render(await loadScene('demo:cornell'), { ...view, ...options });
    const drawn = await drawWithThree(await openPage('about:blank'), bytes, view);
    expect(compareImages(drawn, image).error).toBeLessThan(0.08);
  });
});
