import type * as THREE from 'three';
import { OptionError } from '../scene/errors.ts';
import { column, length, subtract } from '../scene/math.ts';
import { createScene, type Scene } from '../scene/scene.ts';
import { convertCamera } from './camera.ts';
import { addSurroundings } from './environment.ts';
import { addGround, catchesShadows } from './ground.ts';
import { addLight } from './lights.ts';
import { nameOf } from './materials.ts';
import { createMeshConverter, type Part } from './meshes.ts';
import { warnOfSights } from './sight.ts';
import { createTextureReader } from './textures.ts';

export interface FromThreeOptions {
  /** Reads the textures that live on the GPU: render targets, and so the environments of `PMREMGenerator`. */
  renderer?: THREE.WebGLRenderer;
}

const UNDRAWN = ['isLine', 'isLineSegments2', 'isPoints', 'isSprite', 'isBatchedMesh', 'isLightProbeGrid'];
const FILLING = ['isAmbientLight', 'isHemisphereLight'];

/** The level that three would switch to as it draws. With no camera, the finest. */
function levelOf({ levels, matrixWorld }: THREE.LOD, camera?: THREE.Camera): THREE.Object3D {
  const { zoom = 1, matrixWorld: eye = matrixWorld } = (camera ?? {}) as Partial<THREE.PerspectiveCamera>;
  const away = length(subtract(column(eye.elements, 3), column(matrixWorld.elements, 3))) / zoom;
  const isReached = ({ object, distance, hysteresis }: THREE.LOD['levels'][0]): boolean =>
    away >= distance * (object.visible ? 1 - hysteresis : 1);
  const beyond = levels.findIndex((level, i) => i > 0 && !isReached(level));
  return levels[(beyond < 0 ? levels.length : beyond) - 1].object;
}

function* drawnObjects(object: THREE.Object3D, camera?: THREE.Camera): Generator<THREE.Object3D> {
  if (!camera || object.layers.test(camera.layers)) yield object;
  const lod = object as THREE.LOD;
  const levels = lod.isLOD && lod.autoUpdate && lod.levels.length > 1 ? lod.levels.map((level) => level.object) : [];
  for (const child of object.children) {
    if (levels.includes(child) ? child === levelOf(lod, camera) : child.visible) yield* drawnObjects(child, camera);
  }
}

/**
 * Copies what is visible of a three.js scene, in its present pose. What can't be kept is in the result's `warnings`.
 *
 * @example
 * import { render } from 'lightweave';
 * import { fromThree } from 'lightweave/three';
 *
 * const { image } = await render(fromThree(scene, camera, { renderer }), { width: 800 });
 */
export function fromThree(root: THREE.Object3D, camera?: THREE.Camera, options: FromThreeOptions = {}): Scene {
  if (!root?.isObject3D) throw new OptionError('fromThree takes a three.js scene or object');
  const { renderer } = options;
  const warnings = new Set<string>();
  const warn = (message: string): void => void warnings.add(message);
  const textures = createTextureReader(warn, renderer);
  const convertMesh = createMeshConverter(textures, root as THREE.Scene, warn);
  const scene = createScene({ cameras: camera ? [convertCamera(camera)] : [] });

  root.updateWorldMatrix(true, false);
  root.updateMatrixWorld(true);
  const fillLights: THREE.Light[] = [];
  const parts: Part[] = [];
  const panels: Part[] = [];
  for (const object of root.visible ? drawnObjects(root, camera) : []) {
    if (UNDRAWN.some((kind) => kind in object)) warn(`${nameOf(object)} is left out.`);
    else if ('isClippingGroup' in object) warn(`${nameOf(object)} clips nothing.`);
    else if (FILLING.some((kind) => kind in object)) fillLights.push(object as THREE.Light);
    else if ('isLight' in object) {
      addLight(scene, object as THREE.Light, warn);
      if ('isRectAreaLight' in object)
        panels.push({ instance: scene.instances[scene.instances.length - 1], isCulled: false });
    } else if ('isMesh' in object) {
      const own = convertMesh(object as THREE.Mesh);
      if (catchesShadows(object as THREE.Mesh))
        addGround(
          scene,
          object as THREE.Mesh,
          own.map(({ instance }) => instance),
          warn,
        );
      else {
        for (const part of own) {
          parts.push(part);
          scene.instances.push(part.instance);
        }
      }
    }
  }
  if (renderer?.clippingPlanes?.length) warn("The renderer's clippingPlanes are ignored.");
  if (camera) warnOfSights(camera, parts, panels, warn);
  addSurroundings(scene, root as THREE.Scene, fillLights, textures, warn);
  return { ...scene, warnings: [...warnings] };
}
