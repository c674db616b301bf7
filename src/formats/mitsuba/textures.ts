import type { Texture, TextureMap, Wrap } from '../../scene/material.ts';
import { grey } from '../pbrt/colors.ts';
import { combine, constant, mixValues, multiplyValues, type Value } from '../pbrt/values.ts';
import { quote } from '../ply/bytes.ts';
import type { Build } from './build.ts';
import { readColor, readSpectrumPlugin } from './colors.ts';
import type { Member, Plugin } from './plugin.ts';

/** A value that may also be multiplied by the colours of a mesh's vertices. */
export type Paint = Value & { fromVertices?: boolean };

const PATTERN_SIDE = 128;
const WRAPS: string[] = ['repeat', 'mirror', 'clamp'];

/** White where `isSecond` holds, and black elsewhere. */
function paintPattern(name: string, isSecond: (u: number, v: number) => boolean, side = PATTERN_SIDE): Texture {
  const data = new Uint8Array(4 * side * side).fill(255);
  for (let texel = 0; texel < side * side; texel++) {
    const [u, v] = [texel % side, Math.floor(texel / side)].map((index) => (index + 0.5) / side);
    if (!isSecond(u, v)) data.fill(0, 4 * texel, 4 * texel + 3);
  }
  return { name, width: side, height: side, data, srgb: false };
}

/** Mitsuba's v grows toward the bottom of an image, as ours does. */
function readUvTransform(plugin: Plugin): TextureMap['transform'] {
  const m = plugin.transform('to_uv');
  const both = plugin.number('uvscale', 1);
  const [su, sv] = [plugin.number('uscale', both), plugin.number('vscale', both)];
  const [du, dv] = [plugin.number('uoffset', 0), plugin.number('voffset', 0)];
  const transform: TextureMap['transform'] = [su * m[0], sv * m[1], su * m[4], sv * m[5], m[12] + du, m[13] + dv];
  return transform.join() === '1,0,0,1,0,0' ? undefined : transform;
}

function readWrap(build: Build, plugin: Plugin, axis: string): Wrap {
  const shared = plugin.string('wrap_mode');
  const mode = plugin.string(`wrap_mode_${axis}`) ?? shared ?? 'repeat';
  if (WRAPS.includes(mode)) return mode as Wrap;
  build.warn(plugin, `clamps at its edges in place of ${quote(mode)}`);
  return 'clamp';
}

/** The image of a bitmap or an envmap, in the colour space that its parameters give. */
export async function readImage(build: Build, plugin: Plugin, isData = false): Promise<Value | undefined> {
  // 0 asks for the file's own curve, and -1 for that of sRGB.
  const gamma = plugin.number('gamma', 0);
  const srgb = !plugin.boolean('raw', isData) && gamma <= 0;
  const texture = await build.context.readTexture(plugin.filename(), build.path, srgb);
  if (!texture) return undefined;
  const value = { factor: grey(1), map: { texture } };
  return gamma > 0 && gamma !== 1 ? combine(build.baker, [value], (x) => x ** gamma) : value;
}

async function readBitmap(build: Build, plugin: Plugin, isData: boolean): Promise<Value | undefined> {
  const channel = ['r', 'g', 'b', 'a'].indexOf(plugin.string('channel')?.toLowerCase() ?? '');
  const reading: Omit<TextureMap, 'texture'> = {
    transform: readUvTransform(plugin),
    wrapU: readWrap(build, plugin, 'u'),
    wrapV: readWrap(build, plugin, 'v'),
    nearest: plugin.string('filter_type') === 'nearest',
    channel: channel < 0 ? undefined : (channel as TextureMap['channel']),
  };
  const image = await readImage(build, plugin, isData);
  return image?.map && { ...image, map: { ...image.map, ...reading } };
}

async function readPattern(build: Build, plugin: Plugin): Promise<Value> {
  const checked = plugin.type === 'checkerboard';
  const first = await valueOr(build, plugin, 'color0', checked ? 0.4 : 0.2);
  const second = await valueOr(build, plugin, 'color1', checked ? 0.2 : 0.4);
  const width = checked ? 0 : plugin.number('line_width', 0.01);
  const texture = checked
    ? paintPattern(plugin.type, (u, v) => u > 0.5 !== v > 0.5)
    : paintPattern(plugin.type, (u, v) => Math.min(u, v, 1 - u, 1 - v) < width, 4 * PATTERN_SIDE);
  const map = { texture, transform: readUvTransform(plugin), nearest: true };
  return mixValues(build.baker, first, second, { factor: grey(1), map });
}

async function readProduct(build: Build, plugin: Plugin, isData: boolean): Promise<Paint | undefined> {
  const members = [plugin.find('scale'), plugin.find('value'), ...plugin.nested('texture')];
  let product: Paint = constant(1);
  for (const member of new Set(members)) {
    const factor: Paint | undefined = member ? await readMember(build, member, isData) : constant(1);
    if (!factor) return undefined;
    const fromVertices = product.fromVertices || factor.fromVertices;
    product = { ...multiplyValues(build.baker, product, factor), fromVertices };
  }
  return product;
}

async function evaluate(build: Build, plugin: Plugin, isData: boolean, emitted: boolean): Promise<Paint | undefined> {
  const { type } = plugin;
  let value: Paint | undefined;
  if (type === 'bitmap') value = await readBitmap(build, plugin, isData);
  else if (type === 'checkerboard' || type === 'gridtexture') value = await readPattern(build, plugin);
  else if (type === 'scale') value = await readProduct(build, plugin, isData);
  else if (
    type === 'vertexcolors' ||
    (type === 'mesh_attribute' && /^(vertex|face)_col/i.test(plugin.string('name') ?? ''))
  ) {
    value = { ...constant(plugin.number('scale', 1)), fromVertices: true };
  } else {
    const factor = await readSpectrumPlugin(build, plugin, emitted);
    if (!factor) build.warn(plugin, 'is not supported, so the default value is used');
    value = factor && { factor };
  }
  if (value) build.warnOfUnread(plugin);
  return value;
}

/**
 * A member as one factor and one map. Undefined if it is unsupported or its file can't be read.
 * @param isData Images hold normals, and are linear unless they say otherwise.
 */
async function readMember(build: Build, member: Member, isData = false, emitted = false): Promise<Paint | undefined> {
  const { plugin, element } = member;
  if (plugin) return build.once(`texture ${isData} ${emitted}`, plugin, () => evaluate(build, plugin, isData, emitted));
  const factor = await readColor(build, element, emitted);
  return factor && { factor };
}

/** The same for a member of `owner` that vertex colours can't drive. */
export async function readValue(
  build: Build,
  owner: Plugin,
  member: Member,
  isData = false,
): Promise<Value | undefined> {
  const paint = await readMember(build, member, isData, owner.tag === 'emitter');
  if (!paint?.fromVertices) return paint;
  build.warn(owner, `ignores the vertex colours in its ${member.name ? quote(member.name) : 'texture'}`);
  return undefined;
}

/** A base colour or a radiance, which vertex colours may multiply. */
export async function paintOr(build: Build, plugin: Plugin, names: string[], fallback: number): Promise<Paint> {
  const member = plugin.find(...names);
  return (member && (await readMember(build, member, false, plugin.tag === 'emitter'))) ?? constant(fallback);
}

export async function optionalValue(build: Build, plugin: Plugin, name: string): Promise<Value | undefined> {
  const member = plugin.find(name);
  return member && readValue(build, plugin, member);
}

export async function valueOr(build: Build, plugin: Plugin, name: string, fallback: number): Promise<Value> {
  return (await optionalValue(build, plugin, name)) ?? constant(fallback);
}
