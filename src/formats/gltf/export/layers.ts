// The material extensions that add to the metallic-roughness model.
import type { Document, Material as GltfMaterial } from '@gltf-transform/core';
import {
  KHRMaterialsAnisotropy,
  KHRMaterialsClearcoat,
  KHRMaterialsDiffuseTransmission,
  KHRMaterialsDispersion,
  KHRMaterialsIridescence,
  KHRMaterialsSheen,
  KHRMaterialsTransmission,
  KHRMaterialsVolume,
} from '@gltf-transform/extensions';
import type { Material } from '../../../scene/material.ts';
import { colorTerms, factorsOf, normalTerms, type SlotWriter, scalarTerm, UNUSED, vectorTerms } from './slots.ts';

export interface Job {
  source: Material;
  target: GltfMaterial;
  document: Document;
  slot: SlotWriter;
}

async function writeGlass({ source, target, document, slot }: Job): Promise<void> {
  if (!(source.transmission > 0)) return;
  const share = scalarTerm(source.transmission, source.transmissionMap);
  const glass = document.createExtension(KHRMaterialsTransmission).createTransmission();
  target.setExtension(glass.extensionName, glass.setTransmissionFactor(share.factor));
  await slot([share], false, (image) => glass.setTransmissionTexture(image).getTransmissionTextureInfo());
}

async function writeTranslucency({ source, target, document, slot }: Job): Promise<void> {
  if (!source.diffuseTransmission) return;
  const share = scalarTerm(source.diffuseTransmission, source.diffuseTransmissionMap);
  const color = colorTerms(source.diffuseTransmissionColor ?? [1, 1, 1], source.diffuseTransmissionColorMap);
  const layer = document.createExtension(KHRMaterialsDiffuseTransmission).createDiffuseTransmission();
  layer.setDiffuseTransmissionFactor(share.factor).setDiffuseTransmissionColorFactor(factorsOf(color));
  target.setExtension(layer.extensionName, layer);
  await slot([UNUSED, UNUSED, UNUSED, share], false, (image) =>
    layer.setDiffuseTransmissionTexture(image).getDiffuseTransmissionTextureInfo(),
  );
  await slot(color, true, (image) =>
    layer.setDiffuseTransmissionColorTexture(image).getDiffuseTransmissionColorTextureInfo(),
  );
}

async function writeVolume({ source, target, document }: Job): Promise<void> {
  const { transmission, diffuseTransmission, attenuationDistance, dispersion = 0 } = source;
  if (source.thin || !(transmission > 0 || (diffuseTransmission && Number.isFinite(attenuationDistance)))) return;
  // A solid has an inside, so glTF wants it one-sided.
  target.setDoubleSided(source.emitsBothSides && source.emission.some((value) => value > 0));
  // Any thickness above 0 marks a solid; ray tracers measure the real one.
  const volume = document.createExtension(KHRMaterialsVolume).createVolume().setThicknessFactor(1);
  if (attenuationDistance > 0) volume.setAttenuationDistance(attenuationDistance);
  target.setExtension(volume.extensionName, volume.setAttenuationColor(factorsOf(colorTerms(source.attenuationColor))));
  if (!(dispersion > 0)) return;
  const spread = document.createExtension(KHRMaterialsDispersion).createDispersion();
  target.setExtension(spread.extensionName, spread.setDispersion(dispersion));
}

async function writeClearcoat({ source, target, document, slot }: Job): Promise<void> {
  if (!(source.clearcoat > 0)) return;
  const strength = scalarTerm(source.clearcoat, source.clearcoatMap);
  const roughness = scalarTerm(source.clearcoatRoughness, source.clearcoatRoughnessMap);
  const coat = document.createExtension(KHRMaterialsClearcoat).createClearcoat();
  coat.setClearcoatFactor(strength.factor).setClearcoatRoughnessFactor(roughness.factor);
  const normals = normalTerms(source.clearcoatNormalMap, source.clearcoatNormalScale ?? 1, source.clearcoatNormalGreen);
  target.setExtension(coat.extensionName, coat.setClearcoatNormalScale(normals.scale));
  await slot([strength], false, (image) => coat.setClearcoatTexture(image).getClearcoatTextureInfo());
  await slot([UNUSED, roughness], false, (image) =>
    coat.setClearcoatRoughnessTexture(image).getClearcoatRoughnessTextureInfo(),
  );
  await slot(normals.terms, false, (image) => coat.setClearcoatNormalTexture(image).getClearcoatNormalTextureInfo());
}

async function writeSheen({ source, target, document, slot }: Job): Promise<void> {
  if (!source.sheenColor?.some((value) => value > 0)) return;
  const color = colorTerms(source.sheenColor, source.sheenColorMap);
  const roughness = scalarTerm(source.sheenRoughness ?? 0, source.sheenRoughnessMap);
  const sheen = document.createExtension(KHRMaterialsSheen).createSheen();
  sheen.setSheenColorFactor(factorsOf(color)).setSheenRoughnessFactor(roughness.factor);
  target.setExtension(sheen.extensionName, sheen);
  await slot(color, true, (image) => sheen.setSheenColorTexture(image).getSheenColorTextureInfo());
  await slot([UNUSED, UNUSED, UNUSED, roughness], false, (image) =>
    sheen.setSheenRoughnessTexture(image).getSheenRoughnessTextureInfo(),
  );
}

async function writeAnisotropy({ source, target, document, slot }: Job): Promise<void> {
  if (!source.anisotropy) return;
  const grain = document.createExtension(KHRMaterialsAnisotropy).createAnisotropy();
  grain
    .setAnisotropyStrength(scalarTerm(source.anisotropy).factor)
    .setAnisotropyRotation(source.anisotropyRotation ?? 0);
  target.setExtension(grain.extensionName, grain);
  await slot(vectorTerms(source.anisotropyMap), false, (image) =>
    grain.setAnisotropyTexture(image).getAnisotropyTextureInfo(),
  );
}

async function writeIridescence({ source, target, document, slot }: Job): Promise<void> {
  const { iridescence, iridescenceIor, iridescenceThickness, iridescenceThinnest, iridescenceThicknessMap } = source;
  if (!iridescence) return;
  const share = scalarTerm(iridescence, source.iridescenceMap);
  // What is absent has the same default in glTF.
  const film = document.createExtension(KHRMaterialsIridescence).createIridescence();
  if (iridescenceIor !== undefined) film.setIridescenceIOR(Math.max(1, iridescenceIor));
  if (iridescenceThickness !== undefined) film.setIridescenceThicknessMaximum(Math.max(0, iridescenceThickness));
  if (iridescenceThinnest !== undefined && iridescenceThicknessMap)
    film.setIridescenceThicknessMinimum(Math.max(0, iridescenceThinnest));
  target.setExtension(film.extensionName, film.setIridescenceFactor(share.factor));
  await slot([share], false, (image) => film.setIridescenceTexture(image).getIridescenceTextureInfo());
  await slot([UNUSED, scalarTerm(1, iridescenceThicknessMap)], false, (image) =>
    film.setIridescenceThicknessTexture(image).getIridescenceThicknessTextureInfo(),
  );
}

export const LAYER_WRITERS = [
  writeGlass,
  writeTranslucency,
  writeVolume,
  writeClearcoat,
  writeSheen,
  writeAnisotropy,
  writeIridescence,
];
