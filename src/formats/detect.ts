import { InputError } from '../scene/errors.ts';
import type { SourceFile } from './load-context.ts';
import { decodeText } from './text.ts';

export type SceneFormat = 'gltf' | 'pbrt' | 'mitsuba' | 'obj' | 'ply';

const FORMAT_OF_EXTENSION = new Map<string, SceneFormat>([
  ['gltf', 'gltf'],
  ['glb', 'gltf'],
  ['pbrt', 'pbrt'],
  ['xml', 'mitsuba'],
  ['obj', 'obj'],
  ['ply', 'ply'],
]);

/** Openings that only one format has. They outrank the file's name. */
const SIGNATURES: [SceneFormat, RegExp][] = [
  ['gltf', /^(glTF|\s*\{\s*")/],
  ['ply', /^ply[ \t]*\n/],
];

/** For a file whose name says nothing. */
const HINTS: [SceneFormat, RegExp][] = [
  ['mitsuba', /<scene[\s>]/],
  ['pbrt', /^[ \t]*(WorldBegin|AttributeBegin|LookAt\s|(Camera|Film|Integrator|Sampler|Shape|Include)\s+")/m],
  ['obj', /^[ \t]*(v[ \t]+[-+.\d]|mtllib\s)/m],
];

const OTHER_MODELS = /^(fbx|blend|dae|3ds|max|stl|usd[acz]?|abc|c4d|skp|ma|mb|step|stp|3mf|x3d|wrl)$/;
const [SIGNATURE_BYTES, SNIFFED_BYTES] = [4, 16_384];

function whyUnknown(extension: string): string {
  if (OTHER_MODELS.test(extension)) return `.${extension} files are not supported; export the model as glTF`;
  if (/^(7z|rar|tar|tgz)$/.test(extension)) return 'only zip archives are read; unpack this and name the scene inside';
  if (extension === 'mtl') return 'this holds only materials; name the .obj file that uses it';
  const known = [...FORMAT_OF_EXTENSION.keys()].map((name) => `.${name}`).join(', ');
  return `not a scene in a known format (${known}, or a .zip of one)`;
}

/** Tells a scene's format from its opening bytes and its extension, in any letter case and before any ".gz". */
export function detectFormat({ path, bytes }: SourceFile): SceneFormat {
  if (bytes.length === 0) throw new InputError(path, 'the file is empty');
  const extension = /\.([^./]+?)(\.gz)?$/.exec(path.toLowerCase())?.[1] ?? '';
  // The zeros in a binary file's numbers could make it pass for UTF-16.
  const isBinary = /^(glTF|ply[\r\n])/.test(String.fromCharCode(...bytes.subarray(0, 4)));
  const head = decodeText({ path, bytes: bytes.subarray(0, isBinary ? SIGNATURE_BYTES : SNIFFED_BYTES) });
  if (head.startsWith('version https://git-lfs')) {
    throw new InputError(path, 'this is a Git LFS pointer, not the scene: run "git lfs pull"');
  }
  if (/^\s*<(!doctype html|html[\s>])/i.test(head)) throw new InputError(path, 'this is a web page, not a scene');
  const matching = (patterns: [SceneFormat, RegExp][]): SceneFormat | undefined =>
    patterns.find(([, pattern]) => pattern.test(head))?.[0];
  const format =
    matching(SIGNATURES) ??
    FORMAT_OF_EXTENSION.get(extension) ??
    (OTHER_MODELS.test(extension) ? undefined : matching(HINTS));
  if (!format) throw new InputError(path, whyUnknown(extension));
  return format;
}
