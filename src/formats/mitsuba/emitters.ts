import {
  column,
  fromAxes,
  length,
  multiply,
  normalize,
  type Rgb,
  transformVector,
  type Vec3,
} from '../../scene/math.ts';
import type { Environment, Light, Scene } from '../../scene/scene.ts';
import { clampColor, grey } from '../pbrt/colors.ts';
import type { Build } from './build.ts';
import type { Plugin } from './plugin.ts';
import { orientationOf, readDaylight } from './sunsky.ts';
import { readImage, valueOr } from './textures.ts';

/** From the space of our maps, where u = 0 lies along -X, to that of Mitsuba's, where it lies along -Z. */
const MAP_TO_EMITTER = fromAxes([0, 0, 1], [0, 1, 0], [-1, 0, 0]);

interface Emission {
  light?: Light;
  environment?: Environment;
}

async function readStrength(build: Build, emitter: Plugin, name: string): Promise<Rgb> {
  const { factor, map } = await valueOr(build, emitter, name, 1);
  if (map) build.warn(emitter, `ignores the texture in its "${name}"`);
  return clampColor(factor);
}

function readDirection(emitter: Plugin): Vec3 {
  const direction = transformVector(emitter.transform(), emitter.vector('direction') ?? [0, 0, 1]);
  if (length(direction) === 0) throw emitter.error('has a direction of no length');
  return normalize(direction);
}

/** Undefined if its type is not supported. */
async function readEmitter(build: Build, emitter: Plugin): Promise<Emission | undefined> {
  const { type } = emitter;
  const name = emitter.id ?? type;
  switch (type) {
    case 'point':
    case 'spot': {
      const origin = column(emitter.transform(), 3);
      const position = emitter.vector('position') ?? origin;
      const intensity = await readStrength(build, emitter, 'intensity');
      if (type === 'point') return { light: { type, name, position, intensity } };
      const outerAngle = Math.max(0, Math.min(180, emitter.number('cutoff_angle', 20)));
      const innerAngle = Math.max(0, Math.min(outerAngle, emitter.number('beam_width', 0.75 * outerAngle)));
      const direction = readDirection(emitter);
      return { light: { type, name, position, intensity, direction, innerAngle, outerAngle, falloff: 'angle' } };
    }
    case 'directional': {
      const irradiance = await readStrength(build, emitter, 'irradiance');
      return { light: { type, name, direction: readDirection(emitter), irradiance } };
    }
    case 'constant':
      return { environment: { radiance: await readStrength(build, emitter, 'radiance') } };
    case 'envmap': {
      const transform = multiply(orientationOf(emitter), MAP_TO_EMITTER);
      const radiance = clampColor(grey(emitter.number('scale', 1)));
      const map = (await readImage(build, emitter))?.map?.texture;
      return { environment: map && { radiance, map, transform } };
    }
    case 'sunsky':
    case 'sky':
    case 'sun': {
      const { environment, sun } = readDaylight(build, emitter);
      return { environment, light: sun };
    }
    default:
      return undefined;
  }
}

const MOST_SKIES = 8;

/** The emitters that belong to no shape. */
export async function readEmitters(build: Build, emitters: Plugin[]): Promise<Pick<Scene, 'lights' | 'environment'>> {
  const skies = emitters.filter(({ type }) => /^(sun|sky|envmap)/.test(type));
  if (skies.length > MOST_SKIES) throw skies[MOST_SKIES].error(`is past the limit of ${MOST_SKIES} suns and skies`);
  const lights: Light[] = [];
  let environment: Environment | undefined;
  // An area emitter at the top level waits for a shape to refer to it.
  for (const emitter of emitters.filter(({ type }) => type !== 'area')) {
    const emission = await readEmitter(build, emitter);
    if (emission) build.warnOfUnread(emitter);
    else build.warn(emitter, 'is not supported, and is left out');
    if (emission?.light) lights.push(emission.light);
    if (emission?.environment && environment) build.warn(emitter, 'replaces an earlier sky: a scene has only one');
    environment = emission?.environment ?? environment;
  }
  return { lights, environment };
}
