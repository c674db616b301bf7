import { expect, test } from 'vitest';
import { loadObj } from '../../../src/formats/obj/load.ts';
import { loadWith, tga } from '../obj/helpers.ts';
import { IMAGES, rowsOf, survey } from './survey.ts';

const BLENDER = "# Blender 3.4.1 MTL File: 'None'";
const OBJ = 'mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 0 1\nusemtl m\nf 1/1 2/2 3/3\n';
const FILES = { ...IMAGES, 'rgba.tga': tga([255, 255, 255, 64]), 'steep.tga': tga([128, 218, 218, 255]) };
const library = (header) => (values) => {
  const lines = Object.entries(values).map((words) => words.join(' '));
  return loadWith(loadObj, { 'a.obj': OBJ, 'a.mtl': [header, 'newmtl m', ...lines, ''].join('\n'), ...FILES });
};
const materialOf = async (header, values) => (await library(header)(values)).instances[0].material;

const COLOR = '0.7 0.4 0.1';
const BASE = { Ns: 250, Ka: '0.2 0.2 0.2', Ks: '0.3 0.3 0.3', Ni: 1.45, d: 1, illum: 2, Pc: 0.5, aniso: 0.2 };
const SHARED = {
  ...{ Kd: COLOR, Ks: '0.9 0.9 0.9', Ke: COLOR, Ns: 600, Ni: 2, d: 0.5 },
  ...{ Pr: 0.2, Pm: 0.5, Ps: 0.5, Pc: 1, Pcr: 0.5, aniso: 0.8, anisor: 0.2 },
  ...{
    map_Kd: 'a.tga',
    map_Ks: 'grey.tga',
    map_Ke: 'a.tga',
    map_d: 'grey.tga',
    map_Pm: 'grey.tga',
    map_Ps: 'grey.tga',
  },
  ...{ map_Bump: 'normals.tga', disp: 'grey.tga' },
};
const ROUGHNESS_MAPS = { map_Ns: 'grey.tga', map_Pr: 'grey.tga' };
const WAVEFRONT = {
  Ka: COLOR,
  map_Ka: 'a.tga',
  refl: 'a.tga',
  decal: 'a.tga',
  bump: 'grey.tga',
  norm: 'normals.tga',
  map_Kn: 'normals.tga',
};
const TRANSPARENCY = { Tr: 0.5, map_Tr: 'grey.tga', Tf: COLOR };

test("each statement of Blender's two exporters is honoured or warns", async () => {
  const changes = { ...SHARED, Ka: '0.9 0.9 0.9', Tf: '1 1 1', illum: 2, map_refl: 'grey.tga', refl: 'grey.tga' };
  expect(await survey(library(BLENDER), { ...BASE, illum: 3 }, changes)).toMatchObject({ warns: ['disp'], idle: [] });
  expect(await survey(library(BLENDER), {}, ROUGHNESS_MAPS)).toMatchObject({ warns: [], idle: [] });
  expect((await survey(library(BLENDER), BASE, ROUGHNESS_MAPS)).honoured).toEqual([]);
});

test('the table of statements says what each does', async () => {
  const surveys = [
    await survey(library(''), BASE, { ...SHARED, ...WAVEFRONT }),
    await survey(library(''), {}, ROUGHNESS_MAPS),
    await survey(library(''), { illum: 4 }, TRANSPARENCY),
  ];
  const said = { honoured: [], warns: [], idle: [] };
  for (const { names, Statement, Becomes } of rowsOf('obj.md')) {
    if (Statement && Becomes)
      said[/warning/.test(Becomes) ? 'warns' : /^Ignored/.test(Becomes) ? 'idle' : 'honoured'].push(...names);
  }
  for (const outcome of Object.keys(said))
    expect(said[outcome].sort()).toEqual(surveys.flatMap((names) => names[outcome]).sort());
});

test.each(['map_Kd', 'map_Ke', 'map_d', 'map_Bump', 'norm'])(
  'each option of %s is honoured or warns',
  async (keyword) => {
    const loadMap = (options) =>
      library(BLENDER)({ [keyword]: [...Object.entries(options).flat(), 'normals.tga'].join(' ') });
    const changes = {
      '-s': '2 2 1',
      '-o': '0.5 0 0',
      '-clamp': 'on',
      '-mm': '0 0.9',
      '-t': '1 1 0',
      '-boost': 2,
      '-cc': 'on',
    };
    expect(await survey(loadMap, {}, changes)).toMatchObject({ warns: ['-boost', '-cc', '-t'], idle: [] });
  },
);

test("only map_d cuts out in Blender's files", async () => {
  expect((await materialOf(BLENDER, { d: 1, map_Kd: 'rgba.tga' })).opacityMap).toBeUndefined();
  expect((await materialOf(BLENDER, { map_Kd: 'rgba.tga', map_d: 'rgba.tga' })).opacityMap.channel).toBe(3);
  expect((await materialOf('', { map_Kd: 'rgba.tga' })).opacityMap.channel).toBe(3);
});

test("refl is metalness in Blender's files, unless it is a reflection map", async () => {
  expect(await materialOf(BLENDER, { refl: 'grey.tga' })).toMatchObject({ metallic: 1, metallicMap: { channel: 0 } });
  expect((await materialOf(BLENDER, { refl: '-type sphere grey.tga' })).metallic).toBe(0);
});

test("Blender's highlight reflects 0.08 Ks", async () => {
  const { specular, specularColor } = await materialOf(BLENDER, { Ks: '1 1 1' });
  expect(0.04 * specular * specularColor[0]).toBeCloseTo(0.08);
});

test('a steep normal map under map_Bump is not taken for heights', async () => {
  expect(await materialOf(BLENDER, { map_Bump: 'steep.tga' })).toMatchObject({ normalMap: { texture: { width: 1 } } });
});
