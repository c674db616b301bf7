import { loadGltf } from '../../../src/formats/gltf/load.ts';
import { nodeCodecs } from '../../../src/node/images-codecs.ts';
import { cross, determinant, normalize, scale, subtract, transformPoint } from '../../../src/scene/math.ts';
import { memoryContext } from '../memory-context.ts';

const COMPONENT_TYPES = {
  Int8Array: 5120,
  Uint8Array: 5121,
  Int16Array: 5122,
  Uint16Array: 5123,
  Uint32Array: 5125,
  Float32Array: 5126,
};
const SIZES = { SCALAR: 1, VEC2: 2, VEC3: 3, VEC4: 4, MAT4: 16 };

export const dataUri = (array) =>
  `data:application/octet-stream;base64,${Buffer.from(array.buffer, array.byteOffset, array.byteLength).toString('base64')}`;

/** A glTF of one triangle, written without the library under test, with ways to add to it. */
export function triangleFile() {
  const json = { asset: { version: '2.0' }, buffers: [], bufferViews: [], accessors: [] };
  const view = (array) => {
    const { byteLength } = array;
    return (
      json.bufferViews.push({ buffer: json.buffers.push({ uri: dataUri(array), byteLength }) - 1, byteLength }) - 1
    );
  };
  const accessor = (type, values, fields = {}) => {
    const array = Array.isArray(values) ? new Float32Array(values) : values;
    const componentType = COMPONENT_TYPES[array.constructor.name];
    return (
      json.accessors.push({
        bufferView: view(array),
        type,
        componentType,
        count: array.length / SIZES[type],
        ...fields,
      }) - 1
    );
  };
  const primitive = { attributes: { POSITION: accessor('VEC3', [0, 0, 0, 1, 0, 0, 0, 1, 0]) } };
  const node = { mesh: 0 };
  Object.assign(json, { meshes: [{ primitives: [primitive] }], nodes: [node] });
  return { json, view, accessor, primitive, node };
}

/** Loads JSON or bytes with `files` beside them, and puts the warnings in the scene. */
export async function load(content, files = {}) {
  const context = memoryContext({
    ...files,
    'a.gltf': content instanceof Uint8Array ? content : JSON.stringify(content),
  });
  return { ...(await loadGltf(context.file('a.gltf'), context)), warnings: context.warnings };
}

export const png = (width, height, texels) =>
  nodeCodecs.encodeRaster({ width, height, channels: 4, data: Uint8Array.from(texels) }, 'png');

export const rounded = (values) => Array.from(values, (value) => Math.round(value * 1e4) / 1e4 + 0);

export function worldCorners({ mesh, transform }) {
  return Array.from(mesh.indices, (vertex) =>
    transformPoint(transform, [...mesh.positions.subarray(3 * vertex, 3 * vertex + 3)]),
  );
}

/** The normal on the front side of each triangle, in the world. */
export function frontNormals(instance) {
  const corners = worldCorners(instance);
  return Array.from({ length: corners.length / 3 }, (_, t) => {
    const [a, b, c] = corners.slice(3 * t, 3 * t + 3);
    return rounded(scale(normalize(cross(subtract(b, a), subtract(c, a))), Math.sign(determinant(instance.transform))));
  });
}

/** Names what is wrong with a scene: a number that is not finite, or arrays that don't agree. */
export function faultsOf(scene) {
  const faults = new Set();
  const seen = new Set();
  const visit = (value, key) => {
    if (typeof value === 'number' && !Number.isFinite(value) && !(key === 'attenuationDistance' && value > 0))
      faults.add(key);
    if (typeof value !== 'object' || value === null || seen.has(value)) return;
    seen.add(value);
    if (value instanceof Float32Array && !value.every(Number.isFinite)) faults.add(key);
    if (!ArrayBuffer.isView(value))
      for (const [name, child] of Object.entries(value)) visit(child, Array.isArray(value) ? key : name);
  };
  visit(scene, 'scene');
  for (const { positions, indices, normals, colors, uvs = [] } of new Set(scene.instances.map(({ mesh }) => mesh))) {
    const vertices = positions.length / 3;
    if (indices.length % 3 || indices.some((index) => index >= vertices)) faults.add('indices');
    if (normals && normals.length !== 3 * vertices) faults.add('normals');
    if (colors && colors.length !== 4 * vertices) faults.add('colors');
    if (uvs.some((set) => set.length !== 2 * vertices)) faults.add('uvs');
  }
  return [...faults];
}
