import type { Material as GltfMaterial } from '@gltf-transform/core';
import {
  KHRMaterialsEmissiveStrength,
  KHRMaterialsIOR,
  KHRMaterialsSpecular,
  KHRMaterialsUnlit,
} from '@gltf-transform/extensions';
import type { Material } from '../../../scene/material.ts';
import type { Rgb } from '../../../scene/math.ts';
import { writeExtras } from '../extras.ts';
import { type Job, LAYER_WRITERS } from './layers.ts';
import type { Output } from './output.ts';
import { colorTerms, createSlotWriter, factorsOf, normalTerms, scalarTerm, UNUSED } from './slots.ts';
import type { ImageWriter, UvSource } from './textures.ts';

export interface WrittenMaterial {
  material: GltfMaterial;
  /** What the TEXCOORD attributes of its meshes must hold. */
  uvSources: UvSource[];
  isTextured: boolean;
  isAnisotropic: boolean;
  vertexAlpha: boolean;
}

const UNBOUNDED = Number.POSITIVE_INFINITY;

async function writeBaseColor({ source, target, slot }: Job): Promise<void> {
  const [color, alpha] = [
    colorTerms(source.baseColor, source.baseColorMap),
    scalarTerm(source.opacity, source.opacityMap),
  ];
  target.setBaseColorFactor([...factorsOf(color), alpha.factor]);
  if (source.alphaCutoff !== undefined) target.setAlphaMode('MASK').setAlphaCutoff(source.alphaCutoff);
  else if (source.opacity < 1 || source.opacityMap || source.vertexAlpha) target.setAlphaMode('BLEND');
  await slot([...color, alpha], true, (image) => target.setBaseColorTexture(image).getBaseColorTextureInfo());
}

async function writeSurface({ source, target, slot }: Job): Promise<void> {
  const [roughness, metallic] = [
    scalarTerm(source.roughness, source.roughnessMap),
    scalarTerm(source.metallic, source.metallicMap),
  ];
  target.setRoughnessFactor(roughness.factor).setMetallicFactor(metallic.factor);
  await slot([UNUSED, roughness, metallic], false, (image) =>
    target.setMetallicRoughnessTexture(image).getMetallicRoughnessTextureInfo(),
  );
  const normals = normalTerms(source.normalMap, source.normalScale, source.normalGreen);
  await slot(normals.terms, false, (image) =>
    target.setNormalTexture(image).setNormalScale(normals.scale).getNormalTextureInfo(),
  );
}

async function writeEmission({ source, target, document, slot }: Job): Promise<void> {
  if (!source.emission.some((value) => value > 0)) return;
  const terms = colorTerms(source.emission, source.emissionMap, UNBOUNDED);
  const strength = Math.max(1, ...factorsOf(terms));
  target
    .setEmissiveFactor(factorsOf(terms).map((value) => value / strength) as Rgb)
    .setDoubleSided(source.emitsBothSides);
  if (strength > 1) {
    const extension = document.createExtension(KHRMaterialsEmissiveStrength).createEmissiveStrength();
    target.setExtension(extension.extensionName, extension.setEmissiveStrength(strength));
  }
  await slot(terms, true, (image) => target.setEmissiveTexture(image).getEmissiveTextureInfo());
}

const isPlainGlass = ({ transmission, transmissionMap, specularOnGlass }: Material): boolean =>
  transmission >= 1 && !transmissionMap && !specularOnGlass;

async function writeDielectric({ source, target, document, slot }: Job): Promise<void> {
  if (source.ior !== 1.5) {
    const ior = document.createExtension(KHRMaterialsIOR).createIOR();
    target.setExtension(ior.extensionName, ior.setIOR(Math.max(1, source.ior)));
  }
  // Plain glass has no use for them, and glTF would apply them to it.
  if (isPlainGlass(source)) return;
  const strength = scalarTerm(source.specular, source.specularMap);
  const color = colorTerms(source.specularColor, source.specularColorMap, UNBOUNDED);
  if ([strength, ...color].every(({ factor, map }) => factor === 1 && !map)) return;
  const specular = document.createExtension(KHRMaterialsSpecular).createSpecular();
  target.setExtension(
    specular.extensionName,
    specular.setSpecularFactor(strength.factor).setSpecularColorFactor(factorsOf(color)),
  );
  await slot([UNUSED, UNUSED, UNUSED, strength], false, (image) =>
    specular.setSpecularTexture(image).getSpecularTextureInfo(),
  );
  await slot(color, true, (image) => specular.setSpecularColorTexture(image).getSpecularColorTextureInfo());
}

/** @param uvSources Those of the materials that it will share a mesh with. It adds what it needs. */
export async function writeMaterial(
  source: Material,
  writeImage: ImageWriter,
  output: Output,
  uvSources: UvSource[] = [{ uvSet: 0 }],
): Promise<WrittenMaterial> {
  const { document } = output;
  const target = document.createMaterial(source.name).setDoubleSided(true);
  const job = { source, target, document, slot: createSlotWriter(source.name, uvSources, writeImage, output) };
  await writeBaseColor(job);
  if (source.unlit) {
    target
      .setMetallicFactor(0)
      .setExtension('KHR_materials_unlit', document.createExtension(KHRMaterialsUnlit).createUnlit());
  } else {
    for (const write of [writeSurface, writeEmission, writeDielectric, ...LAYER_WRITERS]) await write(job);
  }

  if (source.bumpMap) output.warn('glTF has no bump maps, so they are left out.');
  if (source.mixParts) output.warn('glTF has no mixed materials, so their parameters are blended.');
  if (source.ior < 1) output.warn('Indices of refraction below 1 are raised to 1, the least that glTF allows.');
  const clearcoatIor = source.clearcoat > 0 && source.clearcoatIor !== 1.5 ? source.clearcoatIor : undefined;
  if (source.varnished) output.warn('Other programs will show varnished materials as plain plastic, which is paler.');
  if (clearcoatIor) output.warn('Other programs will give every clear coat an index of 1.5.');
  if (source.vertexEmission) output.warn('glTF has no vertex colours on emission, so such surfaces glow evenly.');
  const isShapedGlass = source.transmission > 0 && target.getExtension('KHR_materials_specular') !== null;
  const specularOnGlass = isShapedGlass && !source.specularOnGlass ? false : undefined;
  const specularAbsorbs = (isShapedGlass && source.specularOnGlass && source.specularAbsorbs) || undefined;
  if (specularAbsorbs) output.warn('Other programs will pass the light that dimly reflecting glass absorbs.');
  const specular = isPlainGlass(source) && source.specular !== 1 ? source.specular : undefined;
  writeExtras(target, {
    specular,
    varnished: source.varnished || undefined,
    clearcoatIor,
    specularOnGlass,
    specularAbsorbs,
  });
  const isTextured = Object.values(source).some((value) => value?.texture && value !== source.bumpMap);
  return {
    material: target,
    uvSources,
    isTextured,
    isAnisotropic: Boolean(source.anisotropy),
    vertexAlpha: source.vertexAlpha,
  };
}
