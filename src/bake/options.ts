import { checkOptions } from '../core/check-options.ts';
import type { RenderOptions } from '../core/options.ts';
import { OptionError } from '../scene/errors.ts';
import type { DirectionalLight } from '../scene/scene.ts';
import { isObject, lightProblem } from '../scene/validate-fields.ts';
import { checkProbeOptions, type ProbeOptions } from './probes/options.ts';

const SHARED = [
  'quality',
  'targetError',
  'passes',
  'vpls',
  'tolerance',
  'seed',
  'threads',
  'environment',
  'diffuseOnly',
  'lightGroups',
  'lightGains',
  'onProgress',
  'signal',
] as const;

/** The options that are not described here mean what they do for `render`. */
export interface BakeOptions extends Pick<RenderOptions, (typeof SHARED)[number]> {
  /** Texels along each side of an atlas. Default 1024. */
  size?: number;
  /** Texels for each world unit, in as many atlases as that takes. Default: the most that fit the fewest atlases. */
  density?: number;
  /** Texels around each chart that repeat its edge. Default 2, more above a size of 1024, and less for thin charts. */
  padding?: number;
  /**
   * By the names of instances, the factor on their texels for each world unit, in place of their `lightmapScale`.
   * With 0 an object gets no lightmap, but still casts shadows and bounces light.
   */
  scales?: Record<string, number>;
  /** Whether lightmaps get a `direction`. Default: if a baked surface has a normal or bump map. */
  direction?: boolean;
  /** Also bakes reflection probes and a grid of irradiance probes. */
  probes?: boolean | ProbeOptions;
  /** Makes new UVs even if the scene's second set is valid. */
  unwrap?: boolean;
  /** Keeps the scene's second UV set even if it is flawed. Then `density` and scales other than 0 have no effect. */
  keepUvs?: boolean;
  /** Bakes only light that has bounced at least once. */
  indirect?: boolean;
  /** Never bakes a surface's back, even where its front is hidden. */
  frontOnly?: boolean;
  /** Replaces the scene's directional lights, as `environment` replaces its sky. */
  sun?: DirectionalLight;
}

export const DEFAULT_SIZE = 1024;
export const MOST_SIZE = 8192;
export const MOST_ATLASES = 64;
/** Of all atlases and light groups together, since they are held in memory. */
export const MOST_TEXELS = 2 * MOST_SIZE ** 2;

type Rule = [expected: string, accepts: (value: unknown) => boolean];

const whole = (least: number, most: number): Rule => [
  `a whole number from ${least} to ${most}`,
  (value) => Number.isInteger(value) && Number(value) >= least && Number(value) <= most,
];
const FLAG: Rule = ['true or false', (value) => typeof value === 'boolean'];
const RULES: Record<string, Rule> = {
  size: whole(16, MOST_SIZE),
  density: ['a number above 0', (value) => Number.isFinite(value) && Number(value) > 0],
  padding: whole(0, 64),
  scales: ['an object of names and numbers', (value) => isObject(value) && !(Symbol.iterator in value)],
  direction: FLAG,
  unwrap: FLAG,
  keepUvs: FLAG,
  indirect: FLAG,
  frontOnly: FLAG,
  sun: [
    'a directional light',
    (value) => Object(value).type === 'directional' && !lightProblem(value as DirectionalLight),
  ],
};

export const paddingOf = ({ size = DEFAULT_SIZE, padding }: BakeOptions): number =>
  padding ?? Math.max(2, Math.round(size / 512));

/** The options that the renderer takes as they are. */
export const sharedOptions = (options: BakeOptions): RenderOptions =>
  Object.fromEntries(SHARED.map((key) => [key, options[key]]));

/**
 * @param nameOf How messages spell an option.
 * @param others The names of further options that the caller takes and checks, for the list in a message.
 * @throws OptionError
 */
export function checkBakeOptions(
  options: BakeOptions,
  nameOf: (key: string) => string = String,
  others: readonly string[] = [],
): void {
  if (!isObject(options)) throw new OptionError('the options must be an object');
  if ((options as RenderOptions).time !== undefined) {
    throw new OptionError(`a bake has no ${nameOf('time')}; give it ${nameOf('targetError')} or ${nameOf('passes')}`);
  }
  const known = [...Object.keys(RULES), 'probes', ...SHARED, ...others];
  for (const [key, value] of Object.entries(options)) {
    if (!known.includes(key)) throw new OptionError(`there is no option "${key}"; the options are ${known.join(', ')}`);
    if (value === undefined || !RULES[key] || RULES[key][1](value)) continue;
    throw new OptionError(`${nameOf(key)} must be ${RULES[key][0]}, not ${String(value)}`);
  }
  for (const [name, scale] of Object.entries(options.scales ?? {})) {
    if (Number.isFinite(scale) && scale >= 0) continue;
    throw new OptionError(`${nameOf('scales')} must give ${JSON.stringify(name)} a number from 0 up, not ${scale}`);
  }
  if (options.unwrap && options.keepUvs) throw new OptionError(`${nameOf('unwrap')} excludes ${nameOf('keepUvs')}`);
  checkProbeOptions(options.probes, nameOf);
  checkOptions(sharedOptions(options), nameOf);
  if (4 * paddingOf(options) > (options.size ?? DEFAULT_SIZE)) {
    throw new OptionError(`${nameOf('padding')} must be at most a quarter of ${nameOf('size')}`);
  }
}
