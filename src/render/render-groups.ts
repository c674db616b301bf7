// Each group is rendered on its own, with all the VPLs and its own tolerance, so a dim one is as clean as a bright one.

import type { RenderResult } from '../core/result.ts';
import { createImage, type Image } from '../film/image.ts';
import type { MethodStats, Shot } from '../methods/shot.ts';
import { type GainOf, withGains } from '../relight/dim.ts';
import type { LightGroup } from '../relight/groups.ts';
import { checkGainNames, gainOfLayer, mixLights } from '../relight/mix.ts';

export type Fill = (shot: Shot, image: Image) => Promise<MethodStats>;

/** Sources outside the given groups are switched off. */
export function gainsOf({ settings }: Shot, groups: LightGroup[]): GainOf {
  return (source) => {
    const group = groups.find(({ sources }) => sources.has(source));
    return group ? gainOfLayer(settings.lightGains ?? {}, group.layer) : [0, 0, 0];
  };
}

/** The groups' errors may go the same way, so the picture's is taken as their mean by brightness. */
function combineStats(parts: { stats: MethodStats; image: Image }[]): MethodStats {
  const weights = parts.map(({ image: { data, channels } }) =>
    data.reduce((sum, value, i) => (i % channels < 3 ? sum + value : sum), 0),
  );
  const total = weights.reduce((sum, weight) => sum + weight, 0) || 1;
  const combined = { ...parts[0].stats, vpls: parts.reduce((sum, { stats }) => sum + stats.vpls, 0) };
  for (const key of ['cutSize', 'estimatedError'] as const) {
    if (key in combined) combined[key] = parts.reduce((sum, p, i) => sum + (p.stats[key] ?? 0) * weights[i], 0) / total;
  }
  return combined;
}

/** Fills the picture as the settings' `lightGains` and `lightGroups` ask, and returns the groups' layers. */
export async function fillByGroups(
  shot: Shot,
  groups: LightGroup[],
  fill: Fill,
  picture: Image,
): Promise<{ stats: MethodStats; layers: RenderResult['layers'] }> {
  const { world, settings, timeline } = shot;
  checkGainNames(
    settings.lightGains ?? {},
    groups.map(({ layer }) => layer),
  );
  const fillWith = (lit: LightGroup[], image: Image): Promise<MethodStats> =>
    withGains(world, gainsOf(shot, lit), timeline, (dimmed) => fill({ ...shot, world: dimmed }, image));
  if (groups.length === 0) return { stats: await fill(shot, picture), layers: {} };
  if (!settings.lightGroups) return { stats: await fillWith(groups, picture), layers: {} };

  const parts = [];
  for (const group of groups) {
    const image = createImage(picture.width, picture.height, picture.channels);
    parts.push({ layer: group.layer, image, stats: await fillWith([group], image) });
  }
  const layers = Object.fromEntries(parts.map(({ layer, image }) => [layer, image]));
  picture.data.set(mixLights(layers).data);
  return { stats: combineStats(parts), layers };
}
