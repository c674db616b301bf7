import { deflateSync } from 'node:zlib';
import { loadMitsuba } from '../../../src/formats/mitsuba/load.ts';
import { loadWith } from '../obj/helpers.ts';

export const wrap = (body, version = '3.0.0') => `<scene version="${version}">${body}</scene>`;
export const load = (body, files = {}, version = undefined) =>
  loadWith(loadMitsuba, { 'a.xml': wrap(body, version), ...files });

/** Plain parameters from an object: numbers, booleans, strings, and arrays for colours. */
export function parameters(values) {
  const tags = { number: 'float', boolean: 'boolean', string: 'string', object: 'rgb' };
  return Object.entries(values)
    .map(([name, value]) => `<${tags[typeof value]} name="${name}" value="${value}"/>`)
    .join('');
}

/** `kind` is "tag type" or "tag type name". */
export function plugin(kind, values = {}, ...inner) {
  const [tag, type, name] = kind.split(' ');
  return `<${tag} type="${type}"${name ? ` name="${name}"` : ''}>${parameters(values)}${inner.join('')}</${tag}>`;
}

export const toWorld = (steps) => `<transform name="to_world">${steps}</transform>`;

const bytesOf = (Type, values) => Buffer.from(Type.from(values).buffer);

/** One triangle with UVs at height `z`, before compression. */
export function meshData({ z = 0, version = 4, doubles = false, counts = [3, 1], indices = [0, 1, 2] } = {}) {
  return Buffer.concat([
    bytesOf(Uint32Array, [0x2 | (doubles ? 0x2000 : 0x1000)]),
    Buffer.from(version === 4 ? 'mesh\0' : ''),
    bytesOf(BigUint64Array, counts.map(BigInt)),
    bytesOf(doubles ? Float64Array : Float32Array, [0, 0, z, 1, 0, z, 0, 1, z, 0, 0, 1, 0, 0, 0.25]),
    bytesOf(Uint32Array, indices),
  ]);
}

export function serialized(meshes, version = 4) {
  const parts = meshes.map((data) => Buffer.concat([bytesOf(Uint16Array, [0x041c, version]), deflateSync(data)]));
  const offsets = parts.map((_, i) => Buffer.concat(parts.slice(0, i)).length);
  const table = version === 4 ? bytesOf(BigUint64Array, offsets.map(BigInt)) : bytesOf(Uint32Array, offsets);
  return Buffer.concat([...parts, table, bytesOf(Uint32Array, [parts.length])]);
}
