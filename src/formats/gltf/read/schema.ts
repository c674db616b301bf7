import type { GLTF } from '@gltf-transform/core';
import { quote, type Report } from '../report.ts';
import {
  count,
  extras,
  flag,
  indexOf,
  isObject,
  listOf,
  mapOf,
  name,
  number,
  oneOf,
  record,
  text,
  vector,
} from './rules.ts';

const accessorIndex = indexOf('accessors');
const viewIndex = indexOf('bufferViews');
const nodeIndex = indexOf('nodes');

const meshopt = record(
  { byteOffset: count, filter: oneOf('NONE', 'OCTAHEDRAL', 'QUATERNION', 'EXPONENTIAL', 'COLOR') },
  {
    buffer: indexOf('buffers'),
    byteLength: count,
    byteStride: count,
    count,
    mode: oneOf('ATTRIBUTES', 'TRIANGLES', 'INDICES'),
  },
);

const bufferView = record(
  {
    byteOffset: count,
    byteStride: count,
    extensions: record({ EXT_meshopt_compression: meshopt, KHR_meshopt_compression: meshopt }),
  },
  { buffer: indexOf('buffers'), byteLength: count },
);

const sparse = record(
  {},
  {
    count,
    indices: record({ byteOffset: count }, { bufferView: viewIndex, componentType: oneOf(5121, 5123, 5125) }),
    values: record({ byteOffset: count }, { bufferView: viewIndex }),
  },
);

const accessor = record(
  { bufferView: viewIndex, byteOffset: count, normalized: flag, sparse },
  {
    count,
    componentType: oneOf(5120, 5121, 5122, 5123, 5125, 5126),
    type: oneOf('SCALAR', 'VEC2', 'VEC3', 'VEC4', 'MAT2', 'MAT3', 'MAT4'),
  },
);

const imageSource = record({ source: indexOf('images') });
const texture = record({
  source: indexOf('images'),
  sampler: indexOf('samplers'),
  extensions: record({ EXT_texture_webp: imageSource, KHR_texture_basisu: imageSource }),
});

const uvTransform = record({ offset: vector(2), rotation: number, scale: vector(2), texCoord: count });
const map = record(
  { texCoord: count, scale: number, extensions: record({ KHR_texture_transform: uvTransform }) },
  { index: indexOf('textures') },
);

const material = record({
  name,
  extras,
  alphaMode: oneOf('OPAQUE', 'MASK', 'BLEND'),
  alphaCutoff: number,
  doubleSided: flag,
  emissiveFactor: vector(3),
  emissiveTexture: map,
  normalTexture: map,
  pbrMetallicRoughness: record({
    baseColorFactor: vector(4),
    baseColorTexture: map,
    metallicFactor: number,
    roughnessFactor: number,
    metallicRoughnessTexture: map,
  }),
  extensions: record({
    KHR_materials_anisotropy: record({
      anisotropyStrength: number,
      anisotropyRotation: number,
      anisotropyTexture: map,
    }),
    KHR_materials_clearcoat: record({
      clearcoatFactor: number,
      clearcoatTexture: map,
      clearcoatRoughnessFactor: number,
      clearcoatRoughnessTexture: map,
      clearcoatNormalTexture: map,
      extensions: record({ KHR_materials_clearcoat_ior: record({ clearcoatIor: number }) }),
    }),
    KHR_materials_diffuse_transmission: record({
      diffuseTransmissionFactor: number,
      diffuseTransmissionTexture: map,
      diffuseTransmissionColorFactor: vector(3),
      diffuseTransmissionColorTexture: map,
    }),
    KHR_materials_dispersion: record({ dispersion: number }),
    KHR_materials_emissive_strength: record({ emissiveStrength: number }),
    KHR_materials_ior: record({ ior: number }),
    KHR_materials_iridescence: record({
      iridescenceFactor: number,
      iridescenceTexture: map,
      iridescenceIor: number,
      iridescenceThicknessMinimum: number,
      iridescenceThicknessMaximum: number,
      iridescenceThicknessTexture: map,
    }),
    KHR_materials_pbrSpecularGlossiness: record({
      diffuseFactor: vector(4),
      diffuseTexture: map,
      specularFactor: vector(3),
      glossinessFactor: number,
      specularGlossinessTexture: map,
    }),
    KHR_materials_sheen: record({
      sheenColorFactor: vector(3),
      sheenColorTexture: map,
      sheenRoughnessFactor: number,
      sheenRoughnessTexture: map,
    }),
    KHR_materials_specular: record({
      specularFactor: number,
      specularTexture: map,
      specularColorFactor: vector(3),
      specularColorTexture: map,
    }),
    KHR_materials_transmission: record({ transmissionFactor: number, transmissionTexture: map }),
    KHR_materials_unlit: record({}),
    KHR_materials_volume: record({
      thicknessFactor: number,
      attenuationColor: vector(3),
      attenuationDistance: (value) => (typeof value === 'number' ? value : 0),
    }),
  }),
});

const SEMANTICS = /^(POSITION|NORMAL|TANGENT|COLOR_0|(TEXCOORD|JOINTS|WEIGHTS)_\d)$/;
const attributes = mapOf(SEMANTICS, accessorIndex);
const draco = record({}, { bufferView: viewIndex, attributes: mapOf(SEMANTICS, count) });
const mapping = record(
  {},
  { material: indexOf('materials'), variants: listOf(indexOf('extensions', 'KHR_materials_variants', 'variants')) },
);
const primitive = record(
  {
    indices: accessorIndex,
    material: indexOf('materials'),
    mode: oneOf(0, 1, 2, 3, 4, 5, 6),
    targets: listOf(attributes),
    extensions: record({
      KHR_draco_mesh_compression: draco,
      KHR_materials_variants: record({}, { mappings: listOf(mapping) }),
    }),
  },
  { attributes },
);

const camera = record(
  {
    name,
    extras,
    perspective: record({ aspectRatio: number, znear: number }, { yfov: number }),
    orthographic: record({ znear: number }, { xmag: number, ymag: number }),
  },
  { type: oneOf('perspective', 'orthographic') },
);

const light = record(
  {
    name,
    extras,
    color: vector(3),
    intensity: number,
    range: number,
    spot: record({ innerConeAngle: number, outerConeAngle: number }),
  },
  { type: oneOf('point', 'spot', 'directional') },
);

const node = record({
  name,
  children: listOf(nodeIndex),
  matrix: vector(16),
  translation: vector(3),
  rotation: vector(4),
  scale: vector(3),
  mesh: indexOf('meshes'),
  camera: indexOf('cameras'),
  skin: indexOf('skins'),
  weights: listOf(number),
  extensions: record({
    EXT_mesh_gpu_instancing: record({}, { attributes: mapOf(/^(TRANSLATION|ROTATION|SCALE)$/, accessorIndex) }),
    EXT_lights_ies: record(
      { multiplier: number, color: vector(3) },
      { light: indexOf('extensions', 'EXT_lights_ies', 'lights') },
    ),
    KHR_lights_punctual: record({}, { light: indexOf('extensions', 'KHR_lights_punctual', 'lights') }),
    KHR_node_visibility: record({ visible: flag }),
  }),
});

const target = record(
  { node: nodeIndex, extensions: record({ KHR_animation_pointer: record({}, { pointer: text }) }) },
  { path: text },
);
const animation = record({
  channels: listOf(record({}, { sampler: count, target })),
  samplers: listOf(
    record({ interpolation: oneOf('STEP', 'LINEAR', 'CUBICSPLINE') }, { input: accessorIndex, output: accessorIndex }),
  ),
});

const header = record(
  { extensionsUsed: listOf(text), extensionsRequired: listOf(text) },
  { asset: record({}, { version: (value) => String(typeof value === 'object' ? '' : value) }) },
);

const body = record({
  buffers: listOf(record({ uri: text })),
  bufferViews: listOf(bufferView),
  accessors: listOf(accessor),
  images: listOf(record({ name, uri: text, bufferView: viewIndex })),
  samplers: listOf(record({ magFilter: count, wrapS: count, wrapT: count })),
  textures: listOf(texture),
  materials: listOf(material),
  meshes: listOf(record({ name, weights: listOf(number) }, { primitives: listOf(primitive) })),
  cameras: listOf(camera),
  skins: listOf(record({ inverseBindMatrices: accessorIndex }, { joints: listOf(nodeIndex) })),
  nodes: listOf(node),
  animations: listOf(animation),
  scenes: listOf(record({ extras, nodes: listOf(nodeIndex) })),
  scene: indexOf('scenes'),
  extensions: record({
    EXT_lights_ies: record({ lights: listOf(record({ name, uri: text, bufferView: viewIndex })) }),
    KHR_lights_punctual: record({ lights: listOf(light) }),
    KHR_materials_variants: record({ variants: listOf(record({ name })) }),
  }),
});

/** The version and the declared extensions, which decide whether the rest can be understood. */
export function checkHeader(root: unknown, report: Report): GLTF.IGLTF {
  if (!isObject(root) || !root.asset) report.refuse('not a glTF file: it has no "asset"');
  const json = header(root, '', { root, report, extensions: new Set() }) as GLTF.IGLTF;
  const { version } = json.asset;
  if (!/^2(\.|$)/.test(version)) report.refuse(`glTF version ${quote(version)} is not supported; convert it to 2.0`);
  return json;
}

/**
 * A copy of the parts of the JSON that affect the picture, with every type and index checked.
 * Its `extensionsUsed` lists what the objects really carry, declared or not.
 */
export function checkSchema(root: unknown, report: Report): GLTF.IGLTF {
  const extensions = new Set<string>();
  const json = body(root, '', { root, report, extensions }) as GLTF.IGLTF;
  json.cameras?.forEach((entry, index) => {
    if (!entry[entry.type]) report.refuse(`"${entry.type}" is missing`, `cameras[${index}]`);
  });
  json.skins?.forEach(({ joints }, index) => {
    if (new Set(joints).size < joints.length) report.refuse('it lists a joint twice', `skins[${index}]`);
  });
  return { ...json, asset: { version: '2.0' }, extensionsUsed: [...extensions], nodes: json.nodes ?? [] };
}
