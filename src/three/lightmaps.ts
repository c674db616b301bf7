import type * as THREE from 'three';

/** The part of a `GLTFLoader` result that is read. */
export interface LoadedGltf {
  scenes: THREE.Object3D[];
  userData: Record<string, unknown>;
  parser: {
    // biome-ignore lint/suspicious/noExplicitAny: three.js's own types for these two.
    assignTexture(target: any, slot: string, reference: any, colorSpace?: any): Promise<unknown>;
  };
}

/**
 * Puts a baked file's `MOZ_lightmap` textures on its materials. The file's own lights are hidden if the lightmaps
 * hold their direct light, which would otherwise count twice.
 *
 * @example
 * const gltf = await new GLTFLoader().loadAsync('baked.glb');
 * await applyLightmaps(gltf);
 * scene.add(gltf.scene);
 */
export async function applyLightmaps({ scenes, parser, userData }: LoadedGltf): Promise<void> {
  const materials = new Set<THREE.Material>();
  for (const scene of scenes) {
    scene.traverse((object) => {
      if ('isLight' in object && userData.bakedLight === 'all') object.layers.disableAll();
      for (const material of [(object as THREE.Mesh).material ?? []].flat()) materials.add(material);
    });
  }
  const apply = async (material: THREE.Material): Promise<void> => {
    const lightmap = material.userData.gltfExtensions?.MOZ_lightmap;
    if (!lightmap) return;
    await parser.assignTexture(material, 'lightMap', { texCoord: 1, ...lightmap }, 'srgb');
    Object.assign(material, { lightMapIntensity: lightmap.intensity ?? 1, needsUpdate: true });
  };
  await Promise.all([...materials].map(apply));
}
