import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { strToU8, zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { listScenes } from '../../src/library/open.ts';
import { bakeGlb } from '../../src/node/bake.ts';
import { loadScene } from '../../src/node/load-scene.ts';
import { listSceneFiles } from '../../src/node/scene-files.ts';
import { InputError } from '../../src/scene/errors.ts';
import { countTriangles } from '../../src/scene/scene.ts';
import { scratch } from '../scratch.ts';
import { tga } from './pbrt/helpers.ts';

const zip = (files, options = {}) =>
  zipSync(
    Object.fromEntries(
      Object.entries(files).map(([path, data]) => [path, typeof data === 'string' ? strToU8(data) : data]),
    ),
    options,
  );
const obj = (faces = 1, head = '') => `${head}\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\n${'f 1/1 2/1 3/1\n'.repeat(faces)}`;
const painted = (texture) => ({
  'chair.obj': obj(1, 'mtllib Chair.MTL\nusemtl a'),
  'chair.mtl': `newmtl a\nmap_Kd ${texture}`,
});
const RED = tga([255, 0, 0]);
const load = (bytes) => loadScene(bytes, { name: 'a.zip' });
const colourOf = (scene) => [...scene.instances[0].material.baseColorMap.texture.data];

/** With a field of each header in the central directory replaced. */
function withField(bytes, offset, value) {
  const buffer = Buffer.from(bytes);
  for (let at = buffer.indexOf('PK\x01\x02'); at >= 0; at = buffer.indexOf('PK\x01\x02', at + 1))
    buffer.writeUInt32LE(value, at + offset);
  return buffer;
}
const [FLAGS_AND_METHOD, CRC, SIZE] = [8, 16, 24];

describe('a zip archive', () => {
  it.each([0, 6])('loads through folders, backslashes and wrong case, at level %i', async (level) => {
    const files = Object.entries({ ...painted('Maps\\RED.tga'), 'maps\\red.TGA': RED }).map(([path, data]) => [
      `Möbel\\v2\\${path}`,
      data,
    ]);
    const scene = await load(
      zip({ ...Object.fromEntries(files), '__MACOSX/a.obj': 'junk', '._b.gltf': 'junk' }, { level }),
    );
    expect(colourOf(scene)).toEqual([255, 0, 0, 255]);
    expect(scene.warnings).toEqual([]);
  });

  it("finds the model in an inner archive, and its textures in the outer one's folders", async () => {
    const scene = await load(
      zip({ 'source/model.zip': zip(painted('C:\\Users\\me\\red.tga')), 'textures/Red.tga': RED }),
    );
    expect(colourOf(scene)).toEqual([255, 0, 0, 255]);
    expect(scene.warnings.join()).toContain('using a.zip/textures/Red.tga');
  });

  it('takes the largest of equals, passes over XML that is no scene, and lets a path choose', async () => {
    const files = new Map([['in/a.zip', zip({ 'licence.xml': '<terms/>', 'high.obj': obj(3), 'a_low.obj': obj(1) })]]);
    const scene = await loadScene(files);
    expect(countTriangles(scene)).toBe(3);
    expect(scene.warnings.join()).toMatch(/a.zip\/high.obj is used.*a.zip\/a_low.obj/);
    expect(await listScenes(files)).toEqual(['in/a.zip/high.obj', 'in/a.zip/a_low.obj']);
    expect(countTriangles(await loadScene(files, { name: 'in/a.zip/a_low.obj' }))).toBe(1);
  });

  it('takes the pbrt file that includes the others', async () => {
    const part = `Shape "trianglemesh" "point3 P" [0 0 0 1 0 0 0 1 0] "integer indices" [0 1 2]\n`;
    const scene = await load(
      zip({ 'a.pbrt': part.repeat(2), 'main.pbrt': `WorldBegin Include "a.pbrt" ${part}`, 'm.obj': obj() }),
    );
    expect([countTriangles(scene), scene.warnings]).toEqual([3, []]);
  });

  it('reads nothing beside it and writes nothing, for a render, a bake and the viewer', async () => {
    const folder = scratch()();
    const path = join(folder, 'a.ZIP');
    writeFileSync(join(folder, 'red.tga'), RED);
    writeFileSync(path, zip({ ...painted(join(folder, 'red.tga')), '../out.txt': 'text' }));
    expect((await loadScene(path)).warnings.join()).toContain('there is no such file');
    expect((await bakeGlb(`${path}/chair.obj`, { size: 16, quality: 'draft', vpls: 100 })).stats.charts).toBe(1);
    expect((await listSceneFiles(path)).files).toHaveLength(1);
    expect(readdirSync(folder).sort()).toEqual(['a.ZIP', 'red.tga']);
  });

  it('is known by its bytes when it has no name', async () => {
    expect(countTriangles(await loadScene(zip({ 'a.obj': obj(2) })))).toBe(2);
  });

  const plain = zip({ 'a.obj': obj(20_000) });
  const nested = (depth) => (depth === 0 ? plain : zip({ 'in.zip': nested(depth - 1) }));
  it.each([
    ['damaged or cut short', plain.subarray(0, 60)],
    ['no zip archive', strToU8('<html>Please log in</html>')],
    ['a.obj: its data in the archive is damaged', withField(plain, CRC, 1)],
    ['a.obj: its data in the archive is damaged', withField(zip({ 'a.obj': obj() }, { level: 0 }), CRC, 1)],
    ['expands past the 100 bytes that it claims', withField(plain, SIZE, 100)],
    ['limit of 2 GB for a file', withField(plain, SIZE, 3e9)],
    ['limit of 4 GB for an archive', withField(zip({ 'a.obj': obj(), 'b.png': 'b', 'c.png': 'c' }), SIZE, 2e9)],
    ['limit of 3 nested archives', nested(3)],
    ['password', withField(plain, FLAGS_AND_METHOD, 0x80001)],
    ['LZMA', withField(plain, FLAGS_AND_METHOD, 14 << 16)],
    ['chair.fbx is in no format', zip({ 'source/chair.fbx': 'x' })],
  ])('is refused: %s', async (cause, bytes) => {
    await expect(load(bytes)).rejects.toThrow(cause);
  });

  it('loads or is refused as bad input, whatever bytes change', async () => {
    const whole = zip({ 'in.zip': zip(painted('red.tga')), 'red.tga': RED }, { level: 0 });
    const edits = fc.array(fc.tuple(fc.nat(whole.length - 1), fc.nat(255)), { minLength: 1, maxLength: 3 });
    await fc.assert(
      fc.asyncProperty(edits, async (changes) => {
        const bytes = whole.slice();
        for (const [at, value] of changes) bytes[at] = value;
        const outcome = await load(bytes).then(countTriangles, (error) => error);
        expect(outcome === 1 || outcome instanceof InputError, String(outcome)).toBe(true);
      }),
      { seed: 1, numRuns: 300 },
    );
  });
});
