// Shows a baked glTF file in three.js.
import type * as THREE from 'three';
import { LINE_LIGHT, type StoredLightmap, type StoredProbes, UV_SETS } from '../bake/gltf/stored.ts';
import { OptionError } from '../scene/errors.ts';
import { type BakedLight, lightMaterial, loadNodes } from './lightmaps/material.ts';

/** The part of a `GLTFLoader` result that is read. */
export interface LoadedGltf {
  scene?: THREE.Object3D;
  scenes: THREE.Object3D[];
  userData: Record<string, unknown>;
  parser: {
    // biome-ignore lint/suspicious/noExplicitAny: three.js's own types for these two.
    assignTexture(target: any, slot: string, reference: any, colorSpace?: any): Promise<unknown>;
    getDependency?(type: 'material' | 'accessor', index: number): Promise<unknown>;
    json?: { materials?: { extensions?: Record<string, unknown> }[] };
  };
}

export interface LightmapOptions {
  /** Give a `WebGPURenderer`, or its first frames show plain lightmaps while the code for it loads. */
  renderer?: object;
  /** Gets the baked sky as its background, if it has none. That needs a bake with probes. */
  scene?: THREE.Scene;
  /** Default: `console.warn`. */
  onWarning?: (warning: string) => void;
}

const lightOf = new WeakMap<LoadedGltf, BakedLight>();

const materialsOf = (object: THREE.Object3D): THREE.Material[] => [(object as THREE.Mesh).material ?? []].flat();
const storedIn = (owner: { userData: Record<string, unknown> }) => Object(owner.userData.gltfExtensions).MOZ_lightmap;

/** Lines and points are unlit, so their light goes into their vertex colours. */
function tintLines(object: THREE.Line): void {
  const name = LINE_LIGHT.toLowerCase();
  const { [name]: light, color: own } = object.geometry.attributes;
  const [material] = materialsOf(object);
  if (!material.vertexColors) object.material = Object.assign(material.clone(), { vertexColors: true });
  const tinted = light.clone();
  for (let i = 0; own && i < light.count; i++)
    tinted.setXYZ(i, light.getX(i) * own.getX(i), light.getY(i) * own.getY(i), light.getZ(i) * own.getZ(i));
  object.geometry = object.geometry.clone().setAttribute('color', tinted).deleteAttribute(name);
}

/**
 * Lights a baked file's materials with its lightmaps and probes, in three's WebGL and WebGPU renderers. No light counts
 * twice: where the bake holds them, the file's own lights are hidden, and an environment map adds only reflections.
 *
 * @example
 * const gltf = await new GLTFLoader().loadAsync('baked.glb');
 * await applyLightmaps(gltf, { renderer, scene });
 * scene.add(gltf.scene);
 */
export async function applyLightmaps(gltf: LoadedGltf, options: LightmapOptions = {}): Promise<void> {
  const { scenes, parser, userData } = gltf;
  const { renderer, scene, onWarning = (warning) => console.warn(`applyLightmaps: ${warning}`) } = options;
  const materials = new Set<THREE.Material>();
  /** Those on meshes with no second UV set. A tool that moves the lightmap's to the first may leave out its number. */
  const onFirstSet = new Set<THREE.Material>();
  for (const root of scenes) {
    root.traverse((object) => {
      const attributes = (object as THREE.Mesh).geometry?.attributes;
      if ('isLight' in object && (userData.bakedLight === 'all' || userData.bakedLight === 'unlit'))
        object.layers.disableAll();
      if (attributes?.[LINE_LIGHT.toLowerCase()]) tintLines(object as THREE.Line);
      for (const material of materialsOf(object)) (attributes?.uv1 ? materials : onFirstSet).add(material);
    });
  }
  for (const material of onFirstSet) materials.add(material);
  // A variant's material is on no mesh yet.
  for (const [index, { extensions }] of parser.json?.materials?.entries() ?? [])
    if (extensions?.MOZ_lightmap && parser.getDependency)
      materials.add((await parser.getDependency('material', index)) as THREE.Material);

  const stored: StoredProbes | undefined = storedIn(gltf)?.extras?.lightweave?.probes;
  const isFirstFormat = !(Number(userData.bakeFormat) >= 2);
  const accessorAt = async (index: number) =>
    (await parser.getDependency?.('accessor', index)) as THREE.BufferAttribute;
  const light: BakedLight = {
    root: gltf.scene ?? scenes[0],
    isIndirect: userData.bakedLight === 'indirect',
    showsVarnish: !isFirstFormat,
    probes: stored && (await (await import('./lightmaps/probes.ts')).loadProbes(stored, accessorAt)),
  };
  lightOf.set(gltf, light);
  if (scene && light.probes?.sky) scene.background ??= light.probes.sky;
  if (renderer && 'isWebGPURenderer' in renderer) await loadNodes();

  const warnings = new Set<string>();
  async function apply(material: THREE.Material): Promise<void> {
    const lightmap: StoredLightmap | undefined = storedIn(material);
    // Paintings are tone-mapped already.
    if (userData.bakedLight === 'unlit' && !('emissive' in material)) material.toneMapped = false;
    if (!lightmap) return light.probes && lightMaterial(material, light);
    const { index, texCoord = onFirstSet.has(material) ? 0 : 1, intensity = 1, extras } = lightmap;
    if (texCoord >= UV_SETS) {
      warnings.add(
        `material "${material.name}" has its lightmap on TEXCOORD_${texCoord}, and three.js has only ${UV_SETS} UV sets.`,
      );
      return light.probes && lightMaterial(material, light);
    }
    const { dim, direction } = extras?.lightweave ?? {};
    const maps = { dimShare: (dim?.intensity ?? 0) / intensity };
    await Promise.all([
      parser.assignTexture(material, 'lightMap', { ...lightmap, index, texCoord }, 'srgb'),
      dim && parser.assignTexture(maps, 'dim', { index: dim.index }, 'srgb'),
      direction && parser.assignTexture(maps, 'direction', direction),
    ]);
    // The lightmap holds the occlusion. Files of format 1 keep the look that they had.
    Object.assign(material, { lightMapIntensity: intensity }, !isFirstFormat && { aoMapIntensity: 0 });
    lightMaterial(material, light, maps);
  }
  await Promise.all([...materials].map(apply));
  // An unlit bake of format 1 has no mark.
  const isPainted = materials.size > 0 && [...materials].every((material) => !('emissive' in material));
  if (userData.bakedLight !== 'unlit' && !isPainted && ![...materials].some(storedIn)) {
    warnings.add(
      userData.bakedLight
        ? 'this file was baked, but a tool has stripped MOZ_lightmap. Register lightmapExtension() with glTF Transform.'
        : 'this file holds no bake. Make one with: lightweave bake FILE -o baked.glb',
    );
  }
  for (const warning of warnings) onWarning(warning);
}

/**
 * Lights an object with a baked file's probes from now on, wherever it moves. Its materials are changed in place.
 *
 * @example
 * await applyLightmaps(gltf, { renderer, scene });
 * applyProbes(gltf, ball);
 *
 * @throws OptionError if `applyLightmaps` has not finished with the file, or found no probes in it.
 */
export function applyProbes(gltf: LoadedGltf, object: THREE.Object3D): void {
  const light = lightOf.get(gltf);
  if (!light) throw new OptionError('await applyLightmaps(gltf) before applyProbes');
  if (!light.probes) throw new OptionError('this file holds no probes; bake it with --probes');
  object.traverse((part) => {
    for (const material of materialsOf(part)) if (!storedIn(material)) lightMaterial(material, light);
  });
}
