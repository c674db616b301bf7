import { TextureMap } from './texture';

/** The fields mean what they do in src/scene/material.ts, with lengths in render space. An absent map is 0. */
@unmanaged
export class Material {
  baseColor: v128;
  specularColor: v128;
  emission: v128;
  /** Optical depth for each unit of length inside a solid. */
  absorption: v128;
  sheenColor: v128;
  diffuseTransmissionColor: v128;
  metallic: f32;
  roughness: f32;
  specular: f32;
  ior: f32;
  transmission: f32;
  clearcoat: f32;
  clearcoatRoughness: f32;
  clearcoatIor: f32;
  clearcoatNormalScale: f32;
  clearcoatNormalGreen: f32;
  sheenRoughness: f32;
  anisotropy: f32;
  anisotropyRotation: f32;
  iridescence: f32;
  iridescenceIor: f32;
  iridescenceThickness: f32;
  iridescenceThinnest: f32;
  dispersion: f32;
  diffuseTransmission: f32;
  mixAmount: f32;
  opacity: f32;
  /** Negative if there is none. */
  alphaCutoff: f32;
  normalScale: f32;
  normalGreen: f32;
  bumpScale: f32;
  baseColorMap: TextureMap;
  metallicMap: TextureMap;
  roughnessMap: TextureMap;
  specularMap: TextureMap;
  specularColorMap: TextureMap;
  transmissionMap: TextureMap;
  clearcoatMap: TextureMap;
  clearcoatRoughnessMap: TextureMap;
  clearcoatNormalMap: TextureMap;
  sheenColorMap: TextureMap;
  sheenRoughnessMap: TextureMap;
  anisotropyMap: TextureMap;
  iridescenceMap: TextureMap;
  iridescenceThicknessMap: TextureMap;
  diffuseTransmissionMap: TextureMap;
  diffuseTransmissionColorMap: TextureMap;
  emissionMap: TextureMap;
  opacityMap: TextureMap;
  normalMap: TextureMap;
  bumpMap: TextureMap;
  mixAmountMap: TextureMap;
  /** Those of a mixture, or none. */
  firstPart: Material;
  secondPart: Material;
  /** Tells materials apart. */
  id: i32;
  varnished: bool;
  thin: bool;
  relativeIor: bool;
  specularOnGlass: bool;
  specularAbsorbs: bool;
  unmirroredTangents: bool;
  vertexEmission: bool;
  emitsBothSides: bool;
  unlit: bool;
  /** It stops only the rays that show it. */
  dome: bool;
  vertexAlpha: bool;
  emits: bool;
  hasSheen: bool;
  /** Needs its UVs, for a map or for tangents. */
  textured: bool;
  /** Has no lobe but the diffuse one. */
  lambertian: bool;
  /** Some light may pass. */
  seeThrough: bool;

  /** Its meshes bound a medium. */
  @inline
  get isSolid(): bool {
    return this.transmission > 0 && !this.thin;
  }
}
