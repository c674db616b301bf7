import { describe, expect, it } from 'vitest';
import { nodeCodecs } from '../../../src/node/images-codecs.ts';
import { translation } from '../../../src/scene/math.ts';
import { dataUri, load, png, rounded, triangleFile } from './build.ts';

const image = await png(1, 1, [10, 20, 30, 51]);
const MAP = { index: 0 };

async function loadMaterial(material, change = () => {}, files = { 'my map.png': image }) {
  const file = triangleFile();
  file.primitive.material = 0;
  file.primitive.attributes.TEXCOORD_0 = file.accessor('VEC2', [0, 0, 1, 0, 0, 1]);
  Object.assign(file.json, { materials: [material], textures: [{ source: 0 }], images: [{ uri: 'my%20map.png' }] });
  change(file);
  const { instances, warnings } = await load(file.json, files);
  return { ...instances[0], warnings };
}

describe('glTF materials', () => {
  it('reads the layers from their channels, also if the file requires them', async () => {
    const extensions = {
      KHR_materials_sheen: { sheenColorTexture: MAP, sheenRoughnessTexture: MAP },
      KHR_materials_iridescence: { iridescenceFactor: 1, iridescenceThicknessTexture: MAP },
      KHR_materials_anisotropy: { anisotropyTexture: MAP },
      KHR_materials_diffuse_transmission: { diffuseTransmissionTexture: MAP, diffuseTransmissionColorTexture: MAP },
      KHR_materials_clearcoat: {
        clearcoatNormalTexture: { ...MAP, scale: 3 },
        extensions: { KHR_materials_clearcoat_ior: { clearcoatIor: 1.25 } },
      },
    };
    const { material, warnings } = await loadMaterial({ extensions }, ({ json }) => {
      json.extensionsRequired = Object.keys(extensions);
    });
    expect(warnings).toEqual([]);
    expect(material).toMatchObject({
      sheenColorMap: { texture: { srgb: true } },
      sheenRoughnessMap: { channel: 3 },
      iridescenceThicknessMap: { channel: 1, texture: { srgb: false } },
      iridescenceThickness: 400,
      anisotropyMap: { texture: { srgb: false } },
      diffuseTransmissionMap: { channel: 3 },
      diffuseTransmissionColorMap: { texture: { srgb: true } },
      clearcoatNormalScale: 3,
      clearcoatIor: 1.25,
    });
  });

  it('reads each map from its channel, in its colour space', async () => {
    const { material, warnings } = await loadMaterial({
      alphaMode: 'MASK',
      pbrMetallicRoughness: { baseColorTexture: MAP, metallicRoughnessTexture: MAP },
      normalTexture: { ...MAP, scale: 2 },
      extensions: {
        KHR_materials_specular: { specularTexture: MAP, specularColorTexture: MAP },
        KHR_materials_clearcoat: { clearcoatFactor: 0.5, clearcoatRoughnessTexture: MAP },
      },
    });
    const [colour, linear] = [{ texture: { srgb: true } }, { texture: { srgb: false } }];
    expect(material).toMatchObject({
      ...{ baseColorMap: colour, specularColorMap: colour, normalMap: linear, normalScale: 2 },
      ...{ opacityMap: { channel: 3 }, alphaCutoff: 0.5, vertexAlpha: true, clearcoat: 0.5 },
      ...{ roughnessMap: { ...linear, channel: 1 }, metallicMap: { ...linear, channel: 2 } },
      ...{ specularMap: { channel: 3 }, clearcoatRoughnessMap: { ...linear, channel: 1 } },
    });
    expect(warnings).toEqual([]);
  });

  const transmission = { KHR_materials_transmission: { transmissionFactor: 1 } };
  const volume = { thicknessFactor: 1, attenuationDistance: 2, attenuationColor: [1, 0.5, 0] };
  const strength = { KHR_materials_emissive_strength: { emissiveStrength: 8 } };
  it.each([
    ['defaults', {}, { baseColor: [1, 1, 1], metallic: 1, roughness: 1, specular: 1, ior: 1.5 }],
    ['opaque', { pbrMetallicRoughness: { baseColorFactor: [1, 1, 1, 0.5] } }, { opacity: 1, vertexAlpha: false }],
    ['blended', { alphaMode: 'BLEND', pbrMetallicRoughness: { baseColorFactor: [1, 1, 1, 0.5] } }, { opacity: 0.5 }],
    [
      'emission',
      { emissiveFactor: [1, 0.5, 0], doubleSided: true, extensions: strength },
      { emission: [8, 4, 0], emitsBothSides: true },
    ],
    [
      'unlit',
      { emissiveFactor: [1, 1, 1], extensions: { KHR_materials_unlit: {} } },
      { unlit: true, emission: [0, 0, 0] },
    ],
    [
      'thin glass',
      { extensions: { ...transmission, KHR_materials_ior: { ior: 1.3 } } },
      { transmission: 1, thin: true, ior: 1.3 },
    ],
    [
      'solid glass',
      { extensions: { ...transmission, KHR_materials_volume: volume } },
      { thin: false, attenuationDistance: 2, attenuationColor: [1, 0.5, 0] },
    ],
  ])('reads %s', async (_, source, expected) => {
    expect((await loadMaterial(source)).material).toMatchObject(expected);
  });

  it('converts specular-glossiness', async () => {
    const legacy = {
      diffuseFactor: [1, 0, 0, 1],
      specularFactor: [0.04, 0.08, 1],
      glossinessFactor: 0.5,
      specularGlossinessTexture: MAP,
    };
    const { material } = await loadMaterial({ extensions: { KHR_materials_pbrSpecularGlossiness: legacy } });
    expect(material).toMatchObject({ baseColor: [1, 0, 0], metallic: 0, roughness: 1, specularColor: [1, 2, 25] });
    expect(material.roughnessMap.texture.data[0] / 255).toBeCloseTo(1 - 0.5 * 0.2, 2);
  });

  it('reads samplers, transforms and a high UV set', async () => {
    const transform = { offset: [5, 6], rotation: Math.PI / 2, scale: [2, 3], texCoord: 4 };
    const baseColorTexture = { ...MAP, extensions: { KHR_texture_transform: transform } };
    const { material, mesh } = await loadMaterial(
      { pbrMetallicRoughness: { baseColorTexture } },
      ({ json, primitive, accessor }) => {
        primitive.attributes.TEXCOORD_4 = accessor('VEC2', [4, 4, 4, 4, 4, 4]);
        json.samplers = [{ wrapS: 33071, wrapT: 33648, magFilter: 9728 }];
        json.textures[0].sampler = 0;
      },
    );
    expect(material.baseColorMap).toMatchObject({ wrapU: 'clamp', wrapV: 'mirror', nearest: true });
    expect(rounded(material.baseColorMap.transform)).toEqual([0, -2, 3, 0, 5, 6]);
    expect(mesh.uvs[material.baseColorMap.uvSet][0]).toBe(4);
  });

  it('prefers an embedded WebP to its fallback', async () => {
    const webp = await nodeCodecs.encodeRaster({ width: 2, height: 1, channels: 3, data: new Uint8Array(6) }, 'webp');
    const { material } = await loadMaterial({ normalTexture: MAP }, ({ json }) => {
      json.images.push({ uri: dataUri(webp) });
      json.textures[0].extensions = { EXT_texture_webp: { source: 1 } };
    });
    expect(material.normalMap.texture.width).toBe(2);
  });

  it('names a missing texture, and does not let its emitter glow all over', async () => {
    const { material, warnings } = await loadMaterial(
      { emissiveFactor: [1, 1, 1], emissiveTexture: MAP },
      undefined,
      {},
    );
    expect(material.emission).toEqual([0, 0, 0]);
    expect(warnings).toEqual([expect.stringContaining('my%20map.png')]);
  });
});

describe('glTF cameras and lights', () => {
  it('reads both cameras, without the scale of their nodes', async () => {
    const { json } = triangleFile();
    json.cameras = [
      { type: 'perspective', perspective: { yfov: Math.PI / 2, znear: 0.5, aspectRatio: 2 } },
      { type: 'orthographic', name: 'plan', orthographic: { xmag: 3, ymag: 2, znear: 0, zfar: 9 } },
    ];
    json.nodes.push({ camera: 0, name: 'eye', scale: [2, 3, 4], translation: [1, 2, 3] }, { camera: 1 });
    const { cameras } = await load(json);
    expect(cameras).toMatchObject([
      { name: 'eye', projection: 'perspective', fov: 90, fovAxis: 'vertical', aspect: 2, near: 0.5 },
      { name: 'plan', projection: 'orthographic', fov: 4, aspect: 1.5 },
    ]);
    expect(rounded(cameras[0].transform)).toEqual(translation([1, 2, 3]));
  });

  it('takes intensities as they stand, and aims lights down -Z', async () => {
    const { json } = triangleFile();
    const lights = [
      { type: 'point', intensity: 10, color: [1, 0.5, 0] },
      { type: 'spot', spot: {} },
      { type: 'directional', intensity: 3 },
    ];
    json.extensions = { KHR_lights_punctual: { lights } };
    const pointingDown = { translation: [0, 4, 0], rotation: [-Math.SQRT1_2, 0, 0, Math.SQRT1_2], scale: [5, 5, 5] };
    json.nodes.push(...lights.map((_, light) => ({ ...pointingDown, extensions: { KHR_lights_punctual: { light } } })));
    const [point, spot, sun] = (await load(json)).lights;
    expect(point).toMatchObject({ position: [0, 4, 0], intensity: [10, 5, 0] });
    expect(spot).toMatchObject({ innerAngle: 0, outerAngle: 45, falloff: 'square' });
    expect(rounded([...spot.direction, ...sun.direction, ...sun.irradiance])).toEqual([0, -1, 0, 0, -1, 0, 3, 3, 3]);
  });
});
