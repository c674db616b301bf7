import { posix } from 'node:path';
import { createContext } from '../../src/formats/create-context.ts';
import { decodeImage } from '../../src/formats/images/decode.ts';
import { nodeCodecs } from '../../src/node/images-codecs.ts';

const toBytes = (content) => (typeof content === 'string' ? new TextEncoder().encode(content) : content);

/** A platform over `{ 'folder/name.ext': text or bytes }`, given as an object or a Map. */
export function memoryPlatform(contents = {}) {
  const stored = contents instanceof Map ? contents : new Map(Object.entries(contents));
  const list = async (folder) => {
    const prefix = folder === '.' ? '' : `${folder}/`;
    const inside = [...stored.keys()].filter((path) => path.startsWith(prefix));
    return [...new Set(inside.map((path) => path.slice(prefix.length).split('/')[0]))];
  };
  const find = async (spelled) => {
    const path = posix.normalize(spelled);
    if (stored.has(path)) return { kind: 'file', path };
    return (await list(path)).length > 0 ? { kind: 'folder', path } : { kind: 'absent' };
  };
  return {
    files: { find, list, read: async (path) => toBytes(stored.get(path)) },
    decodeImage: (file, srgb) => decodeImage(file, srgb, nodeCodecs),
    file: (path) => ({ path, bytes: toBytes(stored.get(path)) }),
  };
}

/**
 * The real LoadContext over files in memory, with `warnings` and `file(path)` beside it.
 * @example
 * const context = memoryContext({ 'a.obj': 'mtllib a.mtl', 'a.mtl': 'newmtl red' });
 * const scene = await loadObj(context.file('a.obj'), context);
 * expect(context.warnings).toEqual([]);
 */
export function memoryContext(contents = {}, options = {}) {
  const platform = memoryPlatform(contents);
  return { ...createContext(platform, options), file: platform.file };
}
