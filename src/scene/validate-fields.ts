import { MATERIAL_PARAMETERS, type Material, mapsOf, type TextureMap } from './material.ts';
import type { Background, Camera, Environment, Ground, Light, LightProfile } from './scene.ts';

/** What is wrong, or undefined if nothing is. */
export type Problem = string | undefined;

const WRAPS = [undefined, 'repeat', 'clamp', 'mirror'];

export const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

/** The kernels work in single precision, where a larger number is infinite. */
const fitsFloat = (value: unknown): boolean => typeof value === 'number' && Number.isFinite(Math.fround(value));

export function firstProblem<T>(items: readonly T[], problemOf: (item: T) => Problem): Problem {
  for (const item of items) {
    const problem = problemOf(item);
    if (problem) return problem;
  }
  return undefined;
}

function numberProblem(name: string, value: unknown): Problem {
  return fitsFloat(value) ? undefined : `${name} must be a finite number, not ${value}`;
}

export function numbersProblem(name: string, values: ArrayLike<number> | undefined, count: number): Problem {
  if (values?.length !== count) return `${name} must be ${count} numbers`;
  for (let i = 0; i < count; i++) if (!fitsFloat(values[i])) return numberProblem(`${name}[${i}]`, values[i]);
  return undefined;
}

function choiceProblem(name: string, value: unknown, choices: unknown[]): Problem {
  if (choices.includes(value)) return undefined;
  return `${name} must be one of ${choices.filter((choice) => choice !== undefined).join(', ')}, not ${value}`;
}

function mapProblem([name, map]: [string, TextureMap]): Problem {
  if (!isObject(map.texture)) return `${name} needs a texture`;
  return (
    choiceProblem(`${name}.uvSet`, map.uvSet, [undefined, 0, 1]) ??
    choiceProblem(`${name}.channel`, map.channel, [undefined, 0, 1, 2, 3]) ??
    choiceProblem(`${name}.wrapU`, map.wrapU, WRAPS) ??
    choiceProblem(`${name}.wrapV`, map.wrapV, WRAPS) ??
    (map.transform && numbersProblem(`${name}.transform`, map.transform, 6))
  );
}

function partsProblem({ mixParts, transmission }: Material): Problem {
  if (mixParts === undefined) return undefined;
  if (!Array.isArray(mixParts) || mixParts.length !== 2 || ![...mixParts].every(isObject))
    return 'mixParts must be two materials';
  if (transmission || mixParts.some((part) => part.transmission || part.mixParts))
    return 'a mixture can have no transmission, and no mixture among its parts';
  const problem = firstProblem(mixParts, materialProblem);
  return problem && `in mixParts, ${problem}`;
}

export function materialProblem(material: Material): Problem {
  const parameterProblem = ([name, parameter]: (typeof MATERIAL_PARAMETERS)[number]): Problem => {
    const { default: usual, optional, unbounded } = parameter;
    const value = material[name] ?? (optional ? usual : material[name]);
    if (Array.isArray(usual)) return numbersProblem(name, value as number[], usual.length);
    if (unbounded && (value as number) > 0) return undefined;
    return typeof usual === 'number' ? numberProblem(name, value) : undefined;
  };
  return (
    firstProblem(MATERIAL_PARAMETERS, parameterProblem) ??
    firstProblem(mapsOf(material), mapProblem) ??
    partsProblem(material)
  );
}

function rangeProblem(name: string, value: number, most: number): Problem {
  return (
    numberProblem(name, value) ??
    (value >= 0 && value <= most ? undefined : `${name} must be from 0 to ${most}, not ${value}`)
  );
}

function profileProblem({ columns, values, transform }: LightProfile): Problem {
  const rows = values instanceof Float32Array && Number.isInteger(columns) ? values.length / columns : 0;
  if (!(Number.isInteger(rows) && rows >= 2))
    return 'profile.values must be a Float32Array of two or more whole rows of profile.columns';
  if (!values.every((value) => value >= 0 && value <= 1)) return 'profile.values must be from 0 to 1';
  return transform && numbersProblem('profile.transform', transform, 16);
}

export function lightProblem(light: Light): Problem {
  switch (light?.type) {
    case 'directional':
      return (
        numbersProblem('direction', light.direction, 3) ??
        numbersProblem('irradiance', light.irradiance, 3) ??
        rangeProblem('angularDiameter', light.angularDiameter ?? 0, 180)
      );
    case 'point':
      return (
        numbersProblem('position', light.position, 3) ??
        numbersProblem('intensity', light.intensity, 3) ??
        rangeProblem('radius', light.radius ?? 0, 1e30) ??
        (light.profile && profileProblem(light.profile))
      );
    case 'spot':
      return (
        lightProblem({ ...light, type: 'point' }) ??
        numbersProblem('direction', light.direction, 3) ??
        numberProblem('innerAngle', light.innerAngle) ??
        numberProblem('outerAngle', light.outerAngle) ??
        choiceProblem('falloff', light.falloff, ['square', 'quartic', 'smooth', 'angle'])
      );
    default:
      return 'type must be one of point, spot, directional';
  }
}

export function cameraProblem(camera: Camera): Problem {
  return (
    numbersProblem('transform', camera?.transform, 16) ??
    choiceProblem('projection', camera.projection, ['perspective', 'orthographic']) ??
    choiceProblem('fovAxis', camera.fovAxis, ['vertical', 'horizontal', 'shorter', 'longer', 'diagonal']) ??
    numberProblem('fov', camera.fov) ??
    numberProblem('aspect', camera.aspect ?? 1) ??
    numbersProblem('shift', camera.shift ?? [0, 0], 2) ??
    numberProblem('near', camera.near ?? 0) ??
    numberProblem('aperture', camera.aperture ?? 0) ??
    numberProblem('focus', camera.focus ?? 1) ??
    ((camera.aperture ?? 0) < 0 ? 'aperture must not be negative' : undefined) ??
    ((camera.focus ?? 1) > 0 ? undefined : 'focus must be above 0')
  );
}

export function environmentProblem({ radiance, transform }: Environment): Problem {
  return numbersProblem('radiance', radiance, 3) ?? (transform && numbersProblem('transform', transform, 16));
}

export function backgroundProblem(background: Background): Problem {
  if (!Array.isArray(background)) return environmentProblem(Object(background));
  const inRange = background.every((value) => value >= 0 && value <= 1);
  return numbersProblem('the colour', background, 3) ?? (inRange ? undefined : 'the colour must be from 0 to 1');
}

export function groundProblem({ point, normal, opacity = 1 }: Ground): Problem {
  return (
    numbersProblem('point', point, 3) ??
    numbersProblem('normal', normal, 3) ??
    (Math.hypot(...normal) > 0 ? undefined : 'normal must not be zero') ??
    (opacity >= 0 && opacity <= 1 ? undefined : `opacity must be from 0 to 1, not ${opacity}`)
  );
}
