import { readdirSync, readFileSync } from 'node:fs';
import { strToU8, zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { readImage } from '../../src/node/images.ts';
import { pixel } from '../render/pictures.ts';
import { scratch } from '../scratch.ts';
import { lightweave } from './lightweave.ts';

const SMALL = ['--width', '16', '--method', 'path', '--spp', '2', '--threads', '1'];
const WEDGE = 'v 0 0 0\nv 2 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n';

/** A triangle with a colour for each variant, and a camera for each name. */
function gltf(variants, cameras = []) {
  const uri = `data:;base64,${Buffer.from(Float32Array.of(-1, -1, 0, 1, -1, 0, 0, 1, 0).buffer).toString('base64')}`;
  const mappings = variants.map((_, i) => ({ material: i, variants: [i] }));
  const nodes = [{ mesh: 0 }, ...cameras.map((name, i) => ({ name, camera: 0, translation: [0, 0, 2 + i] }))];
  return JSON.stringify({
    asset: { version: '2.0' },
    extensionsUsed: ['KHR_materials_variants'],
    extensions: { KHR_materials_variants: { variants: variants.map((name) => ({ name })) } },
    buffers: [{ uri, byteLength: 36 }],
    bufferViews: [{ buffer: 0, byteLength: 36 }],
    accessors: [{ bufferView: 0, componentType: 5126, count: 3, type: 'VEC3' }],
    materials: variants.map((_, i) => ({ pbrMetallicRoughness: { baseColorFactor: [1 / (i + 1), 0.5, 0.5, 1] } })),
    meshes: [{ primitives: [{ attributes: { POSITION: 0 }, extensions: { KHR_materials_variants: { mappings } } }] }],
    cameras: [{ type: 'perspective', perspective: { yfov: 1, znear: 0.1 } }],
    nodes,
    scenes: [{ nodes: [...nodes.keys()] }],
  });
}

const render = (...args) => lightweave('render', ...args, ...SMALL);
const pictures = (at) =>
  readdirSync(at())
    .filter((name) => /\.(pfm|png)$/.test(name))
    .sort();

describe('several pictures in one call', () => {
  it('goes on past a bad file, says so, and lists the stats', async () => {
    const at = scratch({ 'a.obj': WEDGE, 'bad.glb': 'glTF', 'c.v2.zip': zipSync({ 'in/c.obj': strToU8(WEDGE) }) });
    const scenes = ['a.obj', 'bad.glb', 'gone.obj', 'c.v2.zip'].map(at);
    const { code, stderr } = await render(...scenes, '-o', at('{name}.pfm'), '--stats', at('all.json'));
    expect(code).toBe(1);
    expect(stderr).toMatch(/2 of 4 scenes failed: .*bad.glb, .*gone.obj\n$/);
    expect(pictures(at)).toEqual(['a.pfm', 'c.v2.pfm']);
    expect(readFileSync(at('a.pfm'))).toEqual(readFileSync(at('c.v2.pfm')));
    const stats = JSON.parse(readFileSync(at('all.json'), 'utf8'));
    expect(stats).toMatchObject([{ scene: at('a.obj'), output: at('a.pfm'), triangles: 4 }, { scene: at('c.v2.zip') }]);
  });

  it('gives each view and variant the bytes of a call of its own', async () => {
    const at = scratch({ 'a.gltf': gltf(['red', 'dark blue']) });
    const { code, stderr } = await render(at('a.gltf'), '-o', at('{variant}_{azimuth}.pfm'), '--azimuth', '-30,45');
    expect(code, stderr).toBe(0);
    const names = ['dark blue_-30.pfm', 'dark blue_45.pfm', 'red_-30.pfm', 'red_45.pfm'];
    expect(pictures(at)).toEqual(names);
    expect(new Set(names.map((name) => readFileSync(at(name), 'hex'))).size).toBe(4);
    await render(at('a.gltf'), '-o', at('one.pfm'), '--azimuth', '45', '--variant', 'dark blue');
    expect(readFileSync(at('one.pfm'))).toEqual(readFileSync(at('dark blue_45.pfm')));
  });

  it('takes every camera, or those listed, and a name with a comma as before', async () => {
    const at = scratch({ 'a.gltf': gltf(['red'], ['near, low', 'twin', 'twin']) });
    await render(at('a.gltf'), '-o', at('all_{camera}.pfm'));
    await render(at('a.gltf'), '-o', at('some_{camera}.pfm'), '--camera', '0,2');
    await render(at('a.gltf'), '-o', at('one.pfm'), '--camera', '2', '--camera', 'near, low');
    expect(pictures(at)).toEqual([
      'all_1.pfm',
      'all_2.pfm',
      'all_near, low.pfm',
      'one.pfm',
      'some_0.pfm',
      'some_2.pfm',
    ]);
    expect(readFileSync(at('one.pfm'))).toEqual(readFileSync(at('some_0.pfm')));
  });

  it('makes a sequence of each scene', async () => {
    const at = scratch({ 'a.obj': WEDGE, 'b.obj': WEDGE });
    await render(at('a.obj'), at('b.obj'), '-o', at('{name}#.pfm'), '--frames', '0-1', '--orbit', '--elevation', '10');
    expect(pictures(at)).toEqual(['a0.pfm', 'a1.pfm', 'b0.pfm', 'b1.pfm']);
  });

  it.each([
    ['need {name}', ['a.obj', 'v.gltf'], 'x.png', []],
    ['would both be written', ['a.obj', 'in/a.obj'], '{name}.png', []],
    ['need {azimuth}', ['a.obj'], 'x.png', ['--azimuth', '0,90']],
    ['needs --azimuth', ['a.obj'], '{azimuth}.png', []],
    ['named twice', ['a.obj'], '{azimuth}{elevation}.png', ['--azimuth', '1,11', '--elevation', '1,11']],
    ['--elevation must be', ['a.obj'], '{elevation}.png', ['--elevation', '0,100']],
    ['"../up" can\'t stand for', ['v.gltf'], 'in/{variant}.png', []],
    ['".." can\'t stand for', ['v.gltf'], 'in/{variant}/x.png', ['--variant', '..']],
    ['no variant "blue"', ['v.gltf'], '{variant}.png', ['--variant', 'red,blue']],
  ])('refuses before any picture: %s', async (message, scenes, output, flags) => {
    const at = scratch({ 'a.obj': WEDGE, 'in/a.obj': WEDGE, 'v.gltf': gltf(['red', '../up']) });
    const { code, stderr } = await render(...scenes.map(at), '-o', at(output), ...flags);
    expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
    expect([pictures(at), readdirSync(at('in'))]).toEqual([[], ['a.obj']]);
  });
});

it.each([[[]], [['--sky', '--ground']]])('stands a Z-up model upright in its light, with %j', async (light) => {
  const at = scratch({ 'y.obj': WEDGE, 'z.obj': WEDGE.replace(/v (\d) (\d) (\d)/g, 'v $1 -$3 $2') });
  const shoot = async (name, ...flags) => {
    await lightweave('render', at(`${name}.obj`), '-o', at('a.pfm'), ...SMALL, '--spp', '256', ...light, ...flags);
    return readImage(at('a.pfm'));
  };
  const [upright, stood] = [await shoot('y'), await shoot('z', '--up', 'z')];
  for (let y = 0; y < 12; y++) expect(pixel(stood, 7, y)[1] / pixel(upright, 7, y)[1]).toBeCloseTo(1, 0.7);
});
