import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, test, vi } from 'vitest';
import { decodedBytes } from '../../src/formats/images/decode.ts';
import { encodeImage } from '../../src/formats/images/encode.ts';
import { loadSceneFile } from '../../src/formats/load.ts';
import { blankTexture } from '../../src/formats/texture-budget.ts';
import { loadScene } from '../../src/index.ts';
import { nodeCodecs } from '../../src/node/images-codecs.ts';
import { LIMITS } from '../../src/scene/limits.ts';
import { scratch } from '../scratch.ts';
import { triangleFile } from './gltf/build.ts';
import { fixture, paint, texture } from './images/helpers.ts';
import { memoryPlatform } from './memory-context.ts';
import { tga } from './pbrt/helpers.ts';

test("an image's header tells the bytes that it decodes to", async () => {
  const image = paint(5, 3, 3, () => [0.1, 0.2, 0.3]);
  const deep = sharp(new Uint16Array(18), { raw: { width: 3, height: 2, channels: 3 } }).toColourspace('rgb16');
  const files = [
    ...(await Promise.all(
      ['png', 'jpeg', 'webp', 'exr', 'hdr', 'pfm'].map((f) => encodeImage(image, f, {}, nodeCodecs)),
    )),
    ...readdirSync(join(import.meta.dirname, 'images/fixtures'))
      .filter((name) => name !== 'README.md')
      .map(fixture),
    await deep.png().toBuffer(),
    tga([1, 2, 3, 4]),
  ];
  for (const bytes of files) {
    expect(await decodedBytes({ path: '', bytes })).toBe((await texture(bytes)).data.byteLength);
  }
});

describe('textures', () => {
  /** The head of a one-bit PNG, and room for its packed rows. */
  function png(width, height) {
    const bytes = Buffer.alloc(20_000);
    bytes.write('\x89PNG\r\n\x1a\n\0\0\0\rIHDR', 'latin1');
    bytes.writeUInt32BE(width, 16);
    bytes.writeUInt32BE(height, 20);
    bytes[24] = 1;
    return bytes;
  }
  const lines = (names, line) => names.map(line).join('\n');
  const SCENES = {
    'a.pbrt': (names) => ({
      'a.pbrt': `WorldBegin\n${lines(
        names,
        (name) =>
          `Texture "${name}" "spectrum" "imagemap" "string filename" "${name}"
           Material "diffuse" "texture reflectance" "${name}" Shape "disk"`,
      )}`,
    }),
    'a.xml': (names) => ({
      'a.xml': `<scene version="3.0.0">${lines(
        names,
        (name) =>
          `<shape type="rectangle"><bsdf type="diffuse"><texture type="bitmap" name="reflectance">
           <string name="filename" value="${name}"/></texture></bsdf></shape>`,
      )}</scene>`,
    }),
    'a.obj': (names) => ({
      'a.obj': `mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\n${lines(names, (name) => `usemtl ${name}\nf 1/1 2/1 3/1`)}`,
      'a.mtl': lines(names, (name) => `newmtl ${name}\nmap_Kd ${name}`),
    }),
    'a.gltf': (names) => {
      const { json, accessor, primitive } = triangleFile();
      primitive.attributes.TEXCOORD_0 = accessor('VEC2', new Float32Array(6));
      json.meshes[0].primitives = names.map((_, material) => ({ ...primitive, material }));
      json.materials = names.map((_, index) => ({ pbrMetallicRoughness: { baseColorTexture: { index } } }));
      json.textures = names.map((_, source) => ({ source }));
      return { 'a.gltf': JSON.stringify({ ...json, images: names.map((uri) => ({ uri })) }) };
    },
  };

  function load(path, count, width, height) {
    const names = Array.from({ length: count }, (_, i) => `${i}.png`);
    const images = Object.fromEntries(names.map((name) => [name, png(width, height)]));
    const decodeImage = vi.fn(blankTexture);
    const platform = { ...memoryPlatform({ ...SCENES[path](names), ...images }), decodeImage };
    return { loading: loadSceneFile(path, platform), decodeImage };
  }

  describe.each(Object.keys(SCENES))('of %s', (path) => {
    test.each([
      [8, 16_384, 8192, 0],
      [129, 2048, 2048, 8],
    ])(
      'are refused from their headers: %i of %i×%i, of which %i may be decoded',
      async (count, width, height, most) => {
        const { loading, decodeImage } = load(path, count, width, height);
        await expect(loading).rejects.toThrow(/\.png.*: the scene's textures pass the limit of 2048 MB/);
        expect(decodeImage.mock.calls.length).toBeLessThanOrEqual(most);
      },
    );

    test('are each decoded once if they just fit', async () => {
      const { loading, decodeImage } = load(path, 4, 16_384, 8192);
      expect((await loading).warnings).toEqual([]);
      expect(decodeImage).toHaveBeenCalledTimes(4);
    });
  });
});

test.each(['a.pbrt', 'a.xml', 'a.gltf'])('%s is refused unread past the limit on text', async (name) => {
  const refusal = /a\.\w+: a text file may hold at most 512 MB/;
  const at = scratch({ [name]: '' });
  truncateSync(at(name), LIMITS.textBytes + 1);
  await expect(loadScene(at(name))).rejects.toThrow(refusal);
  const blob = { size: LIMITS.textBytes + 1, arrayBuffer: vi.fn() };
  await expect(loadScene(new Map([[name, blob]]))).rejects.toThrow(refusal);
  expect(blob.arrayBuffer).not.toHaveBeenCalled();
});

test('the manual states the limits that are enforced', () => {
  const page = readFileSync(join(import.meta.dirname, '../../docs/formats/README.md'), 'utf8');
  const n = (value) => value.toLocaleString('en');
  const size = (bytes) => (bytes < 1e9 ? `${Math.round(bytes / 2 ** 20)} MB` : `${Math.round(bytes / 2 ** 30)} GB`);
  for (const row of [
    `once | ${n(LIMITS.triangles)} |`,
    `instance | ${n(LIMITS.placedTriangles)}, and ${n(LIMITS.triangles)} for`,
    `Instances | ${n(LIMITS.instances)} |`,
    `decompression | ${size(LIMITS.fileBytes)} |`,
    `OBJ and PLY | ${size(LIMITS.textBytes)} |`,
    `${n(LIMITS.imageSide)} pixels a side, and 16,384 × ${n(LIMITS.imagePixels / 16_384)} in all`,
    `decoded | ${size(LIMITS.textureBytes)} |`,
    `${n(LIMITS.archiveFiles)} files, ${size(LIMITS.archiveBytes)} once expanded, ${LIMITS.archiveDepth} archives deep`,
    `over ${n(LIMITS.archivePath)} characters`,
    `includes | ${LIMITS.includeDepth} |`,
  ])
    expect(page).toContain(row);
});

describe.runIf(process.platform === 'linux')('under a cap on the address space', () => {
  function renderUnder(kilobytes, NODE_OPTIONS = '', threads = '1') {
    const at = scratch({ 'a.obj': 'v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n' });
    const cli = join(import.meta.dirname, '../../dist/cli.js');
    const call = [cli, 'render', at('a.obj'), '-o', at('a.png'), '--width', '8', '--sky', '--threads', threads];
    const script = ['-c', `ulimit -v ${kilobytes} && exec "$@"`, 'sh', process.execPath, ...call];
    return spawnSync('sh', script, { encoding: 'utf8', env: { ...process.env, NODE_OPTIONS } });
  }
  const FLAG = '--disable-wasm-trap-handler';

  test.each([
    [4_000_000, '1'],
    [14_000_000, '64'],
  ])('of %i kB, with %s threads, a scene renders or the error names the cap', (kilobytes, threads) => {
    const { status, stderr } = renderUnder(kilobytes, '', threads);
    // Newer versions of Node do without the guard regions by themselves.
    if (status !== 0) expect([status, stderr]).toEqual([1, expect.stringContaining(`ulimit -v ${kilobytes}`)]);
  });

  test.runIf(process.allowedNodeEnvironmentFlags.has(FLAG))('the remedy that the error names works', () => {
    expect(renderUnder(4_000_000, FLAG).status).toBe(0);
  });
});
