import { loadEnvironment } from '../../browser/index.ts';
import type { PrepareOptions } from '../../render/prepare.ts';
import { upright } from '../../render/set.ts';
import { identity, normalize, transformVector, transpose, type Vec3 } from '../../scene/math.ts';
import { defaultSky, sunAndSky } from '../../scene/sky.ts';
import type { Staging } from '../protocol.ts';

/** The options that the command's flags of these names stand for. */
export async function stagingOptions({ sky, sun, env, skyUp, ...rest }: Staging): Promise<PrepareOptions> {
  const up: Vec3 | undefined = skyUp && [0, 0, 1];
  if (env) return { ...rest, environment: upright(await loadEnvironment(env), up, 1) };
  if (sky) return { ...rest, environment: upright(defaultSky(), up, 1) };
  if (!sun) return rest;
  const { transform = identity() } = upright({ radiance: [1, 1, 1] }, up, 1);
  const day = sunAndSky({ sunDirection: transformVector(transpose(transform), normalize(sun)) });
  const direction = transformVector(transform, day.sun.direction);
  return { ...rest, environment: upright(day.environment, up, 1), sun: { ...day.sun, direction } };
}
