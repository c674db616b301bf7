import type { LightLayer, RenderOptions } from '../core/options.ts';
import type { GainOf } from './dim.ts';
import type { LightGroup } from './groups.ts';
import { checkGainNames, gainOfLayer } from './mix.ts';

/** The lights that shine together in a job. */
export interface LightSet {
  /** Set if they get a layer of their own. */
  layer?: LightLayer;
  /** Without it, all lights shine as the scene has them. */
  gainOf?: GainOf;
}

/**
 * One set for each group that gets a layer, or else one for all.
 * @param findGroups Is called only if the options ask for groups.
 * @throws OptionError if a gain names no group.
 */
export function lightSets(
  { lightGroups, lightGains }: Pick<RenderOptions, 'lightGroups' | 'lightGains'>,
  findGroups: () => LightGroup[],
): LightSet[] {
  const groups = lightGroups || lightGains ? findGroups() : [];
  checkGainNames(
    lightGains ?? {},
    groups.map(({ layer }) => layer),
  );
  const gainsOf =
    (lit: LightGroup[]): GainOf =>
    (source) => {
      const group = lit.find(({ sources }) => sources.has(source));
      return group ? gainOfLayer(lightGains ?? {}, group.layer) : [0, 0, 0];
    };
  if (groups.length === 0) return [{}];
  if (!lightGroups) return [{ gainOf: gainsOf(groups) }];
  return groups.map((group) => ({ layer: group.layer, gainOf: gainsOf([group]) }));
}
