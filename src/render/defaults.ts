// Makes the first picture of any scene a useful one, and says what was assumed.
import type { Image } from '../film/image.ts';
import { diffuseOnly } from '../scene/diffuse-only.ts';
import { column, dot, length, subtract, type Vec3 } from '../scene/math.ts';
import type { Camera, Scene } from '../scene/scene.ts';
import { defaultSky } from '../scene/sky.ts';
import { emits } from '../world/materials.ts';
import type { World } from '../world/world.ts';
import type { RenderOptions } from './options.ts';

export interface StagedScene {
  scene: Scene;
  notices: string[];
}

/** The scene as it is to be rendered. A black sky counts as a choice, and is kept. */
export function stageScene(source: Scene, options: Pick<RenderOptions, 'diffuseOnly' | 'environment'>): StagedScene {
  const plain = options.diffuseOnly ? diffuseOnly(source) : source;
  const instances = plain.instances.filter(({ mesh }) => mesh.indices.length > 0);
  const scene = { ...plain, instances, environment: options.environment ?? plain.environment };
  const notices = instances.length === 0 ? ['The scene has no triangles.'] : [];
  if (scene.environment || scene.lights.length > 0 || instances.some(({ material }) => emits(material))) {
    return { scene, notices };
  }
  notices.push('The scene has no light, so it is lit by a default sky.');
  return { scene: { ...scene, environment: defaultSky() }, notices };
}

export function cameraNotice(scene: Scene, { eye }: RenderOptions): string[] {
  if (scene.cameras.length > 0 || eye) return [];
  return ['The scene has no camera, so the view frames the whole model. Give an eye and a target to go inside.'];
}

function blackCause({ scene, sources, bounds }: World, camera: Camera): string {
  if (!sources.sky && sources.points + sources.suns + sources.emitters === 0) {
    return 'every light has zero strength or zero area, and the sky is black';
  }
  if (scene.instances.length === 0) return 'there is no surface for the light to fall on';
  const eye = column(camera.transform, 3);
  const corners = [0, 1, 2, 3, 4, 5, 6, 7].map(
    (i) => eye.map((_, axis) => ((i >> axis) & 1 ? bounds.high : bounds.low)[axis]) as Vec3,
  );
  if (corners.every((corner) => dot(subtract(corner, eye), column(camera.transform, 2)) >= 0)) {
    return 'the camera faces away from the model';
  }
  if (scene.instances.every(({ material }) => length(material.baseColor) === 0 || emits(material))) {
    return 'no emitter faces the camera, and every other surface is black';
  }
  const inside = eye.every((at, axis) => at >= bounds.low[axis] && at <= bounds.high[axis]);
  if (!inside) return 'the camera is outside the model and looks past it, or the light is shut inside';
  if (sources.points + sources.emitters === 0)
    return 'the camera is in a closed room or object that the sky and sun cannot reach';
  return 'the camera or the lights are inside a closed object, or the emitters face the other way';
}

export function blackNotice(world: World, camera: Camera, { data, channels }: Image): string[] {
  if (data.some((value, i) => value > 0 && i % channels < 3)) return [];
  return [`The picture is black. The likely cause: ${blackCause(world, camera)}.`];
}
