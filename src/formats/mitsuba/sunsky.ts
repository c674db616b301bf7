import {
  column,
  fromAxes,
  identity,
  length,
  type Mat4,
  multiply,
  normalize,
  radians,
  scale,
  transformVector,
  transpose,
  type Vec3,
} from '../../scene/math.ts';
import type { DirectionalLight, Environment } from '../../scene/scene.ts';
import { sunAndSky } from '../../scene/sky.ts';
import { clampColor } from '../pbrt/colors.ts';
import type { Build } from './build.ts';
import type { Plugin } from './plugin.ts';

/** In cd/m²: Mitsuba's 1 is a watt for each nanometre, under a luminosity curve that is 106.857 nm wide. */
const UNIT = 683 * 106.857;
/** Our sky and that of Mitsuba 0.x have +X east, +Y up and -Z north. That of Mitsuba 3 has -Y east, +Z up and -X north. */
const TO_Z_UP = fromAxes([0, -1, 0], [0, 0, 1], [1, 0, 0]);

/** An emitter's transform without its scale and translation. */
export function orientationOf(emitter: Plugin): Mat4 {
  const toWorld = emitter.transform();
  const [x, y, z] = [0, 1, 2].map((axis) => normalize(column(toWorld, axis)));
  if ([x, y, z].some((axis) => length(axis) === 0)) throw emitter.error('has a transform that flattens an axis');
  return fromAxes(x, y, z);
}

/** East, up and south, by the low-precision formulas of the Astronomical Almanac. The default is Tokyo in July. */
function sunFromClock(emitter: Plugin): Vec3 {
  const date = Date.UTC(emitter.number('year', 2010), emitter.number('month', 7) - 1, emitter.number('day', 10));
  const clock = emitter.number('hour', 15) + emitter.number('minute', 0) / 60 + emitter.number('second', 0) / 3600;
  const days = (date - Date.UTC(2000, 0, 1, 12)) / 86_400_000 + (clock - emitter.number('timezone', 9)) / 24;
  if (Number.isNaN(days)) throw emitter.error('has a date that is out of range');
  const anomaly = radians(357.528 + 0.9856003 * days);
  const ecliptic = radians(280.46 + 0.9856474 * days + 1.915 * Math.sin(anomaly) + 0.02 * Math.sin(2 * anomaly));
  const obliquity = radians(23.439 - 4e-7 * days);
  const declination = Math.asin(Math.sin(obliquity) * Math.sin(ecliptic));
  const ascension = Math.atan2(Math.cos(obliquity) * Math.sin(ecliptic), Math.cos(ecliptic));
  const hourAngle = radians(280.46062 + 360.98564737 * days + emitter.number('longitude', 139.6917)) - ascension;
  const latitude = radians(emitter.number('latitude', 35.6894));
  const [polar, meridian] = [Math.sin(declination), Math.cos(declination) * Math.cos(hourAngle)];
  return [
    -Math.cos(declination) * Math.sin(hourAngle),
    polar * Math.sin(latitude) + meridian * Math.cos(latitude),
    meridian * Math.sin(latitude) - polar * Math.cos(latitude),
  ];
}

/** In degrees. */
const SUN_DIAMETER = 0.5358;

/** The "sunsky", "sky" and "sun" emitters. */
export function readDaylight(build: Build, emitter: Plugin): { environment?: Environment; sun?: DirectionalLight } {
  const transform = multiply(orientationOf(emitter), build.legacy ? identity() : TO_Z_UP);
  const given = emitter.vector('sun_direction');
  if (given && length(given) === 0) throw emitter.error('has a sun direction of no length');
  const sunDirection = given ? transformVector(transpose(transform), given) : sunFromClock(emitter);
  if (sunDirection[1] < 0) build.warn(emitter, 'gives no light, as its sun is below the horizon');
  const turbidity = emitter.number('turbidity', 3);
  const { environment, sun } = sunAndSky({ sunDirection, turbidity, groundAlbedo: 0, unit: UNIT });

  const both = emitter.number('scale', 1);
  const [skyScale, sunScale] = [emitter.number('sky_scale', both), emitter.number('sun_scale', both)];
  // Preetham's sky does not depend on the ground.
  emitter.find('albedo');
  const diameter = emitter.number('sun_aperture', SUN_DIAMETER) * emitter.number('sun_radius_scale', 1);
  // The real sun's penumbra is seldom a pixel wide, and a sharp sun is quicker.
  if (diameter > SUN_DIAMETER * 1.1) sun.angularDiameter = Math.min(180, diameter);
  if (emitter.number('stretch', 1) !== 1 || emitter.boolean('extend', false)) {
    build.warn(emitter, 'is black below the horizon: stretching is not supported');
  }
  const radiance = clampColor(scale(environment.radiance, skyScale));
  const irradiance = clampColor(scale(sun.irradiance, sunScale));
  return {
    environment: emitter.type === 'sun' ? undefined : { ...environment, radiance, transform },
    sun:
      emitter.type === 'sky' ? undefined : { ...sun, direction: transformVector(transform, sun.direction), irradiance },
  };
}
