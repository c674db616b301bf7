import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { writeWholeDocument } from '../../src/bake/gltf/files.ts';
import { srgbToLinear } from '../../src/film/srgb.ts';
import { detectFormat } from '../../src/formats/detect.ts';
import { writeGlb } from '../../src/formats/gltf/write.ts';
import { bakeGlb, bakeTransform, createMaterial, createScene, loadScene, render, toDisplay } from '../../src/index.ts';
import { nodeCodecs } from '../../src/node/images-codecs.ts';
import { identity, multiply, scaling, translation } from '../../src/scene/math.ts';
import { cube } from '../../src/scene/shapes.ts';
import { lightweave } from '../cli/lightweave.ts';
import { scratch } from '../scratch.ts';
import {
  documentOf,
  errorsOf,
  floor,
  furnace,
  jsonOf,
  place,
  QUICK,
  redOf,
  room,
  rootOf,
  sun,
  texture,
  twoRooms,
  withMapsOn,
} from './scenes.ts';

const lightmapOf = (material) => material.getExtension('MOZ_lightmap');
const primitivesOf = (root) => root.listMeshes().flatMap((mesh) => mesh.listPrimitives());
const boxes = (mesh = cube()) =>
  createScene({
    instances: ['a', 'b', 'c'].map((name, i) => place(mesh, translation([3 * i, 0, 0]), {}, name)),
    lights: [sun()],
  });

describe('the range of light', () => {
  const spot = (angle) => ({
    ...{ type: 'spot', name: '', position: [0, 0.9, 0], direction: [0, -1, 0], intensity: [100, 100, 100] },
    ...{ innerAngle: angle, outerAngle: angle + 1, falloff: 'square' },
  });

  test("a spot's pool is not clipped, and the dim room around it keeps its precision", async () => {
    const { bytes, lightmaps, notices } = await bakeGlb(
      createScene({ instances: [place(room())], lights: [spot(10)] }),
      { ...QUICK, size: 64 },
    );
    const { texture: main, intensity, details } = lightmapOf((await rootOf(bytes)).listMaterials()[0]);
    expect(notices).toEqual([]);
    expect((intensity * Math.max(...(await redOf(main)))) / (100 / 1.9 ** 2)).toBeCloseTo(1, 1);
    const [dim, { data }] = [await redOf(details.dimTexture), lightmaps[0].image];
    const errors = dim.flatMap((value, i) =>
      data[3 * i] > 0 && value < 0.5 ? [Math.abs((value * details.dimIntensity) / data[3 * i] - 1)] : [],
    );
    expect(errors.length).toBeGreaterThan(1000);
    expect(errors.reduce((sum, error) => sum + error) / errors.length).toBeLessThan(0.01);
  });

  test('light that must be clipped says so', async () => {
    const { notices } = await bakeGlb(
      createScene({ instances: [place(room(), identity(), { baseColor: [0.02, 0.02, 0.02] })], lights: [spot(6)] }),
      { ...QUICK, size: 64 },
    );
    expect(notices).toEqual([expect.stringMatching(/^The GLB clips \d+ of its texels/)]);
  });
});

describe('meshes and materials', () => {
  test('instances share all but their lightmap UVs, and extras scale or exclude them', async () => {
    const document = await documentOf(boxes());
    const [, second, third] = document.getRoot().listNodes();
    const excluded = third.setExtras({ lightmapScale: 0 }).getMesh();
    second.setExtras({ lightmapScale: 2 });
    let placements = [];
    await document.transform(bakeTransform({ ...QUICK, size: 128, onBaked: (result) => ({ placements } = result) }));
    const [a, b] = document
      .getRoot()
      .listNodes()
      .map((node) => node.getMesh()?.listPrimitives()[0]);
    expect([
      a.getIndices() === b.getIndices(),
      a.getAttribute('POSITION') === b.getAttribute('POSITION'),
      third.getMesh() === excluded,
    ]).toEqual([true, true, true]);
    const edgeOf = ({ uvs }) => Math.hypot(uvs[0] - uvs[2], uvs[1] - uvs[3]);
    expect([edgeOf(placements[1]) / edgeOf(placements[0]), placements[2]]).toEqual([expect.closeTo(2, 0), undefined]);
    second.setExtras({ lightmapScale: 'big' });
    await expect(document.transform(bakeTransform(QUICK))).rejects.toThrow(/node "b".*lightmapScale must be/);
  });

  test.each([
    [[3], 1, 0],
    [[1, 2, 3], 0, 0],
    [[0, 1, 2, 3], 4, 1],
  ])('with maps on the UV sets %o, the lightmap takes set %i', async (sets, expected, fifths) => {
    const { bytes, warnings } = await bakeGlb(await withMapsOn(sets), QUICK);
    expect([jsonOf(bytes).materials[0].extensions.MOZ_lightmap.texCoord, await errorsOf(bytes)]).toEqual([
      expected,
      [],
    ]);
    expect(warnings.filter((warning) => warning.includes('a fifth')).length).toBe(fifths);
  });

  test('variants keep their light', async () => {
    const variants = [{ name: 'red', material: createMaterial({ baseColor: [1, 0, 0] }) }];
    const scene = createScene({ instances: [{ ...floor(), variants }], variants: ['red'], lights: [sun()] });
    const { bytes } = await bakeGlb(scene, QUICK);
    const [primitive] = primitivesOf(await rootOf(bytes));
    const red = primitive.getExtension('KHR_materials_variants').listMappings()[0].getMaterial();
    expect([red.getBaseColorFactor(), lightmapOf(red).intensity, await errorsOf(bytes)]).toEqual([
      [1, 0, 0, 1],
      expect.closeTo(3, 1),
      [],
    ]);
  });

  test.each([false, true])('lines take the light beside them, unlit %s', async (unlit) => {
    // The lines lie on the floor, whose underside is in the sun.
    const below = { ...twoRooms(place(cube(), scaling([2.02, 1.01, 1.01]))), lights: [sun([0, 1, 0])] };
    const document = await documentOf(below);
    const ends = document
      .createAccessor()
      .setType('VEC3')
      .setArray(Float32Array.of(-1, -1, 0, 1, -1, 0));
    const lines = document
      .createMesh()
      .addPrimitive(document.createPrimitive().setMode(1).setAttribute('POSITION', ends));
    document.getRoot().listScenes()[0].addChild(document.createNode().setMesh(lines));
    const { bytes, warnings } = await bakeGlb(await writeWholeDocument(document), {
      ...QUICK,
      size: 64,
      ...(unlit && { unlit, exposure: -1, toneMapping: 'linear' }),
    });
    const light = primitivesOf(await rootOf(bytes))
      .find((each) => each.getMode() === 1)
      .getAttribute(unlit ? 'COLOR_0' : '_LIGHT');
    expect(warnings).toEqual([]);
    const gain = unlit ? 0.5 : 1;
    expect([light.getArray()[0] / gain, light.getArray()[3] / gain, await errorsOf(bytes)]).toEqual([
      expect.closeTo(1, 0),
      expect.closeTo(0.02, 2),
      [],
    ]);
  });
});

describe('occlusion', () => {
  const occlusionOf = async (source, options) => {
    const { bytes, placements } = await bakeGlb(source, {
      ...QUICK,
      size: 64,
      quality: 'normal',
      ao: true,
      ...options,
    });
    expect(await errorsOf(bytes)).toEqual([]);
    const material = (await rootOf(bytes)).listMaterials().find(lightmapOf);
    expect(material.getOcclusionTextureInfo().getTexCoord()).toBe(lightmapOf(material).textureInfo.getTexCoord());
    const red = await redOf(material.getOcclusionTexture(), false);
    const [side, { uvs }] = [Math.sqrt(red.length), placements[0]];
    // At a point of the floor's first triangle.
    return (...weights) => {
      const [x, y] = [0, 1].map((k) =>
        Math.floor(side * weights.reduce((sum, weight, corner) => sum + weight * uvs[2 * corner + k], 0)),
      );
      return red[y * side + x];
    };
  };

  test('under a wide roof at height h, the open share is (h/distance)²', async () => {
    const roof = { ...floor({}, 20), lightmapScale: 0 };
    roof.transform = multiply(translation([0, 1, 0]), roof.transform);
    const scene = createScene({ instances: [floor(), roof], lights: [sun()] });
    expect((await occlusionOf(scene, { aoDistance: 2 }))(0.4, 0.3, 0.3)).toBeCloseTo(0.25, 1);
    expect((await occlusionOf(scene, { aoDistance: 0.9 }))(0.4, 0.3, 0.3)).toBe(1);
  });

  test("a material's own is kept, with its strength", async () => {
    const halves = texture(8, 8, (x) => [x < 4 ? 0 : 255, 0, 0]);
    const document = await documentOf(
      createScene({ instances: [floor({ baseColorMap: { texture: halves } })], lights: [sun()] }),
    );
    const [primitive] = primitivesOf(document.getRoot());
    const material = primitive.getMaterial();
    material.setOcclusionTexture(material.getBaseColorTexture()).setOcclusionStrength(0.6);
    const us = [0, 1, 2].map(
      (corner) => primitive.getAttribute('TEXCOORD_0').getElement(primitive.getIndices().getScalar(corner), [])[0],
    );
    const at = await occlusionOf(await writeWholeDocument(document), {});
    for (const [corner, u] of us.entries())
      expect(at(...us.map((_, k) => (k === corner ? 0.7 : 0.15)))).toBeCloseTo(u < 0.5 ? 0.4 : 1, 1);
  });
});

describe('unlit', () => {
  const middleOf = async (scene, view, display) => {
    const { image } = await render(scene, {
      ...view,
      width: 24,
      height: 24,
      quality: 'draft',
      threads: 1,
      studio: false,
    });
    return toDisplay(image, display).data;
  };

  test('a room with sunlit outer walls is exposed as a render from inside is', async () => {
    const outside = place(cube(), scaling([1.1, 1.1, 1.1]));
    const scene = createScene({
      instances: [furnace([0.002, 0.002, 0.002]), outside],
      lights: [sun([0.5, -0.7, 0.5])],
    });
    scene.cameras.push({ name: '', transform: identity(), projection: 'perspective', fov: 60, fovAxis: 'vertical' });
    const { bytes, notices } = await bakeGlb(scene, { ...QUICK, unlit: true });
    const shown = await middleOf(await loadScene(bytes), {}, { toneMapping: 'linear', exposure: 0 });
    const mean = (data) => data.reduce((sum, value) => sum + value) / data.length;
    expect(Math.abs(mean(shown) - mean(await middleOf(scene, {}, {})))).toBeLessThan(6);
    expect(notices).toEqual([expect.stringContaining('--exposure')]);
  });

  test('a tiled texture stays sharp, under a shadow that the vertices carry', async () => {
    const map = {
      texture: texture(2, 2, (x, y) => Array(3).fill((x + y) % 2 ? 230 : 90)),
      transform: [100, 0, 0, 100, 0, 0],
      nearest: true,
    };
    const roof = { ...floor({}, 1), lightmapScale: 0 };
    roof.transform = multiply(translation([1, 5, 0]), roof.transform);
    const scene = createScene({
      instances: [floor({ baseColor: [1, 1, 1], baseColorMap: map, specular: 0 }), roof],
      lights: [sun()],
    });
    const { bytes } = await bakeGlb(scene, { ...QUICK, unlit: true, exposure: 0, toneMapping: 'linear' });
    expect(await errorsOf(bytes)).toEqual([]);
    const baked = await loadScene(bytes);
    const near = async (x) => {
      const data = await middleOf(
        baked,
        { eye: [x, 0.04, 0], target: [x, 0, 0], up: [0, 0, 1], fov: 50 },
        { toneMapping: 'linear', exposure: 0 },
      );
      return [Math.min(...data), Math.max(...data)].map((byte) => srgbToLinear(byte / 255));
    };
    expect(await near(-0.3)).toEqual(
      [90, 230].map((byte) => expect.closeTo((3 / Math.PI) * srgbToLinear(byte / 255), 1)),
    );
    expect((await near(0.3))[1]).toBeLessThan(0.01);
  });
});

describe('compression', () => {
  test.each([
    ['meshopt', 'webp', ['EXT_meshopt_compression', 'EXT_texture_webp']],
    ['draco', 'ktx2', ['KHR_draco_mesh_compression', 'KHR_texture_basisu']],
  ])('%s with %s is valid, and the next bake keeps the compression', async (compress, textureFormat, extensions) => {
    const { bytes } = await bakeGlb(boxes(), { ...QUICK, compress, textureFormat });
    const { extensionsRequired, textures } = jsonOf(bytes);
    expect([extensionsRequired, Object.keys(textures[0].extensions), await errorsOf(bytes)]).toEqual([
      expect.arrayContaining(extensions),
      [extensions[1]],
      [],
    ]);
    const { instances } = await loadScene(bytes);
    expect(instances.map(({ mesh }) => [mesh.indices.length, Math.max(...mesh.positions)])).toEqual(
      Array(3).fill([36, expect.closeTo(1, 3)]),
    );
    const again = jsonOf((await bakeGlb(bytes, QUICK)).bytes).extensionsUsed;
    expect([again.includes(extensions[0]), again.includes(extensions[1])]).toEqual([true, false]);
    expect(jsonOf((await bakeGlb(bytes, { ...QUICK, compress: 'none' })).bytes).extensionsUsed).not.toContain(
      extensions[0],
    );
  });
});

test('a GLB that is mostly zeros is not taken for UTF-16 text', () => {
  const bytes = Uint8Array.from({ length: 4096 }, (_, i) => 'glTF'.charCodeAt(i) || (i % 2 ? 0 : 7));
  expect(detectFormat({ path: 'bytes', bytes })).toBe('gltf');
});

test('the command takes the flags, and says what it made and how to show it', async () => {
  const at = scratch({ 'in.glb': (await writeGlb(boxes(), nodeCodecs)).bytes });
  const call = [
    'bake',
    at('in.glb'),
    '-o',
    at('out.glb'),
    ...'--size 32 --quality draft --vpls 500 --threads 1'.split(' '),
  ];
  const flags = '--probe 1.5,0,0 --probe-size 32 --probe-spacing 1 --ao --compress meshopt --exclude b --scale a=2';
  const { stdout, stderr } = await lightweave(...call, ...flags.split(' '));
  expect(stdout + stderr).toMatch(
    /triangles cover \d+%.*1 reflection probe, and 8×2×2.*applyLightmaps.*setMeshoptDecoder/s,
  );
  const { nodes, meshes, materials } = jsonOf(readFileSync(at('out.glb')));
  expect(
    nodes.slice(0, 3).map(({ mesh }) => 'occlusionTexture' in materials[meshes[mesh].primitives[0].material]),
  ).toEqual([true, false, true]);
  for (const [wrong, message] of [
    ['--probe-size 33', '--probe-size must be'],
    ['--ao --unlit', 'excludes --ao'],
    ['--ao-distance 1', 'needs --ao'],
    ['--scale a=-1', '--scale'],
  ])
    expect(await lightweave(...call, ...wrong.split(' '))).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(message),
    });
});
