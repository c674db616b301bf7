import { InputError } from './errors.ts';
import { TriangleTally } from './instancing.ts';
import { LIMITS } from './limits.ts';
import type { Material, Texture } from './material.ts';
import { mapsOf, withParts } from './material.ts';
import type { Instance, Mesh, Scene } from './scene.ts';
import {
  backgroundProblem,
  cameraProblem,
  environmentProblem,
  firstProblem,
  groundProblem,
  isObject,
  lightProblem,
  materialProblem,
  numbersProblem,
  type Problem,
} from './validate-fields.ts';
import { materialsOf } from './variants.ts';

function finiteProblem(name: string, values: Float32Array): Problem {
  for (let i = 0; i < values.length; i++) if (!Number.isFinite(values[i])) return `${name}[${i}] is ${values[i]}`;
  return undefined;
}

function attributeProblem(name: string, values: unknown, expected: number): Problem {
  if (!(values instanceof Float32Array)) return `${name} must be a Float32Array`;
  return values.length === expected ? undefined : `${name} has ${values.length} numbers where ${expected} are needed`;
}

/** Meshes may share their vertex arrays, which `scanned` keeps from being read again. */
function meshProblem({ positions, indices, normals, tangents, uvs = [], colors }: Mesh, scanned: Set<object>): Problem {
  if (!(positions instanceof Float32Array)) return 'positions must be a Float32Array';
  if (!(indices instanceof Uint32Array)) return 'indices must be a Uint32Array';
  if (positions.length % 3) return `positions has ${positions.length} numbers, which is no multiple of 3`;
  if (indices.length % 3) return `indices has ${indices.length} numbers, which is no multiple of 3`;
  if (!Array.isArray(uvs) || uvs.length > 2) return 'uvs must be a list of up to two Float32Arrays';
  const vertices = positions.length / 3;
  for (let i = 0; i < indices.length; i++) {
    if (indices[i] >= vertices) return `indices[${i}] is ${indices[i]}, but there are ${vertices} vertices`;
  }
  const attributes: [string, Float32Array | undefined, number][] = [
    ['positions', positions, 3],
    ['normals', normals, 3],
    ['tangents', tangents, 4],
    ['uvs[0]', uvs[0], 2],
    ['uvs[1]', uvs[1], 2],
    ['colors', colors, 4],
  ];
  return firstProblem(attributes, ([name, values, size]) => {
    if (values === undefined) return undefined;
    const problem = attributeProblem(name, values, size * vertices);
    if (problem || scanned.has(values)) return problem;
    scanned.add(values);
    return finiteProblem(name, values);
  });
}

function sizeProblem({ width, height }: { width: number; height: number }): Problem {
  if (![width, height].every((side) => Number.isInteger(side) && side > 0)) return `its size is ${width}×${height}`;
  if (Math.max(width, height) <= LIMITS.imageSide && width * height <= LIMITS.imagePixels) return undefined;
  return `${width}×${height} is past the limit of ${LIMITS.imageSide} pixels a side and ${LIMITS.imagePixels} in all`;
}

function textureProblem(texture: Texture): Problem {
  const { width, height, data } = texture;
  if (!(data instanceof Uint8Array || data instanceof Float32Array)) return 'data must be a Uint8Array or Float32Array';
  if (data.length !== 4 * width * height) return `data has ${data.length} values for ${width}×${height} RGBA pixels`;
  return sizeProblem(texture) ?? (data instanceof Float32Array ? finiteProblem('data', data) : undefined);
}

function variantsProblem({ variants }: Instance, names: Set<string>): Problem {
  if (variants === undefined) return undefined;
  if (!Array.isArray(variants) || !variants.every((variant) => isObject(variant?.material))) {
    return 'variants must be a list of names with materials';
  }
  const stray = variants.find(({ name }) => !names.has(name));
  return stray && `its variant ${JSON.stringify(stray.name)} is not among the scene's`;
}

function lightmapScaleProblem({ lightmapScale: scale = 1 }: Instance): Problem {
  return Number.isFinite(scale) && scale >= 0 ? undefined : `lightmapScale must be a number from 0 up, not ${scale}`;
}

function placeOf(kind: string, item: unknown, index?: number): string {
  const name = isObject(item) && 'name' in item && item.name ? JSON.stringify(item.name) : undefined;
  return [kind, index, name].filter((part) => part !== undefined).join(' ');
}

/**
 * Refuses a scene that would mislead or overrun the kernels. Shared meshes, materials and textures are read once.
 * @param source What to call the scene in the message.
 * @param sound Meshes and textures that have passed before, and are not read again.
 * @throws InputError naming the first faulty part.
 */
export function validateScene(scene: Scene, source = 'the scene', sound: Iterable<Mesh | Texture> = []): void {
  const check = (problem: Problem, kind?: string, item?: unknown, index?: number): void => {
    if (problem) throw new InputError(source, problem, kind && placeOf(kind, item, index));
  };
  const lists = [scene?.instances, scene?.lights, scene?.cameras, scene?.warnings];
  if (!lists.every(Array.isArray)) check('not a scene; make one with createScene, or await loadScene');
  if (scene.instances.length > LIMITS.instances) check(`more than the limit of ${LIMITS.instances} instances`);

  const { variants = [] } = scene;
  if (!Array.isArray(variants) || variants.some((name) => typeof name !== 'string')) {
    check('variants must be a list of names');
  }

  const variantNames = new Set(variants);
  const seen = new Set<object>(sound);
  const materials = new Set<Material>();
  const tally = new TriangleTally();
  for (const [index, instance] of scene.instances.entries()) {
    const checkPart = (problem: Problem): void => check(problem, 'instance', instance, index);
    if (!isObject(instance?.mesh) || !isObject(instance.material)) checkPart('it needs a mesh and a material');
    const { mesh, transform } = instance;
    const limit = tally.add(mesh);
    if (limit) check(`more than the limit of ${limit}`);
    checkPart(numbersProblem('transform', transform, 16));
    if (!seen.has(mesh)) checkPart(meshProblem(mesh, seen));
    seen.add(mesh);
    checkPart(variantsProblem(instance, variantNames));
    checkPart(lightmapScaleProblem(instance));
    for (const material of materialsOf(instance)) {
      if (materials.has(material)) continue;
      check(materialProblem(material), `${placeOf('instance', instance, index)}, material`, material);
      materials.add(material);
    }
  }
  for (const [index, light] of scene.lights.entries()) check(lightProblem(light), 'light', light, index);
  for (const [index, camera] of scene.cameras.entries()) check(cameraProblem(camera), 'camera', camera, index);
  if (scene.environment) check(environmentProblem(scene.environment), 'environment');
  if (scene.background) check(backgroundProblem(scene.background), 'background');
  if (scene.ground) check(groundProblem(scene.ground), 'ground');
  if (scene.exposure !== undefined && !Number.isFinite(scene.exposure)) check(`exposure is ${scene.exposure}`);
  // A size past the limits is for the renderer to refuse, as its options may replace it.
  if (scene.size && ![scene.size.width, scene.size.height].every((side) => Number.isInteger(side) && side > 0)) {
    check(`the picture's size is ${scene.size.width}×${scene.size.height}`);
  }

  let textureBytes = 0;
  for (const texture of texturesOf(scene)) {
    if (!seen.has(texture)) check(textureProblem(texture), 'texture', texture);
    textureBytes += texture.data.byteLength;
    if (textureBytes > LIMITS.textureBytes) check(`textures pass the limit of ${LIMITS.textureBytes / 1024 ** 2} MB`);
  }
}

/** Each texture once, the sky's included. */
export function texturesOf({ instances, environment }: Scene): Set<Texture> {
  const materials = [...new Set(instances.flatMap(materialsOf))].flatMap(withParts);
  const textures = new Set(materials.flatMap((material) => mapsOf(material).map(([, map]) => map.texture)));
  return environment?.map ? textures.add(environment.map) : textures;
}
