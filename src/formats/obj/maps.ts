import type { Texture, TextureMap } from '../../scene/material.ts';
import { length } from '../../scene/math.ts';
import type { Mesh } from '../../scene/scene.ts';
import type { Baker } from '../baker.ts';
import { grey } from '../pbrt/colors.ts';
import { combine, type Value } from '../pbrt/values.ts';
import { faceNormal } from '../ply/repair.ts';
import type { MapStatement, MtlEntry } from './mtl.ts';

const CHANNELS = new Map(Object.entries({ r: 0, g: 1, b: 2, m: 3 } as const));

/** Options that are not supported, each with the value at which it does nothing. */
const IDLE_OPTIONS = Object.entries({ t: '0', boost: '0', cc: 'off' });

export function optionNumber(
  statement: MapStatement | undefined,
  name: string,
  index: number,
  fallback: number,
): number {
  const value = Number(statement?.options.get(name)?.[index]);
  return Math.abs(value) < 1e9 ? value : fallback;
}

/** One of a material's maps with its options applied. Undefined if there is none, or its image can't be read. */
export async function readMap(
  baker: Baker,
  entry: MtlEntry,
  keyword: string,
  srgb: boolean,
): Promise<Value | undefined> {
  const statement = entry.maps.get(keyword);
  if (!statement?.filename) return undefined;
  const { options } = statement;
  const space = options.get('colorspace')?.[0];
  const texture = await baker.context.readTexture(statement.filename, entry.path, space ? space === 'srgb' : srgb);
  if (!texture) return undefined;

  for (const [name, idle] of IDLE_OPTIONS) {
    if (options.get(name)?.some((value) => value !== idle && Number(value) !== 0))
      baker.context.warn(`${entry.path}: the option -${name} of a map is ignored.`);
  }

  const [su, sv] = [0, 1].map((axis) => optionNumber(statement, 's', axis, 1));
  const [du, dv] = [0, 1].map((axis) => optionNumber(statement, 'o', axis, 0));
  const map: TextureMap = { texture };
  // The options act on a v that grows upward.
  if (options.has('s') || options.has('o')) map.transform = [su, 0, 0, sv, du, 1 - sv - dv];
  if (options.get('clamp')?.[0] === 'on') map.wrapU = map.wrapV = 'clamp';
  if (options.has('imfchan')) map.channel = CHANNELS.get(options.get('imfchan')?.[0] ?? '');
  const [base, gain] = [optionNumber(statement, 'mm', 0, 0), optionNumber(statement, 'mm', 1, 1)];
  const value = { factor: grey(gain), map };
  return base === 0 ? value : combine(baker, [value], (x) => base + x);
}

/** Exporters write normal maps under `bump` too. Their mean is the lilac of a flat normal, or they are unit vectors. */
export function holdsNormals({ data }: Texture): boolean {
  const sum = [0, 0, 0];
  const half = data instanceof Uint8Array ? 127.5 : 0.5;
  let units = 0;
  for (let i = 0; i < data.length; i += 4) {
    const [x, y, z] = [data[i] / half - 1, data[i + 1] / half - 1, data[i + 2] / half - 1];
    // One shade of grey is a unit vector too.
    if (z > 0 && Math.abs(x * x + y * y + z * z - 1) < 0.1 && !(x === y && y === z)) units++;
    for (let k = 0; k < 3; k++) sum[k] += data[i + k];
  }
  const [x, y, z] = sum.map((total) => total / (data.length / 4) / half - 1);
  return (Math.abs(x) < 0.3 && Math.abs(y) < 0.3 && z > 0.4) || units > 0.9 * (data.length / 4);
}

/** How long one repeat of a map is on a mesh. */
export function tileSize({ positions, indices, uvs }: Mesh, { transform }: TextureMap): number {
  if (!uvs) return 0;
  const [uv] = uvs;
  let [area, uvArea] = [0, 0];
  for (let i = 0; i < indices.length; i += 3) {
    const [a, b, c] = [2 * indices[i], 2 * indices[i + 1], 2 * indices[i + 2]];
    area += length(faceNormal(positions, indices, i));
    uvArea += Math.abs((uv[b] - uv[a]) * (uv[c + 1] - uv[a + 1]) - (uv[c] - uv[a]) * (uv[b + 1] - uv[a + 1]));
  }
  const size = Math.sqrt(area / (uvArea * Math.abs(transform ? transform[0] * transform[3] : 1)));
  return size < 1e15 ? size : 0;
}
