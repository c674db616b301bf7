// Gives each chart a rectangle of texels, at one density.

import type { Size } from '../../core/view.ts';
import type { Rectangle } from '../../gather/tile.ts';
import { paced } from '../../pace.ts';
import { OptionError } from '../../scene/errors.ts';
import { MOST_ATLASES } from '../options.ts';

/** A chart's texels, without its padding. Its outline runs through the centres of the outer ones. */
export interface Slot extends Rectangle {
  atlas: number;
}

export interface PackOptions {
  size: number;
  padding: number;
  density?: number;
  signal?: AbortSignal;
}

/** Once the charts at their smallest would fill more of the atlases than this, there is one more. */
const MAX_OVERHEAD = 0.6;
const SEARCH_STEPS = 12;

/** Tallest first, each into the last free rectangle that holds it, which is cut in two. */
async function packAt(
  charts: Size[],
  density: number,
  { size, padding, signal }: PackOptions,
  atlases: number,
): Promise<Slot[] | undefined> {
  const side = (extent: number): number => Math.min(size, Math.max(1, Math.round(extent * density)) + 1 + 2 * padding);
  const boxes = charts.map((chart, index) => ({ index, width: side(chart.width), height: side(chart.height) }));
  boxes.sort((a, b) => b.height - a.height || b.width - a.width);
  const free: Slot[] = [];
  const slots = new Array<Slot>(charts.length);
  let opened = 0;
  let isFull = false;
  await paced(boxes.length, signal, (box) => {
    if (isFull) return;
    const { index, width, height } = boxes[box];
    let at = free.findLastIndex((space) => space.width >= width && space.height >= height);
    if (at < 0) {
      isFull = opened === atlases;
      if (isFull) return;
      free.unshift({ atlas: opened++, left: 0, top: 0, width: size, height: size });
      at = 0;
    }
    const { atlas, left, top, width: across, height: down } = free[at];
    const below = { atlas, left, top: top + height, width: across, height: down - height };
    const beside = { atlas, left: left + width, top, width: across - width, height };
    free.splice(at, 1, ...[below, beside].filter((space) => Math.min(space.width, space.height) >= side(0)));
    slots[index] = {
      atlas,
      left: left + padding,
      top: top + padding,
      width: width - 2 * padding,
      height: height - 2 * padding,
    };
  });
  return isFull ? undefined : slots;
}

/**
 * A chart that is larger than an atlas at the given density shrinks to fit.
 * @param charts Their sizes in world units.
 */
export async function packCharts(charts: Size[], options: PackOptions): Promise<Slot[]> {
  const { size, padding, density } = options;
  const smallestEachAtlas = Math.floor(size / (2 + 2 * padding)) ** 2;
  const atlases = density ? MOST_ATLASES : Math.ceil(charts.length / Math.ceil(MAX_OVERHEAD * smallestEachAtlas));
  let best = atlases <= MOST_ATLASES ? await packAt(charts, density ?? 0, options, atlases) : undefined;
  if (!best) {
    const remedy = density ? 'a larger size or a lower density' : 'a larger size or less padding';
    throw new OptionError(
      `${charts.length} charts need more than ${MOST_ATLASES} atlases of size ${size}; use ${remedy}`,
    );
  }
  if (density) return best;

  const longest = charts.reduce((most, { width, height }) => Math.max(most, width, height), 0);
  const area = charts.reduce((sum, { width, height }) => sum + width * height, 0);
  let [low, high] = [0, Math.min((size - 1 - 2 * padding) / longest, size * Math.sqrt(atlases / area))];
  for (let step = 0; step < SEARCH_STEPS && Number.isFinite(high); step++) {
    const middle = (low + high) / 2;
    const slots = await packAt(charts, middle, options, atlases);
    if (slots) [best, low] = [slots, middle];
    else high = middle;
  }
  return best;
}
