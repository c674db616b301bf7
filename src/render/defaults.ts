// Makes the first picture of any scene a useful one, and says what was assumed.

import type { RenderOptions } from '../core/options.ts';
import { hasAngles, pickCamera, roomInView } from '../core/view.ts';
import { incidentExposure } from '../film/exposure.ts';
import type { Image } from '../film/image.ts';
import type { ToneMapping } from '../film/tone-mapping.ts';
import { pause } from '../pace.ts';
import { boundsOf, contains } from '../scene/bounds.ts';
import { diffuseOnly } from '../scene/diffuse-only.ts';
import { markDome } from '../scene/dome.ts';
import { isLoneObject, MAX_ESCAPING } from '../scene/lone-object.ts';
import { column, dot, length, subtract, type Vec3 } from '../scene/math.ts';
import { measureOwnLight } from '../scene/own-light.ts';
import { findRoom } from '../scene/room.ts';
import type { Camera, Environment, Light, Scene } from '../scene/scene.ts';
import { defaultSky } from '../scene/sky.ts';
import { isStudio } from '../scene/studio.ts';
import { withVariant } from '../scene/variants.ts';
import { Voxels } from '../scene/voxels.ts';
import { emits } from '../world/materials.ts';
import type { World } from '../world/world.ts';
import { groundUnder, lightStudio, turnSky, upOf, upright } from './set.ts';

export interface StagedScene {
  scene: Scene;
  notices: string[];
}

/** The options that change a scene's light, ground or background, and none of its geometry. */
export const LIGHT_OPTIONS = ['sun', 'studio', 'ground', 'background', 'envRotation', 'envIntensity'] as const;

/** The fill sky sends this much light toward the model for each unit that the scene's own lights do. */
const FILL_SHARE = 0.5;

/** Textures that shine no brighter than white are made to be seen under a viewer's light, if they adorn a painted thing. */
function hasLamps({ lights, instances }: Scene): boolean {
  if (lights.some(({ type }) => type !== 'directional')) return true;
  const glowing = instances.map(({ material }) => material).filter(emits);
  if (glowing.some(({ emission, emissionMap }) => !emissionMap || Math.max(...emission) > 1)) return true;
  if (glowing.every(({ baseColorMap }) => baseColorMap)) return false;
  // A bare glowing texture is a label on a painted model, but in a room it is a screen.
  return !instances.some(({ material }) => material.baseColorMap) || findRoom(instances, [0, 1, 0]) !== undefined;
}

const uprightSky = (up: Vec3 | undefined, strength: number): Environment => upright(defaultSky(), up, strength);

function addDefaultLight(scene: Scene, options: RenderOptions): StagedScene {
  if (scene.environment || scene.lights.some(({ type }) => type === 'directional')) return { scene, notices: [] };
  if (!hasLamps(scene)) {
    const glows = scene.instances.some(({ material }) => emits(material));
    const lack = `The scene has no light${glows ? ' but glowing textures' : ''}`;
    const lit = { ...scene, environment: uprightSky(options.up, 1) };
    const room = roomInView(scene, options);
    if (room?.kind !== 'closed') return { scene: lit, notices: [`${lack}, so it is lit by a default sky.`] };
    const strength = room.radius ** 2;
    const lamp: Light = {
      type: 'point',
      name: 'default',
      position: room.lamp,
      intensity: [strength, strength, strength],
    };
    return {
      scene: { ...lit, lights: [lamp] },
      notices: [`${lack}, so it is lit by a default sky and a lamp in the room.`],
    };
  }
  // Whoever placed a camera has composed the picture, dark parts and all.
  const own = scene.cameras.length > 0 || options.eye ? undefined : measureOwnLight(scene);
  if (!own || own.escaping <= MAX_ESCAPING) return { scene, notices: [] };
  return {
    scene: { ...scene, environment: uprightSky(options.up, FILL_SHARE * own.radiance) },
    notices: ["Much of the scene's light misses the model, so a default sky fills in. Give an eye to leave it out."],
  };
}

/** A model that stands under the sky is exposed for the light that falls on it, so that white is white. */
function outdoorExposure(scene: Scene, options: RenderOptions): number | undefined {
  if (!scene.environment || hasLamps(scene) || roomInView(scene, options)) return undefined;
  return looksFromWithin(scene, options) ? undefined : incidentExposure(scene.environment, scene.lights);
}

function looksFromWithin(scene: Scene, options: RenderOptions): boolean {
  const camera = pickCamera(scene, options.camera);
  const eye = options.eye ?? (camera && column(camera.transform, 3));
  return eye !== undefined && contains(boundsOf(scene.instances), eye);
}

/** Nothing but the model decides it, unless the options do. */
const mayWantStudio = ({ cameras, environment }: Scene, { studio, sun }: RenderOptions): boolean =>
  studio === undefined && cameras.length === 0 && !environment && !sun;

function addLight(scene: Scene, options: RenderOptions, up: Vec3): StagedScene {
  const isLit = scene.lights.length > 0 || hasLamps(scene);
  const isAssumed = mayWantStudio(scene, options) && isLoneObject(scene, up, isLit);
  if (!options.studio && !isAssumed) {
    const { scene: lit, notices } = addDefaultLight(scene, options);
    return { scene: { ...lit, exposure: lit.exposure ?? outdoorExposure(lit, options) }, notices };
  }
  const lit = lightStudio(scene, up, isLit);
  return {
    scene: looksFromWithin(scene, options) ? { ...lit, exposure: scene.exposure } : lit,
    notices: isAssumed ? ['The scene is a lone object with no camera or sky, so it stands in a studio.'] : [],
  };
}

function plainScene(source: Scene, options: RenderOptions): Scene {
  const chosen = withVariant(source, options.variant);
  const plain = options.diffuseOnly ? diffuseOnly(chosen) : chosen;
  const instances = markDome(plain.instances.filter(({ mesh }) => mesh.indices.length > 0));
  return { ...plain, instances, environment: options.environment ?? plain.environment };
}

/** Gives a plain scene its light, ground and background. The instances stay the same list. */
export function withDefaults(plain: Scene, options: RenderOptions): StagedScene {
  const { sun, background = plain.background } = options;
  const lights = sun ? [...plain.lights.filter(({ type }) => type !== 'directional'), sun] : plain.lights;
  const up = upOf(plain, options);
  const { scene, notices } = addLight({ ...plain, lights, background }, options, up);
  if (scene.instances.length === 0) notices.unshift('The scene has no triangles.');
  if (!scene.environment && !sun && (options.envRotation || (options.envIntensity ?? 1) !== 1)) {
    notices.push('The scene has no sky to turn or to dim.');
  }
  return { scene: turnSky({ ...scene, ground: groundUnder(scene, options, up) }, options), notices };
}

/** The scene as it is to be rendered. A black sky counts as a choice, and is kept. */
export const stageScene = (source: Scene, options: RenderOptions): StagedScene =>
  withDefaults(plainScene(source, options), options);

/** As `stageScene`, without holding up the caller's thread. The long part is the search for a view. */
export async function stageScenePaced(source: Scene, options: RenderOptions): Promise<StagedScene & { plain: Scene }> {
  const plain = plainScene(source, options);
  await pause(options.signal);
  const needsVoxels = mayWantStudio(plain, options) || (plain.cameras.length === 0 && !options.eye);
  if (needsVoxels) await Voxels.prepare(plain.instances, options.signal);
  const staged = withDefaults(plain, options);
  await pause(options.signal);
  return { ...staged, plain };
}

/** The studio is lit so that colours are true, which only this curve keeps. */
export const toneMappingOf = ({ environment }: Scene): ToneMapping | undefined =>
  isStudio(environment) ? 'neutral' : undefined;

export function cameraNotice(scene: Scene, options: RenderOptions): string[] {
  if (scene.cameras.length > 0 || options.eye || hasAngles(options)) return [];
  const views = {
    closed: 'is from inside its largest room',
    open: 'looks in at its open side',
    none: 'frames the whole model',
  };
  const view = views[roomInView(scene, options)?.kind ?? 'none'];
  return [`The scene has no camera, so the view ${view}. Give an eye and a target to choose another.`];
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
  if (!contains(bounds, eye)) return 'the camera is outside the model and looks past it, or the light is shut inside';
  if (sources.points + sources.emitters === 0)
    return 'the camera is in a closed room or object that the sky and sun cannot reach';
  return 'the camera or the lights are inside a closed object, or the emitters face the other way';
}

export function blackNotice(world: World, camera: Camera, { data, channels }: Image): string[] {
  if (data.some((value, i) => value > 0 && i % channels < 3)) return [];
  return [`The picture is black. The likely cause: ${blackCause(world, camera)}.`];
}
