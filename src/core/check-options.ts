import { OptionError } from '../scene/errors.ts';
import { LIMITS } from '../scene/limits.ts';
import { length, subtract, type Vec3 } from '../scene/math.ts';
import type { Background, Environment, Light } from '../scene/scene.ts';
import { backgroundProblem, environmentProblem, isObject, lightProblem } from '../scene/validate-fields.ts';
import { BACKENDS, DEBUG_VIEWS, LAYERS, METHODS, QUALITIES, type RenderOptions } from './options.ts';

interface Rule {
  /** Completes "NAME must be". */
  expected: string;
  accepts(value: unknown): boolean;
}

const MOST_CUT_LIGHTS = 16_384;
const MOST_GAIN = 1e6;

const rule = (expected: string, accepts: Rule['accepts']): Rule => ({ expected, accepts });
const number = (expected: string, accepts: (value: number) => boolean): Rule =>
  rule(expected, (value) => typeof value === 'number' && accepts(value));
const whole = (least: number, most: number): Rule =>
  number(`a whole number from ${least} to ${most}`, (n) => Number.isInteger(n) && n >= least && n <= most);
const oneOf = (choices: readonly unknown[]): Rule =>
  rule(`one of ${choices.join(', ')}`, (value) => choices.includes(value));

const isVector = (value: unknown): value is Vec3 =>
  Array.isArray(value) &&
  value.length === 3 &&
  [...value].every((n) => typeof n === 'number' && Number.isFinite(Math.fround(n)));
const point = rule('three finite numbers', isVector);
const isGain = (value: unknown): boolean =>
  (isVector(value) ? value : [value]).every((n) => typeof n === 'number' && n >= 0 && n <= MOST_GAIN);
const flag = rule('true or false', (value) => typeof value === 'boolean');

const RULES: Record<keyof RenderOptions, Rule> = {
  width: whole(1, LIMITS.imageSide),
  height: whole(1, LIMITS.imageSide),
  method: oneOf(METHODS),
  quality: oneOf(QUALITIES),
  targetError: number('a number from 0.001 to 1', (n) => n >= 0.001 && n <= 1),
  time: number('a number of seconds above 0', (n) => n > 0 && n < Infinity),
  passes: whole(1, 100_000),
  denoise: flag,
  vpls: whole(1, LIMITS.vpls),
  tolerance: number('a number from 0 to 1', (n) => n >= 0 && n <= 1),
  cutSize: whole(1, MOST_CUT_LIGHTS),
  sliceLights: whole(1, MOST_CUT_LIGHTS),
  sampleRate: number('a number above 0 and up to 1', (n) => n > 0 && n <= 1),
  rank: whole(1, 64),
  spp: whole(1, 2 ** 20),
  stride: whole(1, LIMITS.imageSide),
  tileSize: whole(16, 1024),
  seed: whole(0, 2 ** 32 - 1),
  threads: whole(1, 256),
  backend: oneOf(BACKENDS),
  camera: rule('a name or an index, as a string', (value) => typeof value === 'string'),
  eye: point,
  target: point,
  up: rule('three finite numbers, not all zero', (value) => isVector(value) && length(value) > 0),
  fov: number('a number of degrees above 0 and below 180', (n) => n > 0 && n < 180),
  azimuth: number('a number of degrees', Number.isFinite),
  elevation: number('a number of degrees from -90 to 90', (n) => Math.abs(n) <= 90),
  aperture: number('a radius of 0 or more', (n) => n >= 0 && n < Infinity),
  focus: number('a distance above 0', (n) => n > 0 && n < Infinity),
  panorama: flag,
  environment: rule(
    'an Environment, such as loadEnvironment resolves to',
    (value) => isObject(value) && !environmentProblem(value as Environment),
  ),
  variant: rule('a name', (value) => typeof value === 'string'),
  sun: rule('a directional light', (value) => Object(value).type === 'directional' && !lightProblem(value as Light)),
  studio: flag,
  ground: flag,
  background: rule(
    'three numbers from 0 to 1, or an Environment',
    (value) => isObject(value) && !backgroundProblem(value as Background),
  ),
  envRotation: number('a number of degrees', Number.isFinite),
  envIntensity: number(`a number from 0 to ${MOST_GAIN}`, isGain),
  diffuseOnly: flag,
  transparent: flag,
  layers: rule(
    `a list of ${LAYERS.join(', ')}`,
    (value) => Array.isArray(value) && value.every((layer) => LAYERS.includes(layer)),
  ),
  lightGroups: flag,
  lightGains: rule(
    `one factor or three, from 0 to ${MOST_GAIN}, for each group`,
    (value) => isObject(value) && !Array.isArray(value) && Object.values(value).every(isGain),
  ),
  debugView: oneOf(DEBUG_VIEWS),
  onProgress: rule('a function', (value) => typeof value === 'function'),
  onPicture: rule('a function', (value) => typeof value === 'function'),
  signal: rule('an AbortSignal', (value) => isObject(value) && 'throwIfAborted' in value),
};

/** Options that would place or shape the camera in two ways. */
const EXCLUSIONS: [keyof RenderOptions, (keyof RenderOptions)[]][] = [
  ['azimuth', ['eye', 'camera']],
  ['elevation', ['eye', 'camera']],
  ['panorama', ['fov', 'aperture']],
];

function describe(value: unknown): string {
  if (Array.isArray(value)) return `[${value.slice(0, 8).map(describe).join(', ')}]`;
  if (typeof value === 'string') return JSON.stringify(value);
  return isObject(value) ? Object.prototype.toString.call(value) : String(value);
}

function unknownOption(key: string): OptionError {
  const known = Object.keys(RULES);
  const meant = known.find((name) => name.toLowerCase() === key.replace(/[-_]/g, '').toLowerCase());
  const hint = meant ? `did you mean "${meant}"?` : `the options are ${known.join(', ')}`;
  return new OptionError(`there is no option ${JSON.stringify(key)}; ${hint}`);
}

/**
 * Refuses options that are unknown, out of range or at odds with each other. Undefined stands for the default.
 * @param nameOf How messages spell an option; the command gives its flags.
 * @throws OptionError
 */
export function checkOptions(options: RenderOptions, nameOf: (key: keyof RenderOptions) => string = String): void {
  if (!isObject(options)) throw new OptionError(`the options must be an object, not ${describe(options)}`);
  for (const [key, value] of Object.entries(options) as [keyof RenderOptions, unknown][]) {
    if (!Object.hasOwn(RULES, key)) throw unknownOption(key);
    if (value === undefined || RULES[key].accepts(value)) continue;
    throw new OptionError(`${nameOf(key)} must be ${RULES[key].expected}, not ${describe(value)}`);
  }

  const { width = 1, height = 1, method, stride, debugView, eye, target } = options;
  const isReference = method === 'brute' || method === 'path';
  if (width * height > LIMITS.imagePixels) {
    throw new OptionError(`${width}×${height} is past the limit of ${LIMITS.imagePixels} pixels`);
  }
  if (stride !== undefined && !isReference) {
    throw new OptionError(`${nameOf('stride')} needs ${nameOf('method')} brute or path`);
  }
  for (const key of ['targetError', 'time', 'passes'] as const) {
    if (options[key] === undefined) continue;
    if ((method ?? 'weave') !== 'weave') throw new OptionError(`${nameOf(key)} needs ${nameOf('method')} weave`);
    if (debugView) throw new OptionError(`${nameOf('debugView')} and ${nameOf(key)} exclude each other`);
  }
  if (options.denoise && (stride ?? 1) > 1) {
    throw new OptionError(`${nameOf('denoise')} needs every pixel, so it excludes ${nameOf('stride')}`);
  }
  if (debugView && isReference) {
    throw new OptionError(`${nameOf('debugView')} has nothing to show with ${nameOf('method')} ${method}`);
  }
  if (debugView && options.lightGroups) {
    throw new OptionError(`${nameOf('debugView')} and ${nameOf('lightGroups')} exclude each other`);
  }
  if (options.transparent && options.background) {
    throw new OptionError(`${nameOf('transparent')} and ${nameOf('background')} exclude each other`);
  }
  const isGiven = (key: keyof RenderOptions): boolean => options[key] !== undefined && options[key] !== false;
  for (const [key, others] of EXCLUSIONS) {
    const other = isGiven(key) && others.find(isGiven);
    if (other) throw new OptionError(`${nameOf(key)} and ${nameOf(other)} exclude each other`);
  }
  if (options.panorama && options.width && options.height && width !== 2 * height) {
    throw new OptionError(`${nameOf('panorama')} is twice as wide as high, so give ${nameOf('width')} alone`);
  }
  if (eye && target && length(subtract(eye, target)) === 0) {
    throw new OptionError(`${nameOf('eye')} and ${nameOf('target')} must be different points`);
  }
}
