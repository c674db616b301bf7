import { InputError } from '../../scene/errors.ts';
import type { SourceFile } from '../load-context.ts';
import { decodeText } from '../text.ts';
import { quote } from './bytes.ts';

export enum Scalar {
  Int8,
  Uint8,
  Int16,
  Uint16,
  Int32,
  Uint32,
  Int64,
  Uint64,
  Float32,
  Float64,
}

export const SCALAR_BYTES = [1, 1, 2, 2, 4, 4, 8, 8, 4, 8];

/** In the order of `Scalar`. */
const SCALAR_NAMES = [
  ['char', 'int8'],
  ['uchar', 'uint8'],
  ['short', 'int16'],
  ['ushort', 'uint16'],
  ['int', 'int32'],
  ['uint', 'uint32'],
  ['long', 'int64'],
  ['ulong', 'uint64'],
  ['float', 'float32'],
  ['double', 'float64'],
];

export interface Property {
  name: string;
  type: Scalar;
  /** Set for a list. */
  lengthType?: Scalar;
}

export interface Element {
  name: string;
  count: number;
  properties: Property[];
}

const ENCODINGS = ['ascii', 'binary_little_endian', 'binary_big_endian'] as const;

export interface Header {
  encoding: (typeof ENCODINGS)[number];
  elements: Element[];
  /** From MeshLab's "comment TextureFile" lines. */
  textureFiles: string[];
  bodyStart: number;
}

const MAX_HEADER_BYTES = 1 << 20;
const [LF, CR] = [10, 13];

export function parseHeader({ path, bytes }: SourceFile): Header {
  const elements: Element[] = [];
  const textureFiles: string[] = [];
  let encoding: Header['encoding'] | undefined;
  let sawMagic = false;
  let [at, lineNumber] = [0, 0];
  const error = (reason: string): InputError => new InputError(path, reason, `line ${lineNumber}`);
  const scalar = (word = ''): Scalar => {
    const type = SCALAR_NAMES.findIndex((names) => names.includes(word));
    if (type < 0) throw error(`${quote(word)} is not a PLY number type`);
    return type;
  };

  const limit = Math.min(bytes.length, MAX_HEADER_BYTES);
  // Where lines end with a lone CR, an LF after the header is already data.
  let loneCr = false;
  while (at < limit) {
    const start = at;
    let line = '';
    while (at < limit && bytes[at] !== LF && bytes[at] !== CR) line += String.fromCharCode(bytes[at++]);
    const end = at++;
    const [keyword, ...words] = line.trim().toLowerCase().split(/\s+/);
    if (bytes[end] === CR && bytes[at] === LF && !(loneCr && keyword === 'end_header')) at++;
    loneCr = bytes[at - 1] === CR;
    lineNumber++;

    if (keyword === '') continue;
    if (!sawMagic) {
      if (keyword !== 'ply') break;
      sawMagic = true;
    } else if (keyword === 'format') {
      encoding = ENCODINGS.find((name) => name === words[0]);
      if (!encoding) throw error(`${quote(words[0] ?? '')} is not a PLY encoding`);
    } else if (keyword === 'element') {
      if (!/^\d+$/.test(words[1] ?? '')) throw error('an element needs a name and a count');
      elements.push({ name: words[0], count: Number(words[1]), properties: [] });
    } else if (keyword === 'property') {
      const owner = elements.at(-1);
      if (!owner) throw error('a property comes before any element');
      const isList = words[0] === 'list';
      const [type, name] = words.slice(isList ? 2 : 0);
      if (!name) throw error('a property needs a type and a name');
      owner.properties.push({ name, type: scalar(type), lengthType: isList ? scalar(words[1]) : undefined });
    } else if (keyword === 'comment' && words[0] === 'texturefile' && words.length > 1) {
      const comment = decodeText({ path, bytes: bytes.subarray(start, end) });
      textureFiles.push(comment.replace(/^\s*\S+\s+\S+/, '').trim());
    } else if (keyword === 'end_header') {
      if (!encoding) throw error('the header has no "format" line');
      return { encoding, elements, textureFiles, bodyStart: Math.min(at, bytes.length) };
    }
    // Any other line is a comment. Old exporters leave the keyword out.
  }
  throw new InputError(
    path,
    sawMagic ? 'the header has no "end_header" line' : 'not a PLY file: it must begin with "ply"',
  );
}
