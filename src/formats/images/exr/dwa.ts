import type { PlatformCodecs } from '../codecs.ts';
import { viewOf } from '../pixels.ts';
import { type Block, damaged, type Plane, spreadRows } from './blocks.ts';
import { undoByteFilter } from './byte-filter.ts';
import { decodeLossyPlanes } from './dct.ts';
import { readName } from './header.ts';
import { decodeHuffman } from './huffman.ts';
import { expandRuns, inflateExactly } from './lossless.ts';

const RULES_AT = 88;
const [DEFLATED, LOSSY, RUNS] = [0, 1, 2];

/** Says how the channels with a certain type and last name are coded. */
interface Rule {
  suffix: string;
  type: number;
  anyCase: boolean;
  scheme: number;
  /** 0 to 2 for red, green and blue; otherwise -1. */
  colour: number;
}

function readRules(bytes: Uint8Array): Rule[] {
  const rules: Rule[] = [];
  for (let at = 0; at < bytes.length; ) {
    const [suffix, next] = readName(bytes, at);
    const flags = bytes[next];
    rules.push({
      suffix,
      type: bytes[next + 1],
      anyCase: !!(flags & 1),
      scheme: (flags >> 2) & 3,
      colour: (flags >> 4) - 1,
    });
    at = next + 2;
  }
  return rules;
}

function classify(plane: Plane, rules: Rule[]) {
  const { name, type } = plane.channel;
  const layer = name.slice(0, name.lastIndexOf('.') + 1);
  const suffix = name.slice(layer.length);
  const rule = rules.findLast(
    (r) => r.type === type && (r.anyCase ? r.suffix.toLowerCase() === suffix.toLowerCase() : r.suffix === suffix),
  );
  return { plane, layer, scheme: rule?.scheme ?? DEFLATED, colour: rule?.colour ?? -1 };
}

/** The lossy planes in the order of their coefficients: each layer's RGB triple, then the rest one by one. */
function groupLossy(classes: ReturnType<typeof classify>[]): Plane[][] {
  const lossy = classes.filter(({ scheme }) => scheme === LOSSY);
  const triples = [...new Set(classes.map(({ layer }) => layer))]
    .map((layer) => [0, 1, 2].flatMap((c) => lossy.find((e) => e.layer === layer && e.colour === c)?.plane ?? []))
    .filter((planes) => planes.length === 3)
    .filter((planes) => new Set(planes.map(({ channel }) => `${channel.xSampling} ${channel.ySampling}`)).size === 1);
  const grouped = new Set(triples.flat());
  return [...triples, ...lossy.filter(({ plane }) => !grouped.has(plane)).map(({ plane }) => [plane])];
}

/** Run-length planes hold every sample's first byte, then every second byte, and so on. */
function joinBytes(source: Uint8Array, start: number, { channel, columns, rowStarts }: Plane, raw: Uint8Array): number {
  let from = start;
  for (let byte = 0; byte < channel.sampleBytes; byte++) {
    for (const row of rowStarts) {
      for (let x = 0; x < columns; x++) raw[row + x * channel.sampleBytes + byte] = source[from++];
    }
  }
  if (from > source.length) throw damaged();
  return from;
}

const asWords = (bytes: Uint8Array): Uint16Array => new Uint16Array(new Uint8Array(bytes).buffer);

/** DWAA and DWAB: colour goes through a DCT as in JPEG, alpha through run lengths, and the rest through zlib. */
export function expandDwa({ packed, planes, size }: Block, codecs: PlatformCodecs): Uint8Array {
  const view = viewOf(packed);
  const fields = Array.from({ length: 11 }, (_, i) => Number(view.getBigUint64(8 * i, true)));
  const [version, plainSize] = fields;
  const [codedRunSize, runSize, acCount, dcCount, acIsDeflated] = fields.slice(6);
  if (version !== 2) throw new Error(`DWA version ${version} is not supported`);
  // Squares at the edge hold more coefficients than pixels, and run lengths can outgrow their data.
  const squares = planes.reduce((sum, p) => sum + Math.ceil(p.columns / 8) * Math.ceil(p.rowStarts.length / 8), 0);
  if (plainSize + runSize > size || codedRunSize > 2 * size || dcCount > squares || acCount > 64 * squares) {
    throw damaged();
  }
  let at = RULES_AT + view.getUint16(RULES_AT, true);
  const rules = readRules(packed.subarray(RULES_AT + 2, at));
  const [plainPart, acPart, dcPart, runPart] = fields.slice(2, 6).map((length) => {
    at += length;
    return packed.subarray(at - length, at);
  });

  const raw = new Uint8Array(size);
  const classes = planes.map((plane) => classify(plane, rules));
  const isHuffman = acCount > 0 && !acIsDeflated;
  const ac = isHuffman ? decodeHuffman(acPart, acCount) : asWords(inflateExactly(acPart, 2 * acCount, codecs));
  const dc = asWords(undoByteFilter(inflateExactly(dcPart, 2 * dcCount, codecs)));
  const coefficients = { ac, dc, acUsed: 0, dcUsed: 0 };
  for (const group of groupLossy(classes)) decodeLossyPlanes(group, coefficients, raw);

  const plain = inflateExactly(plainPart, plainSize, codecs);
  const runs = expandRuns(inflateExactly(runPart, codedRunSize, codecs), runSize);
  let [plainAt, runAt] = [0, 0];
  for (const { plane, scheme } of classes) {
    if (scheme === RUNS) runAt = joinBytes(runs, runAt, plane, raw);
    else if (scheme !== LOSSY) plainAt = spreadRows(plain, plainAt, plane, raw);
  }
  return raw;
}
