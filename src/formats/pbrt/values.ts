import { InputError } from '../../scene/errors.ts';
import { LIMITS } from '../../scene/limits.ts';
import type { TextureMap } from '../../scene/material.ts';
import type { Rgb } from '../../scene/math.ts';
import type { Baker } from '../baker.ts';
import { LARGEST_NUMBER } from '../ply/repair.ts';
import { grey, product } from './colors.ts';
import { applyCurves, isRecodable, meanOfChannels } from './recode.ts';
import { sampleImage } from './sampling.ts';

/** A colour or a number that may vary over a surface. A number is grey, and its map names a channel. */
export interface Value {
  factor: Rgb;
  map?: TextureMap;
}

export const constant = (value: number): Value => ({ factor: grey(value) });

/** Works on one channel of up to three values. */
export type Formula = (a: number, b: number, c: number) => number;

const MAX_BAKED_SIDE = 2048;
/** The least size where the sources tile differently, so that no one grid of texels suits them all. */
const MIXED_TILING_SIDE = 1024;
const bakedBytes = new WeakMap<Baker, number>();

const tiling = ({ transform, wrapU }: TextureMap): string => `${transform} ${wrapU}`;
const finite = (value: number): number => (Math.abs(value) <= LARGEST_NUMBER ? value : 0);

/** Gives a value's channels at a point, in one array that it reuses. */
function createReader({ factor, map }: Value, transformed: boolean): (u: number, v: number) => ArrayLike<number> {
  if (!map) return () => factor;
  const [a, b, c, d, e, f] = (transformed && map.transform) || [1, 0, 0, 1, 0, 0];
  const [rgba, rgb] = [new Float64Array(4), new Float64Array(3)];
  return (u, v) => {
    sampleImage(map, a * u + c * v + e, b * u + d * v + f, rgba);
    for (let k = 0; k < 3; k++) rgb[k] = factor[k] * rgba[map.channel ?? k];
    return rgb;
  };
}

function reserveBytes(baker: Baker, bytes: number): void {
  const total = (bakedBytes.get(baker) ?? 0) + bytes;
  if (total > LIMITS.textureBytes) {
    throw new InputError(baker.path, `its combined textures need more than the limit of ${LIMITS.textureBytes} bytes`);
  }
  bakedBytes.set(baker, total);
}

/** Where all the maps read one 8-bit image alike, the formula has only 256 cases in each channel. */
function recode(
  baker: Baker,
  values: Value[],
  [map, ...others]: TextureMap[],
  formula: Formula,
): TextureMap | undefined {
  const isAlike = (other: TextureMap): boolean =>
    other.texture === map.texture && other.channel === map.channel && tiling(other) === tiling(map);
  if (!isRecodable(map.texture) || !others.every(isAlike)) return undefined;
  const texture = applyCurves(map, (linear, k) => {
    const [a = 0, b = 0, c = 0] = values.map((value) => value.factor[k] * (value.map ? linear : 1));
    return finite(formula(a, b, c));
  });
  reserveBytes(baker, texture?.data.length ?? 0);
  return texture && { ...map, texture, channel: undefined };
}

function bake(baker: Baker, values: Value[], maps: TextureMap[], formula: Formula): TextureMap {
  const aligned = maps.every((map) => tiling(map) === tiling(maps[0]));
  if (!aligned) {
    baker.context.warn(
      `${baker.path}: textures that tile differently are combined over UVs from 0 to 1, and repeat beyond.`,
    );
  }
  const [width, height] = (['width', 'height'] as const).map((side) =>
    Math.min(MAX_BAKED_SIDE, Math.max(aligned ? 1 : MIXED_TILING_SIDE, ...maps.map((map) => map.texture[side]))),
  );
  reserveBytes(baker, 16 * width * height);

  const [readA, readB, readC] = [0, 1, 2].map((i) => createReader(values[i] ?? constant(0), !aligned));
  const data = new Float32Array(4 * width * height).fill(1);
  for (let texel = 0; texel < width * height; texel++) {
    const u = ((texel % width) + 0.5) / width;
    const v = (Math.floor(texel / width) + 0.5) / height;
    const a = readA(u, v);
    const b = readB(u, v);
    const c = readC(u, v);
    for (let k = 0; k < 3; k++) data[4 * texel + k] = finite(formula(a[k], b[k], c[k]));
  }
  const texture = { name: maps[0].texture.name, width, height, data, srgb: false };
  return aligned ? { ...maps[0], texture, channel: undefined, nearest: maps.every((map) => map.nearest) } : { texture };
}

/** Applies a formula to values, baking a new texture if any of them varies. */
export function combine(baker: Baker, values: Value[], formula: Formula): Value {
  const maps = values.flatMap(({ map }) => map ?? []);
  if (maps.length > 0) {
    return { factor: grey(1), map: recode(baker, values, maps, formula) ?? bake(baker, values, maps, formula) };
  }
  const [a, b, c] = [0, 1, 2].map((i) => values[i]?.factor ?? grey(0));
  return { factor: a.map((_, k) => finite(formula(a[k], b[k], c[k]))) as Rgb };
}

export function multiplyValues(baker: Baker, a: Value, b: Value): Value {
  if (a.map && b.map) return combine(baker, [a, b], (x, y) => x * y);
  return { factor: product(a.factor, b.factor).map(finite) as Rgb, map: a.map ?? b.map };
}

/** `from` where the amount is 0, and `to` where it is 1. */
export function mixValues(baker: Baker, from: Value, to: Value, amount: Value): Value {
  if (from.map === to.map && from.factor.every((value, k) => value === to.factor[k])) return from;
  return combine(baker, [from, to, amount], (a, b, t) => a + (b - a) * t);
}

const isGreyImage = ({ texture: { data } }: TextureMap): boolean => {
  for (let i = 0; i < data.length; i += 4) if (data[i] !== data[i + 1] || data[i] !== data[i + 2]) return false;
  return true;
};

/** Colours whose channels differ by less than this share of the strongest may pass for grey, as in a JPEG. */
const FAINT_CHROMA = 0.05;

/** Whether an image is, on the whole, of some colour. */
export function hasHue({ texture: { data }, channel }: TextureMap): boolean {
  let [chroma, strength] = [0, 0];
  for (let i = 0; channel === undefined && i < data.length; i += 4) {
    const strongest = Math.max(data[i], data[i + 1], data[i + 2]);
    chroma += strongest - Math.min(data[i], data[i + 1], data[i + 2]);
    strength += strongest;
  }
  return chroma > FAINT_CHROMA * strength;
}

/** Whether `toNumber` would lose something of it. */
export const isColored = ({ factor, map }: Value): boolean =>
  Math.min(...factor) < (1 - FAINT_CHROMA) * Math.max(...factor) || (map !== undefined && hasHue(map));

/** The whole of a value as a map, for slots that have no factor. */
export function toMap(baker: Baker, value: Value): TextureMap {
  const { factor, map } = value;
  if (!map)
    return { texture: { name: 'constant', width: 1, height: 1, data: Float32Array.of(...factor, 1), srgb: false } };
  return factor.every((part) => part === 1) && map.channel === undefined ? map : bake(baker, [value], [map], (x) => x);
}

/** A weighted sum of a value's channels. */
export function toNumber(baker: Baker, value: Value, weights: Rgb = grey(1 / 3)): Value {
  const { factor, map } = value;
  const [r, g, b] = product(factor, weights);
  if (!map) return constant(factor[0] === factor[1] && factor[1] === factor[2] ? factor[0] : r + g + b);
  if (map.channel !== undefined || isGreyImage(map)) {
    return { ...toNumber(baker, { factor }, weights), map: { ...map, channel: map.channel ?? 0 } };
  }
  if (isRecodable(map.texture) && Math.min(r, g, b) >= 0 && r + g + b > 0) {
    reserveBytes(baker, map.texture.data.length);
    const texture = meanOfChannels(map.texture, [r, g, b].map((weight) => weight / (r + g + b)) as Rgb);
    return { factor: grey(r + g + b), map: { ...map, texture, channel: 0 } };
  }
  const channels = ([0, 1, 2] as const).map((channel) => ({ factor: grey(1), map: { ...map, channel } }));
  return combine(baker, channels, (x, y, z) => r * x + g * y + b * z);
}

/** Spreads a map that is read through one channel over all three, as colour slots need. */
export function toColor(baker: Baker, value: Value): Value {
  const { map } = value;
  if (map?.channel === undefined) return value;
  if (map.channel < 3 && isGreyImage(map)) return { ...value, map: { ...map, channel: undefined } };
  return combine(baker, [value], (x) => x);
}
