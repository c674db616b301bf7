import type { Rgb, Vec3 } from '../../scene/math.ts';
import { baseName } from '../file-system.ts';
import type { LoadContext, SourceFile } from '../load-context.ts';
import { quote } from '../ply/bytes.ts';
import { LARGEST_NUMBER } from '../ply/repair.ts';
import { xyzToRgb } from '../spectra/spectrum.ts';
import { Scanner } from './scanner.ts';

export interface MapStatement {
  filename: string;
  /** By name, without the dash. */
  options: Map<string, string[]>;
}

/** One `newmtl` block, with its keywords in lower case. A lone number is held as a grey. */
export interface MtlEntry {
  name: string;
  path: string;
  /** Blender writes its own material model into the classic keywords. */
  fromBlender: boolean;
  values: Map<string, Rgb>;
  maps: Map<string, MapStatement>;
}

const VALUES = /^(k[adse]|tf|tr|d|ns|ni|illum|p[rmsc]|pcr|anisor?)$/;
const MAPS = /^(map_\w+|bump|norm|disp|decal|refl)$/;
const WITHOUT_EFFECT = /^(sharpness|km|map_aat)$/;
const ALIASES = new Map(Object.entries({ kt: 'tf', map_bump: 'bump', map_kn: 'norm', map_opacity: 'map_d' }));
const MOST_ENTRIES = 100_000;

/** An option with one word, or with up to three numbers. */
const OPTION =
  /^-(?:(blend[uv]|cc|clamp|imfchan|type|texres|colorspace)\s+(\S+)|(bm|boost|mm|[ost])((?:\s+[-+]?[\d.]+(?:e[-+]?\d+)?(?!\S)){1,3}))\s*/i;

function readMap(text: string): MapStatement {
  const options = new Map<string, string[]>();
  let filename = text;
  for (let match = OPTION.exec(filename); match; match = OPTION.exec(filename)) {
    options.set((match[1] ?? match[3]).toLowerCase(), (match[2] ?? match[4]).trim().toLowerCase().split(/\s+/));
    filename = filename.slice(match[0].length);
  }
  // Some exporters put the bump multiplier after the name.
  const late = /\s-bm\s+(\S+)$/.exec(filename);
  if (late) options.set('bm', [late[1]]);
  return { filename: filename.slice(0, late?.index).trim(), options };
}

/** Undefined for a spectrum in a file. */
function readValue(scanner: Scanner, keyword: string): Rgb | undefined {
  const numbers: number[] = [];
  let form = '';
  while (numbers.length < 3 && scanner.nextWord()) {
    if (/^(xyz|spectral|-halo)$/.test(scanner.word())) form = scanner.word();
    else numbers.push(scanner.number());
    if (form === 'spectral') return undefined;
  }
  if (numbers.length === 0 || numbers.length === 2) throw scanner.error(`${quote(keyword)} needs one or three numbers`);
  const [x, y = x, z = x] = numbers.map((value) => (Math.abs(value) <= LARGEST_NUMBER ? value : 0));
  const color: Vec3 = [x, y, z];
  return form === 'xyz' ? xyzToRgb(color) : color;
}

export function parseMtl(file: SourceFile, warn: (message: string) => void): MtlEntry[] {
  const scanner = new Scanner(file);
  const fromBlender = /^\s*# Blender/.test(String.fromCharCode(...scanner.bytes.subarray(0, 64)));
  const entries: MtlEntry[] = [];
  while (scanner.nextLine()) {
    const spelled = scanner.word().toLowerCase();
    const keyword = ALIASES.get(spelled) ?? spelled;
    const entry = entries.at(-1);
    if (keyword === 'newmtl') {
      if (entries.length === MOST_ENTRIES) throw scanner.error(`it has more than ${MOST_ENTRIES} materials`);
      entries.push({ name: scanner.rest(), path: file.path, fromBlender, values: new Map(), maps: new Map() });
    } else if (WITHOUT_EFFECT.test(keyword)) continue;
    else if (!entry) warn(`${file.path}: what comes before the first "newmtl" is ignored.`);
    else if (MAPS.test(keyword)) {
      const map = readMap(scanner.rest());
      // Blender's older exporter writes metalness so. A true reflection map states its type.
      entry.maps.set(fromBlender && keyword === 'refl' && !map.options.has('type') ? 'map_refl' : keyword, map);
    } else if (VALUES.test(keyword)) {
      const value = readValue(scanner, keyword);
      if (value) entry.values.set(keyword, value);
      else warn(`${file.path}: spectral colours are ignored.`);
    } else warn(`${file.path}: lines that begin with ${quote(keyword)} are ignored.`);
  }
  return entries;
}

/** The materials that an OBJ file's `mtllib` lines name. As the format says, the first library to hold a name wins. */
export async function readLibraries(
  lines: string[],
  from: string,
  context: LoadContext,
): Promise<Map<string, MtlEntry>> {
  // A name may hold spaces, so only ".mtl" tells where one ends and the next begins.
  const names = new Set(lines.flatMap((line) => line.split(/(?<=\.mtl"?)\s+/i)).filter(Boolean));
  const entries = new Map<string, MtlEntry>();
  const read = async (name: string): Promise<SourceFile | undefined> => {
    const file = await context.read(name, from, 'material library');
    const found = file ? parseMtl(file, (message) => context.warn(message)) : [];
    if (file && found.length === 0) context.warn(`${file.path}: it defines no material.`);
    for (const entry of found.reverse()) if (!entries.has(entry.name)) entries.set(entry.name, entry);
    return file;
  };
  for (const name of names) await read(name);
  // People rename a model and its library together, and the name inside goes stale.
  const namesake = `${baseName(from).replace(/\.obj(\.gz)?$/i, '')}.mtl`;
  if (names.size > 0 && entries.size === 0 && ![...names].some((name) => name.endsWith(namesake))) {
    const file = await read(namesake);
    if (file) context.warn(`${from}: using the materials of ${file.path}.`);
  }
  return entries;
}
