/**
 * Reads three.js objects by their fields alone, so it works with the caller's own copy of three.
 *
 * @module lightweave/three
 */
import type * as THREE from 'three';
import { OptionError } from '../scene/errors.ts';
import { createScene, type Scene } from '../scene/scene.ts';
import { convertCamera, convertEnvironment } from './environment.ts';
import { addGround, catchesShadows } from './ground.ts';
import { addLight } from './lights.ts';
import { createMaterialConverter } from './materials.ts';
import { createMeshConverter } from './meshes.ts';
import { createTextureConverter } from './textures.ts';

export { applyLightmaps, type LoadedGltf } from './lightmaps.ts';

const UNDRAWN = ['isLine', 'isPoints', 'isSprite', 'isBatchedMesh'];
const FILLING = ['isAmbientLight', 'isHemisphereLight'];

/**
 * Copies what is visible of a three.js scene, in its present pose. What can't be kept is in the result's `warnings`.
 *
 * @example
 * import { render } from 'lightweave';
 * import { fromThree } from 'lightweave/three';
 *
 * const { image } = await render(fromThree(scene, camera), { width: 800 });
 */
export function fromThree(root: THREE.Object3D, camera?: THREE.Camera): Scene {
  if (!root?.isObject3D) throw new OptionError('fromThree takes a three.js scene or object');
  const warnings = new Set<string>();
  const warn = (message: string): void => void warnings.add(message);
  const convertTexture = createTextureConverter(warn);
  const convertMesh = createMeshConverter(createMaterialConverter(convertTexture, warn));
  const scene = createScene({ cameras: camera ? [convertCamera(camera)] : [] });

  root.updateWorldMatrix(true, false);
  root.updateMatrixWorld(true);
  const fillLights: THREE.Light[] = [];
  root.traverseVisible((object) => {
    if (camera && !object.layers.test(camera.layers)) return;
    if (UNDRAWN.some((kind) => kind in object)) warn(`${object.type} "${object.name}" is left out.`);
    else if ('isMesh' in object && catchesShadows(object as THREE.Mesh))
      addGround(scene, object as THREE.Mesh, convertMesh(object as THREE.Mesh), warn);
    else if ('isMesh' in object) for (const part of convertMesh(object as THREE.Mesh)) scene.instances.push(part);
    else if (FILLING.some((kind) => kind in object)) fillLights.push(object as THREE.Light);
    else if ('isLight' in object) addLight(scene, object as THREE.Light, warn);
  });
  const environment = convertEnvironment(root as THREE.Scene, fillLights, convertTexture, warn);
  return { ...scene, environment, warnings: [...warnings] };
}
