// Hooks baked light into a material, for whichever renderer draws it.
import type * as THREE from 'three';
import { patchShader } from './glsl.ts';
import type { ProbeTextures } from './probes.ts';

/** What all materials under one bake share. */
export interface BakedLight {
  /** The probes lie in its space. */
  root: THREE.Object3D;
  isIndirect: boolean;
  probes?: ProbeTextures;
  /** Files of format 1 keep the look that they had. */
  showsVarnish: boolean;
}

/** What goes with a material's `lightMap`. */
export interface DetailMaps {
  dim?: THREE.Texture;
  /** The dim map's intensity over the main one's. */
  dimShare: number;
  direction?: THREE.Texture;
}

/** One material's baked light. Without `maps`, the grid of probes lights it. */
export interface Shading extends BakedLight {
  maps?: DetailMaps;
  /** The user's own `envMap` goes before the probes. */
  reflectsProbes: boolean;
  /** How much of the base's light a varnish sends back down to it; 0 without one. */
  underside: number;
}

type Hooks = Pick<THREE.Material, 'onBeforeCompile' | 'customProgramCacheKey' | 'clone'>;

const originals = new WeakMap<THREE.Material, Hooks>();
let nodes: typeof import('./tsl.ts') | undefined;

/** The code for `WebGPURenderer` imports three/webgpu, which others should not have to download. */
export async function loadNodes(): Promise<void> {
  nodes ??= await import('./tsl.ts');
}

/** glTF has no varnish, so a converted scene has it in `extras`. The formula is that of kernels/lobes/opaque.ts. */
function undersideOf(material: THREE.Material): number {
  const { userData, ior = 1.5, specularIntensity } = material as THREE.MeshPhysicalMaterial;
  if (userData.lightweave?.varnished !== true || specularIntensity === 0) return 0;
  return 1 - ((1 - ((ior - 1) / (ior + 1)) ** 2) * 20) / 21 / Math.max(1, ior) ** 2;
}

/** Materials that take no light are left as they are. */
export function lightMaterial(material: THREE.Material, light: BakedLight, maps?: DetailMaps): undefined {
  if (!('emissive' in material)) return;
  const { onBeforeCompile, customProgramCacheKey, clone } = originals.get(material) ?? material;
  originals.set(material, { onBeforeCompile, customProgramCacheKey, clone });
  const shading = (): Shading => {
    const { envMap, isMeshStandardMaterial } = material as THREE.MeshStandardMaterial;
    const reflectsProbes = Boolean(isMeshStandardMaterial && !envMap && light.probes?.reflections);
    const underside = isMeshStandardMaterial && light.showsVarnish ? undersideOf(material) : 0;
    return { ...light, maps, reflectsProbes, underside };
  };
  const hooks: Hooks & { setupLightMap(builder: object): unknown } = {
    onBeforeCompile(shader, renderer) {
      onBeforeCompile.call(material, shader, renderer);
      patchShader(shader, shading());
    },
    customProgramCacheKey() {
      // The default key is the text of `onBeforeCompile`, which must be the user's own.
      const own = customProgramCacheKey.call(Object.create(material, { onBeforeCompile: { value: onBeforeCompile } }));
      const textures = [light.probes?.grid, maps?.dim, maps?.direction].map((texture) => texture?.source.uuid);
      const { reflectsProbes, underside } = shading();
      return [own, light.root?.uuid, light.isIndirect, !maps, reflectsProbes, underside, !nodes, ...textures].join();
    },
    // GLTFLoader clones a variant's material as it puts it on a mesh, and three copies no hooks.
    clone() {
      const copy = clone.call(material);
      lightMaterial(copy, light, maps);
      return copy;
    },
    // WebGPURenderer copies every property to the node material that it makes, where this takes the place of a method.
    setupLightMap(builder) {
      if (nodes) return new nodes.BakedLightNode(shading());
      loadNodes().then(() => Object.assign(material, { needsUpdate: true }));
      return Object.getPrototypeOf(this).setupLightMap.call(this, builder);
    },
  };
  Object.assign(material, hooks, { needsUpdate: true });
}
