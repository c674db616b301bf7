import {
  EXTMeshGPUInstancing,
  KHRDracoMeshCompression,
  KHRLightsPunctual,
  KHRMaterialsAnisotropy,
  KHRMaterialsClearcoat,
  KHRMaterialsDiffuseTransmission,
  KHRMaterialsDispersion,
  KHRMaterialsEmissiveStrength,
  KHRMaterialsIOR,
  KHRMaterialsIridescence,
  KHRMaterialsPBRSpecularGlossiness,
  KHRMaterialsSheen,
  KHRMaterialsSpecular,
  KHRMaterialsTransmission,
  KHRMaterialsUnlit,
  KHRMaterialsVariants,
  KHRMaterialsVolume,
  KHRNodeVisibility,
  KHRTextureTransform,
} from '@gltf-transform/extensions';
import { quote, type Report } from '../report.ts';

/** Those that glTF Transform reads into the document. */
export const DOCUMENT_EXTENSIONS = [
  EXTMeshGPUInstancing,
  KHRDracoMeshCompression,
  KHRLightsPunctual,
  KHRMaterialsAnisotropy,
  KHRMaterialsClearcoat,
  KHRMaterialsDiffuseTransmission,
  KHRMaterialsDispersion,
  KHRMaterialsEmissiveStrength,
  KHRMaterialsIOR,
  KHRMaterialsIridescence,
  KHRMaterialsPBRSpecularGlossiness,
  KHRMaterialsSheen,
  KHRMaterialsSpecular,
  KHRMaterialsTransmission,
  KHRMaterialsUnlit,
  KHRMaterialsVariants,
  KHRMaterialsVolume,
  KHRNodeVisibility,
  KHRTextureTransform,
];

const SUPPORTED = new Set<string>([
  ...DOCUMENT_EXTENSIONS.map((extension) => extension.EXTENSION_NAME),
  // Resolved before the document is built.
  'EXT_lights_ies',
  'EXT_meshopt_compression',
  'KHR_meshopt_compression',
  'EXT_texture_webp',
  'KHR_texture_basisu',
  'KHR_mesh_quantization',
  'KHR_animation_pointer',
  'KHR_materials_clearcoat_ior',
  // Metadata.
  'KHR_xmp',
  'KHR_xmp_json_ld',
]);

const MOST_NAMED = 20;

export function refuseUnknownExtensions(required: string[], report: Report): void {
  const unknown = required.find((name) => !SUPPORTED.has(name));
  if (unknown !== undefined) report.refuse(`it requires the extension ${quote(unknown)}, which is not supported`);
}

export function warnOfUnknownExtensions(used: string[], report: Report): void {
  const unknown = [...new Set(used)].filter((name) => !SUPPORTED.has(name));
  for (const name of unknown.slice(0, MOST_NAMED))
    report.warn(`the extension ${quote(name)} is not supported, and is ignored`);
  if (unknown.length > MOST_NAMED) report.warn(`${unknown.length - MOST_NAMED} more extensions are ignored`);
}
