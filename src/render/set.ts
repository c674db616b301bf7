// What stands around a model: the studio, the ground, and the turn and strength of the sky.

import { frontOf } from '../core/framing.ts';
import type { RenderOptions } from '../core/options.ts';
import { nearestAxis } from '../core/view.ts';
import { boundsOf } from '../scene/bounds.ts';
import {
  add,
  column,
  dot,
  identity,
  length,
  lookAt,
  luminance,
  multiply,
  normalize,
  rotation,
  scale,
  subtract,
  transformVector,
  type Vec3,
} from '../scene/math.ts';
import { measureOwnLight } from '../scene/own-light.ts';
import type { Environment, Ground, Light, Scene } from '../scene/scene.ts';
import { isStudio, STUDIO_BACKGROUND, studioSky } from '../scene/studio.ts';

const Y: Vec3 = [0, 1, 0];
const ALONG_AXIS = 0.99;
/** The studio is at least this many times as strong as the model's own suns, and as its own lamps. */
const OVER_SUNS = 4;
const OVER_LAMPS = 2;

/** The axis on which the model stands. A view from straight above has another `up`, and that must not tip it over. */
export function upOf({ ground, cameras: [camera] }: Scene, { up, eye, target = [0, 0, 0] }: RenderOptions): Vec3 {
  if (ground) return nearestAxis(ground.normal);
  const looksDown = eye !== undefined && normalize(subtract(eye, target))[1] > ALONG_AXIS;
  if (up) return eye && (looksDown || nearestAxis(up)[2] !== 1) ? Y : nearestAxis(up);
  if (!camera) return Y;
  const [top, back] = [1, 2].map((axis) => normalize(column(camera.transform, axis)));
  return top[1] > Math.abs(top[2]) || (top[1] > -1e-3 && back[1] > 0) ? Y : nearestAxis(top);
}

/** Turns a sky's +Y into `up`, and its +Z toward the model's front. */
export function upright(sky: Environment, up: Vec3 | undefined, strength: number): Environment {
  const scaled: Environment = { ...sky, radiance: [strength, strength, strength] };
  return up ? { ...scaled, transform: multiply(lookAt([0, 0, 0], up, frontOf(up)), rotation([1, 0, 0], -90)) } : scaled;
}

/** The radiance that it takes to outshine the model's own lights. */
function strengthOver(scene: Scene): number {
  const { low, high } = boundsOf(scene.instances);
  const [centre, radius] = [scale(add(low, high), 0.5), length(subtract(high, low)) / 2];
  const weighted = (light: Light): number =>
    light.type === 'directional'
      ? OVER_SUNS * luminance(light.irradiance)
      : (OVER_LAMPS * luminance(light.intensity)) / Math.max(radius, length(subtract(light.position, centre))) ** 2;
  const glow = measureOwnLight({ ...scene, lights: [] })?.radiance ?? 0;
  return scene.lights.reduce((sum, light) => sum + weighted(light) / Math.PI, OVER_LAMPS * glow) || 0;
}

/** The model's own lights keep their numbers. The studio outshines them, and the exposure makes up for that. */
export function lightStudio(scene: Scene, up: Vec3, isLit: boolean): Scene {
  const { exposure = Math.log2(1 / Math.max(1, isLit ? strengthOver(scene) : 0)) } = scene;
  return {
    ...scene,
    environment: upright(studioSky(), up, 2 ** -exposure),
    background: scene.background ?? STUDIO_BACKGROUND,
    exposure,
  };
}

/** The scene's own, or one that touches the model's lowest point. */
export function groundUnder(scene: Scene, options: RenderOptions, up: Vec3): Ground | undefined {
  const inStudio = isStudio(scene.environment) && (options.studio || !options.transparent);
  if (!(options.ground ?? (scene.ground !== undefined || inStudio)) || scene.instances.length === 0) return undefined;
  if (scene.ground) return scene.ground;
  const { low, high } = boundsOf(scene.instances);
  const point = dot(low, up) < dot(high, up) ? low : high;
  return point.every(Number.isFinite) ? { point, normal: up } : undefined;
}

/** Applies `envRotation` and `envIntensity`. The scene's own suns are no part of the sky, and stay. */
export function turnSky(scene: Scene, { envRotation = 0, envIntensity = 1, sun }: RenderOptions): Scene {
  if (envRotation === 0 && envIntensity === 1) return scene;
  const { environment, background } = scene;
  const turn = rotation(normalize(column(environment?.transform ?? identity(), 1)), envRotation % 360);
  const turned = (sky: Environment): Environment => ({
    ...sky,
    transform: multiply(turn, sky.transform ?? identity()),
  });
  const turnSun = (light: Light): Light =>
    light === sun
      ? { ...sun, direction: transformVector(turn, sun.direction), irradiance: scale(sun.irradiance, envIntensity) }
      : light;
  return {
    ...scene,
    lights: scene.lights.map(turnSun),
    environment: environment && { ...turned(environment), radiance: scale(environment.radiance, envIntensity) },
    background: !background || Array.isArray(background) ? background : turned(background),
  };
}
