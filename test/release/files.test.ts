import { rmSync } from 'node:fs';
import { NodeIO } from '@gltf-transform/core';
import { ALL_EXTENSIONS } from '@gltf-transform/extensions';
import { bakeGlb, lightmapExtension, loadScene, readImage } from 'lightweave';
import { applyLightmaps } from 'lightweave/three';
import * as THREE from 'three';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import { expect, test } from 'vitest';
import { exrChannels, glbJson, mean, workspace } from './support.ts';

const QUICK = '--quality draft --vpls 300 --threads 1';
const PICTURE = `render room.glb --width 24 --height 16 --backend cpu ${QUICK}`;
const BAKE = `bake room.glb --size 32 ${QUICK}`;

/** How 0.1.0 wrote the fixtures. Each .pfm is its copy of the .exr's main image. */
const STORED = {
  layers: `${PICTURE} -o layers.exr --layers albedo,normal,depth --light-groups --stats render-stats.json`,
  frames: `${PICTURE} -o frame_##.png --frames 0-2 --fps 12 --orbit --stats frames-stats.json`,
  baked: `${BAKE} -o baked.glb --lightmap lightmap.exr --light-groups --stats bake-stats.json`,
  indirect: `${BAKE} -o indirect.glb --indirect`,
  unlit: `${BAKE} -o unlit.glb --unlit`,
};

/** The stored fields with any value of the same type. The stages of `seconds` were never promised by name. */
function shapeOf({ seconds, ...fields }: Record<string, object>) {
  const times = ['load', 'write', 'total'].filter((key) => key in seconds).map((key) => [key, expect.any(Number)]);
  const others = Object.entries(fields).map(([key, value]) => [key, expect.any(value.constructor)]);
  return { ...Object.fromEntries(others), seconds: Object.fromEntries(times) };
}

test.each([
  ['layers', STORED.layers, 'render-stats.json'],
  ['lightmap', STORED.baked, 'bake-stats.json'],
])('%s.exr opens, and the same call still writes its channels and stats', async (name, call, statsFile) => {
  const { run, path, read, json } = workspace();
  const image = await readImage(path(`${name}.exr`));
  expect(image).toEqual(await readImage(path(`${name}.pfm`)));
  expect(mean(image)).toBeGreaterThan(0);

  const [channels, stats] = [exrChannels(read(`${name}.exr`)), json(statsFile)];
  expect(channels).toContain('light_bulb.R');
  for (const file of [`${name}.exr`, statsFile]) rmSync(path(file));
  await run(call);
  expect(exrChannels(read(`${name}.exr`))).toEqual(channels);
  expect(json(statsFile)).toMatchObject(shapeOf(stats));
});

test('--resume keeps stored frames and makes the missing one', async () => {
  const { run, path, read, json } = workspace();
  const kept = () => [read('frame_00.png'), read('frame_02.png')];
  const [before, stats] = [kept(), json('frames-stats.json')];
  rmSync(path('frame_01.png'));
  await run(`${STORED.frames} --resume`);
  expect(kept()).toEqual(before);
  expect(json('frames-stats.json')).toMatchObject({ ...shapeOf(stats), frames: 1 });
  for (const frame of [0, 1, 2]) expect((await readImage(path(`frame_0${frame}.png`))).width).toBe(24);
});

test('a converted scene has all that it had', async () => {
  const { run, json } = workspace();
  // How much is shared, and how it is stored, is the loader's business.
  const storage = { meshes: expect.any(Number), textures: expect.any(Number), textureBytes: expect.any(Number) };
  expect(JSON.parse(await run('info room.glb --json'))).toMatchObject({ ...json('info.json'), ...storage });
});

test.each(['baked', 'indirect', 'unlit'])('%s.glb loads', async (name) => {
  const { instances, cameras } = await loadScene(workspace().path(`${name}.glb`));
  expect(instances.map(({ mesh }) => mesh.indices.length)).toEqual([6, 6, 6]);
  expect(cameras.map((camera) => camera.name)).toEqual(['front', 'flat']);
  for (const { material, mesh } of instances) {
    if (name === 'unlit') expect(material).toMatchObject({ unlit: true, baseColorMap: expect.anything() });
    else expect(mesh.uvs).toHaveLength(2);
  }
});

test('a baked file keeps its lightmaps through glTF Transform, and its UVs through another bake', async () => {
  const { path, read } = workspace();
  const io = new NodeIO().registerExtensions([...ALL_EXTENSIONS, await lightmapExtension()]);
  const lightmapsOf = (bytes: Uint8Array) =>
    glbJson(bytes).materials.map(({ extensions }: { extensions: { MOZ_lightmap: object } }) => extensions.MOZ_lightmap);
  const stored = lightmapsOf(read('baked.glb'));
  expect(stored[0]).toMatchObject({ texCoord: 1, intensity: expect.any(Number) });
  expect(lightmapsOf(await io.writeBinary(await io.read(path('baked.glb'))))).toEqual(stored);
  const again = await bakeGlb(path('baked.glb'), { size: 32, quality: 'draft', vpls: 300, threads: 1 });
  expect(again.stats.ownUvs).toBe(true);
});

test.each([
  ['baked', 0],
  ['indirect', 2],
])('applyLightmaps shows %s.glb, with %i lights left on', async (name, lightsOn) => {
  const bytes = new Uint8Array(workspace().read(`${name}.glb`));
  // Node has no image elements to decode textures with.
  const loader = new GLTFLoader().register(() => ({ name: 'blank', loadTexture: async () => new THREE.Texture() }));
  const gltf = await loader.parseAsync(bytes.buffer, '');
  await applyLightmaps(gltf);
  const { intensity } = glbJson(bytes).materials[0].extensions.MOZ_lightmap;
  const meshes = gltf.scene.getObjectsByProperty('isMesh', true) as THREE.Mesh[];
  const expected = { lightMap: { channel: 1, colorSpace: 'srgb' }, lightMapIntensity: intensity };
  expect(meshes.map(({ material }) => material)).toMatchObject([expected, expected, expected]);
  const lights = gltf.scene.getObjectsByProperty('isLight', true);
  expect(lights.filter(({ layers }) => layers.mask !== 0)).toHaveLength(lightsOn);
});
