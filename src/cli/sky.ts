import { loadEnvironment } from '../node/load-scene.ts';
import { OptionError } from '../scene/errors.ts';
import { identity, length, type Mat4, normalize, rotation, transformVector, transpose } from '../scene/math.ts';
import type { DirectionalLight, Environment, Scene } from '../scene/scene.ts';
import type { SkyFlags } from './render-flags.ts';

interface Sky {
  environment: Environment;
  sun?: DirectionalLight;
}

/** Skies are made with +Y up. */
const skyToWorld = ({ skyUp }: SkyFlags): Mat4 => (skyUp === 'z' ? rotation([1, 0, 0], 90) : identity());

export function checkSkyFlags({ env, sky, sun, skyUp }: SkyFlags): void {
  if (skyUp && !env && !sky && !sun) throw new OptionError('--sky-up needs --env, --sky or --sun');
  if (sun && !(sun[skyUp === 'z' ? 2 : 1] > 0 && Number.isFinite(length(sun)))) {
    throw new OptionError(`--sun must point above the horizon, with ${skyUp ?? 'y'} above 0 (see --sky-up)`);
  }
}

async function uprightSky(flags: SkyFlags): Promise<Sky | undefined> {
  if (flags.env) return { environment: await loadEnvironment(flags.env) };
  if (!flags.sky && !flags.sun) return undefined;
  const { defaultSky, sunAndSky } = await import('../scene/sky.ts');
  if (!flags.sun) return { environment: defaultSky() };
  return sunAndSky({ sunDirection: transformVector(transpose(skyToWorld(flags)), normalize(flags.sun)) });
}

/** The sky that the flags ask for, if any, in the world's axes. */
export async function loadSky(flags: SkyFlags): Promise<Sky | undefined> {
  const sky = await uprightSky(flags);
  if (!sky || flags.skyUp !== 'z') return sky;
  const transform = skyToWorld(flags);
  const sun = sky.sun && { ...sky.sun, direction: transformVector(transform, sky.sun.direction) };
  return { environment: { ...sky.environment, transform }, sun };
}

/** A new sun takes the place of the scene's directional lights, so that there are not two sets of shadows. */
export function withSky(scene: Scene, { environment, sun }: Sky): Scene {
  const lights = sun ? [...scene.lights.filter(({ type }) => type !== 'directional'), sun] : scene.lights;
  return { ...scene, environment, lights };
}
