import type { RenderOptions } from '../core/options.ts';
import { loadEnvironment } from '../node/load-scene.ts';
import { OptionError } from '../scene/errors.ts';
import {
  identity,
  length,
  type Mat4,
  normalize,
  type Rgb,
  rotation,
  subtract,
  transformVector,
  transpose,
} from '../scene/math.ts';
import type { DirectionalLight, Environment } from '../scene/scene.ts';
import type { SkyFlags } from './render-flags.ts';

interface Sky {
  environment: Environment;
  sun?: DirectionalLight;
}

/** The cosine from which a direction counts as an axis. */
const ALONG_AXIS = 0.99;

/** Skies are made with +Y up. */
const skyToWorld = ({ skyUp }: SkyFlags): Mat4 => (skyUp === 'z' ? rotation([1, 0, 0], 90) : identity());

/** The sky stands upright with a Z-up model. A view from straight above a Y-up one has that `up` too, and is left alone. */
export function skyUpOf(flags: SkyFlags & Pick<RenderOptions, 'up' | 'eye' | 'target'>): SkyFlags['skyUp'] {
  const { skyUp, env, sky, sun, up, eye, target = [0, 0, 0] } = flags;
  if (skyUp || !(env || sky || sun) || !up || normalize(up)[2] < ALONG_AXIS) return skyUp;
  const looksDown = eye && normalize(subtract(eye, target))[1] > ALONG_AXIS;
  return looksDown || (sun && sun[2] <= 0 && sun[1] > 0) ? undefined : 'z';
}

export function checkSkyFlags({ env, sky, sun, sunSize, skyUp, studio }: SkyFlags & { studio?: boolean }): void {
  if (studio && (env || sky || sun))
    throw new OptionError('--studio is a light of its own, so it excludes --env, --sky and --sun');
  if (sunSize !== undefined && !sun) throw new OptionError('--sun-size needs --sun');
  if (sunSize && !(sunSize > 0 && sunSize <= 180))
    throw new OptionError(`--sun-size must be from 0 to 180 degrees, not ${sunSize}`);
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
  return sunAndSky({
    sunDirection: transformVector(transpose(skyToWorld(flags)), normalize(flags.sun)),
    sunSize: flags.sunSize,
  });
}

/** The sky that the flags ask for, if any, in the world's axes. */
export async function loadSky(flags: SkyFlags): Promise<Sky | undefined> {
  const sky = await uprightSky(flags);
  if (!sky || flags.skyUp !== 'z') return sky;
  const transform = skyToWorld(flags);
  const sun = sky.sun && { ...sky.sun, direction: transformVector(transform, sky.sun.direction) };
  return { environment: { ...sky.environment, transform }, sun };
}

/** The options that the sky's flags and `--background` stand for, with their files read. */
export async function loadSurroundings({
  background,
  ...flags
}: SkyFlags & { background?: Rgb | string }): Promise<Pick<RenderOptions, 'environment' | 'sun' | 'background'>> {
  const sky = await loadSky(flags);
  if (typeof background !== 'string') return { ...sky, background };
  return { ...sky, background: { ...(await loadEnvironment(background)), transform: skyToWorld(flags) } };
}
