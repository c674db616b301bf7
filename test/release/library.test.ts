import { statSync } from 'node:fs';
import { NodeIO } from '@gltf-transform/core';
import { ALL_EXTENSIONS } from '@gltf-transform/extensions';
import {
  type BakeResult,
  bake,
  bakeGlb,
  bakeTransform,
  compareImages,
  completeMatrix,
  createMaterial,
  createScene,
  defaultSky,
  diffuseOnly,
  encodeImage,
  type Image,
  InputError,
  lightmapExtension,
  loadEnvironment,
  loadScene,
  type MatrixEntry,
  mixLights,
  OptionError,
  type Progress,
  poseScene,
  prepareScene,
  prepareSequence,
  type RenderOptions,
  readImage,
  render,
  sunAndSky,
  toDisplay,
  writeImage,
  writeScene,
} from 'lightweave';
import { fromThree } from 'lightweave/three';
import * as THREE from 'three';
import { describe, expect, test } from 'vitest';
import { PLAIN, room, SUN, sinkingRoom, sunlitFloor, WHITE } from './room.ts';
import { exrChannels, glbJson, mean, middle, workspace } from './support.ts';

const QUICK = { quality: 'draft', vpls: 300, threads: 1 } as const;
const FROM_ABOVE: RenderOptions = { eye: [0, 2, 0], target: [0, 0, 0], up: [0, 0, -1], fov: 20 };
const GROUPS = ['light_bulb', 'light_panel', 'light_spot'];
const signal = new AbortController().signal;

const flat = (value: number, side = 4): Image => ({
  width: side,
  height: side,
  channels: 3,
  data: new Float32Array(3 * side * side).fill(value),
});

function expectProgress(reports: Progress[]) {
  const fractions = reports.map(({ fraction }) => fraction);
  expect(reports[0].stage).toBeTypeOf('string');
  expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
  expect(fractions.every((fraction) => fraction >= 0 && fraction <= 1)).toBe(true);
}

describe('render', () => {
  test.each<RenderOptions>([
    { method: 'weave', tolerance: 0.05, cutSize: 64, tileSize: 16, backend: 'auto', quality: 'normal' },
    { method: 'sparse', sliceLights: 32, sampleRate: 0.5, rank: 4, backend: 'cpu' },
    { method: 'lightcuts', quality: 'high' },
    { method: 'lightslice', cutSize: 32 },
    { method: 'mrcs', cutSize: 32 },
    { method: 'brute' },
    { method: 'path', spp: 4 },
  ])('$method lights a room, and gives a sunlit floor its radiance', async (choice) => {
    const options = { ...QUICK, ...choice };
    const { image, stats, exposure, notices, warnings } = await render(room(), options);
    expect(image).toMatchObject({ width: 24, height: 16, channels: 3, data: expect.any(Float32Array) });
    expect(mean(image)).toBeGreaterThan(0.01);
    expect(stats).toMatchObject({ method: choice.method, quality: options.quality, threads: 1, triangles: 6 });
    expect([exposure, notices, warnings]).toEqual([0, expect.any(Array), []]);
    expect(mean((await render(sunlitFloor(), { ...options, ...FROM_ABOVE })).image)).toBeCloseTo(1 / Math.PI, 1);
  });

  test('a seed gives the same bytes on any number of threads, and progress never goes back', async () => {
    const reports: Progress[] = [];
    const one = await render(room(), { ...QUICK, seed: 7, signal, onProgress: (report) => reports.push(report) });
    expect((await render(room(), { ...QUICK, seed: 7, threads: 2 })).image).toEqual(one.image);
    expect((await render(room(), { ...QUICK, seed: 8 })).image).not.toEqual(one.image);
    expectProgress(reports);
  });

  test('size, stride, cameras, layers and transparency', async () => {
    expect((await render(room(), { ...QUICK, width: 12 })).image).toMatchObject({ width: 12, height: 8 });
    const strided = await render(room(), { ...QUICK, height: 8, method: 'brute', stride: 2, camera: '1' });
    expect([strided.image.width, strided.stats.width]).toEqual([6, 12]);

    const { image, layers } = await render(sunlitFloor(), {
      ...QUICK,
      ...FROM_ABOVE,
      fov: 90,
      transparent: true,
      layers: ['albedo', 'normal', 'depth'],
    });
    expect([image.channels, image.data[3]]).toEqual([4, 0]);
    expect(middle(layers.albedo as Image)).toBeCloseTo(0.5, 2);
    expect(middle(layers.depth as Image)).toBeCloseTo(2, 1);
    expect(layers.normal?.channels).toBe(3);
    const wall = await render(room(), { ...QUICK, camera: 'flat', layers: ['depth'], diffuseOnly: true });
    expect(middle(wall.layers.depth as Image)).toBeGreaterThan(3.8);
  });

  test('light groups add up to the picture, and gains scale them', async () => {
    const { image, layers } = await render(room(), { ...QUICK, lightGroups: true });
    expect(Object.keys(layers).sort()).toEqual(GROUPS);
    expect(compareImages(mixLights(layers), image).error).toBeLessThan(1e-4);
    const gains = { light_bulb: 0, light_panel: 0, light_spot: 0 };
    expect(mean(mixLights(layers, gains))).toBe(0);
    const tinted = await render(sunlitFloor(), { ...QUICK, ...FROM_ABOVE, lightGains: { light_sun: [2, 1, 0] } });
    expect(middle(tinted.image)).toBeCloseTo(2 / Math.PI, 1);
  });

  test.each(['slices', 'cut', 'rays', 'error'] as const)('the debug view %s', async (debugView) => {
    const { image } = await render(room(), { ...QUICK, debugView });
    expect([image.width, image.data.every(Number.isFinite)]).toEqual([24, true]);
  });

  test('skies', async () => {
    const { environment, sun } = sunAndSky({ sunDirection: [0, 1, 0], turbidity: 3, groundAlbedo: 0.2, unit: 1000 });
    expect([sun.type, sun.direction[1]]).toEqual(['directional', -1]);
    const upward = { ...QUICK, eye: [0, 5, 0], target: [0, 6, 1] } satisfies RenderOptions;
    for (const sky of [environment, defaultSky()]) {
      expect(mean((await render(room(), { ...upward, environment: sky })).image)).toBeGreaterThan(0);
    }
    const { image } = await render({ ...room(), environment: { radiance: [2, 2, 2], map: WHITE } }, upward);
    expect(mean(image)).toBeCloseTo(2, 2);
  });

  test('errors', async () => {
    await expect(render(room(), { width: -1 })).rejects.toBeInstanceOf(OptionError);
    await expect(render(room(), { signal: AbortSignal.abort('why') })).rejects.toBe('why');
    const absent = await loadScene('absent.glb').catch((error) => error);
    expect(absent).toBeInstanceOf(InputError);
    expect(absent).toMatchObject({ name: 'InputError', file: expect.stringContaining('absent.glb') });
    expect(new InputError('a.obj', 'bad', 'line 2')).toMatchObject({ file: 'a.obj', reason: 'bad', place: 'line 2' });
    expect(new OptionError('bad')).toMatchObject({ name: 'OptionError', message: 'bad' });
  });
});

test('a prepared scene gives the bytes of render', async () => {
  const { threads, ...view } = QUICK;
  const fixed = { threads, environment: defaultSky(), diffuseOnly: true };
  const prepared = await prepareScene(room(), { ...fixed, signal, onProgress() {} });
  expect([prepared.bounds.low[0], prepared.bounds.high[1]]).toEqual([expect.closeTo(-1), expect.closeTo(2)]);
  expect(prepared.lightLayers).toEqual(expect.arrayContaining(GROUPS));
  expect((await prepared.render(view)).image).toEqual((await render(room(), { ...fixed, ...view })).image);
  await prepared.dispose();
  await expect(prepared.render()).rejects.toThrow();
});

test('poses, and frames that come in any order', async () => {
  expect(poseScene(sinkingRoom(), 0.5).instances[0].transform[13]).toBeCloseTo(-0.5);
  const sequence = await prepareSequence(sinkingRoom(), { ...QUICK, frames: { first: 0, last: 3 }, fps: 4 });
  const early = await sequence.renderFrame(1, { signal, onProgress() {} });
  expect((await sequence.renderFrame(3)).image).not.toEqual(early.image);
  expect((await sequence.renderFrame(1)).image).toEqual(early.image);
  await sequence.dispose();
  const turning = await prepareSequence(room(), { ...QUICK, frames: { first: 0, last: 3 }, orbit: true });
  expect((await turning.renderFrame(1)).image).not.toEqual((await turning.renderFrame(0)).image);
  await turning.dispose();
});

test('scenes are built, written, and loaded from every kind of source', async () => {
  expect(createMaterial({ name: 'plain' })).toMatchObject(PLAIN);
  expect(createScene({ exposure: 1 })).toMatchObject({ instances: [], lights: [], cameras: [], exposure: 1 });
  expect(createScene().warnings).toEqual([]);
  expect(diffuseOnly(room()).instances[1].material).toMatchObject({ metallic: 0, specular: 0, clearcoat: 0 });

  const { path, read } = workspace();
  const written = await writeScene(path('new.glb'), room());
  expect(written).toMatchObject({ bytes: statSync(path('new.glb')).size, warnings: expect.any(Array) });
  const bytes = new Uint8Array(read('new.glb'));
  const file = new File([bytes], 'new.glb');
  const drop = { items: [{ webkitGetAsEntry: () => null, getAsFile: () => file }] };
  const document = await new NodeIO().registerExtensions(ALL_EXTENSIONS).readBinary(bytes);
  for (const source of [bytes, bytes.buffer, new Blob([bytes]), [file], new Map([['a.glb', bytes]]), drop, document]) {
    expect((await loadScene(source)).instances).toHaveLength(3);
  }
  expect((await loadScene(path('new.glb'), { root: path(), signal })).lights).toHaveLength(2);
  await expect(loadScene(path('new.glb'), { root: path('types') })).rejects.toBeInstanceOf(InputError);

  const heard: string[] = [];
  const obj = new TextEncoder().encode('mtllib absent.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n');
  const { warnings } = await loadScene(obj, { name: 'a.obj', onWarning: (warning) => heard.push(warning) });
  expect([heard, heard.join()]).toEqual([warnings, expect.stringContaining('absent.mtl')]);
  expect((await loadScene('demo:cornell')).instances.length).toBeGreaterThan(0);
});

test('images are shown, compared, written and read', async () => {
  const { path, read } = workspace();
  expect(toDisplay(flat(0.25), { toneMapping: 'linear', exposure: 2 }).data[0]).toBe(255);
  for (const toneMapping of ['agx', 'aces', 'neutral'] as const) {
    expect(toDisplay(flat(1), { toneMapping })).toMatchObject({ width: 4, channels: 3, data: expect.any(Uint8Array) });
  }
  const names = { image: 'a', reference: 'b' };
  expect(compareImages(flat(1.5), flat(1), { shrink: 2, names })).toMatchObject({ error: 0.5, bias: 0.5 });
  expect(compareImages(flat(1), flat(2, 2), { stride: 2 })).toMatchObject({ bias: -0.5, difference: { width: 2 } });

  for (const format of ['png', 'jpeg', 'webp', 'exr', 'hdr', 'pfm'] as const) {
    const options = { exposure: 0, toneMapping: 'linear' } as const;
    await writeImage(path(`a.${format}`), flat(0.5), options);
    expect(mean(await readImage(path(`a.${format}`)))).toBeCloseTo(0.5, 1);
    expect(read(`a.${format}`).equals(await encodeImage(flat(0.5), format, options))).toBe(true);
  }
  expect(exrChannels(await encodeImage(flat(1), 'exr', { layers: { mine: flat(2) } }))).toContain('mine.R');
  expect((await loadEnvironment(path('a.hdr'), { root: path(), signal })).map?.width).toBe(4);
  expect((await loadEnvironment(read('a.exr'), { name: 'a.exr' })).map?.height).toBe(4);
});

test('a matrix is completed', async () => {
  const all = Array.from({ length: 64 }, (_, i): MatrixEntry => [i >> 3, i & 7, ((i >> 3) + 1) * ((i & 7) + 1)]);
  const matrix = { rows: 8, columns: 8, entries: all.filter((_, i) => i % 5 !== 0) };
  const result = await completeMatrix(matrix, { rank: 1, iterations: 500, tolerance: 1e-6, seed: 1, signal });
  expect(result.at(6, 2)).toBeCloseTo(21, 0);
  expect([result.rank, result.x.length, result.y.length]).toEqual([1, 8, 8]);
  expect(result.iterations).toBeLessThanOrEqual(500);
  expect(result.residual).toBeLessThan(0.05);
});

describe('baking', () => {
  const SMALL = { ...QUICK, size: 32 };

  test('a sunlit floor gets its irradiance, and none of it is indirect', async () => {
    const reports: Progress[] = [];
    const { lightmaps, placements, stats, notices } = await bake(sunlitFloor(), {
      ...SMALL,
      ...{ density: 8, padding: 1, unwrap: true, frontOnly: true, diffuseOnly: true, tolerance: 0.05, seed: 3 },
      sun: { ...SUN, irradiance: [3, 3, 3] },
      environment: { radiance: [0, 0, 0] },
      signal,
      onProgress: (report) => reports.push(report),
    });
    const [{ image, coverage }] = lightmaps;
    expect(stats).toMatchObject({ size: 32, atlases: 1, charts: 1, ownUvs: false, triangles: 2 });
    expect(stats.density).toBeCloseTo(8, 0);
    expect(coverage.reduce((sum, value) => sum + value)).toBe(stats.usedTexels);
    for (const [texel, used] of coverage.entries()) expect(image.data[3 * texel]).toBeCloseTo(3 * used, 1);
    expect(placements).toMatchObject([{ atlases: Int16Array.of(0, 0), uvs: expect.any(Float32Array) }]);
    expect([placements[0]?.uvs.length, notices]).toEqual([12, expect.any(Array)]);
    expectProgress(reports);
    expect(mean((await bake(sunlitFloor(), { ...SMALL, indirect: true })).lightmaps[0].image)).toBeCloseTo(0, 2);
    await expect(bake(room(), { signal: AbortSignal.abort('why') })).rejects.toBe('why');
  });

  test('light groups', async () => {
    const [{ image, layers }] = (await bake(room(), { ...SMALL, lightGroups: true })).lightmaps;
    expect(Object.keys(layers).sort()).toEqual(GROUPS);
    expect(compareImages(mixLights(layers), image).error).toBeLessThan(1e-4);
    const dimmed = await bake(room(), { ...SMALL, lightGains: { light_bulb: 0 } });
    expect(mean(dimmed.lightmaps[0].image)).toBeLessThan(mean(image));
  });

  test('into a GLB, from a scene, a path, bytes and a document', async () => {
    const { path, read } = workspace();
    const lit = await bakeGlb(path('room.glb'), { ...SMALL, root: path(), onWarning() {} });
    expect([glbJson(lit.bytes).extensionsUsed, lit.warnings]).toEqual([expect.arrayContaining(['MOZ_lightmap']), []]);
    expect((await bakeGlb(read('room.glb'), { ...SMALL, name: 'room.glb' })).lightmaps).toEqual(lit.lightmaps);
    const painted = await bakeGlb(room(), { ...SMALL, unlit: true, exposure: 1, toneMapping: 'agx' });
    expect(glbJson(painted.bytes).extensionsUsed).toContain('KHR_materials_unlit');

    const io = new NodeIO().registerExtensions([...ALL_EXTENSIONS, await lightmapExtension()]);
    const document = await io.read(path('room.glb'));
    const results: BakeResult[] = [];
    await document.transform(bakeTransform({ ...SMALL, onBaked: (result) => results.push(result) }));
    expect(results).toMatchObject([{ stats: { size: 32 } }]);
    expect(glbJson(await io.writeBinary(document)).extensionsUsed).toContain('MOZ_lightmap');
  });
});

test('a three.js scene is converted', async () => {
  const wall = new THREE.Mesh(new THREE.PlaneGeometry(9, 9), new THREE.MeshLambertMaterial());
  const light = new THREE.DirectionalLight(0xffffff, Math.PI);
  const camera = new THREE.PerspectiveCamera(30);
  light.position.set(0, 0, 1);
  camera.position.set(0, 0, 2);
  const root = new THREE.Scene().add(wall, light);
  expect(fromThree(root).cameras).toEqual([]);
  expect(mean((await render(fromThree(root, camera), { ...QUICK, width: 8 })).image)).toBeCloseTo(1, 1);
});
