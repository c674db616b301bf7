// Gives each chart its texels, at one density. Charts are packed by their outlines, so small ones fill the holes of
// large ones.

import type { Size } from '../../core/view.ts';
import type { Rectangle } from '../../gather/tile.ts';
import { paced, pause } from '../../pace.ts';
import { OptionError } from '../../scene/errors.ts';
import { DEFAULT_SIZE, MOST_ATLASES, paddingOf } from '../options.ts';
import { type Footprint, Sheet } from './sheet.ts';

/** Its size is in world units. */
export interface Chart extends Size {
  /** Its triangles within the unit square, and the share of that which they cover. Default: all of it. */
  outline?: Float32Array;
  fill?: number;
  /** The factor on its density. Default 1. */
  scale?: number;
}

/** A chart's box, without its padding. Its outline runs through the centres of the outer texels. */
export interface Slot extends Rectangle {
  atlas: number;
}

export interface PackOptions {
  size: number;
  /** Default: that of `paddingOf` for large charts, and less for thin ones. */
  padding?: number;
  density?: number;
  signal?: AbortSignal;
}

/** Once the charts at their smallest would fill more of the atlases than this, there is one more. */
const MAX_OVERHEAD = 0.6;
const SEARCH_STEPS = 8;
/** A chart that covers more of its box than this, or that is thinner in cells, leaves no hole that is worth a look. */
const [MAX_HOLLOW_FILL, MIN_HOLLOW_CELLS] = [0.9, 5];
/** By default the gap beside a chart grows by a texel for so many of its thickness. */
const TEXELS_EACH_GAP = 16;

/** A chart's size in texels. One that is smaller than a texel gets a single one. */
function boxOf({ width, height, scale = 1 }: Chart, density: number, most: number): Size {
  if (Math.max(width, height) * density * Math.max(1, scale) < 1) return { width: 1, height: 1 };
  const side = (extent: number): number => Math.min(most, Math.max(1, Math.round(extent * density * scale)) + 1);
  return { width: side(width), height: side(height) };
}

/** The free texels between a chart of this thickness and any thinner one. A thin chart has no mipmap worth keeping clean. */
function gapOf(thickness: number, { size, padding }: PackOptions): number {
  if (padding !== undefined) return 2 * padding;
  return Math.min(2 * paddingOf({ size }), 1 + Math.floor((thickness + TEXELS_EACH_GAP / 2) / TEXELS_EACH_GAP));
}

/** For each cell of a box, whether filtering may read one of its texels for these triangles. */
async function drawOutline(outline: Float32Array, box: Size, cell: number, signal?: AbortSignal): Promise<Uint8Array> {
  const across = Math.ceil(box.width / cell);
  const cells = new Uint8Array(across * Math.ceil(box.height / cell));
  const [right, bottom] = [box.width - 1, box.height - 1];
  await paced(outline.length / 6, signal, (triangle) => {
    const at = 6 * triangle;
    const first = Math.floor(bottom * Math.min(outline[at + 1], outline[at + 3], outline[at + 5]));
    const last = Math.ceil(bottom * Math.max(outline[at + 1], outline[at + 3], outline[at + 5]));
    for (let line = first; line <= last; line++) {
      // The triangle's extent between the lines above and below.
      let low = Infinity;
      let high = -Infinity;
      for (let edge = 0; edge < 6; edge += 2) {
        const to = at + ((edge + 2) % 6);
        const y = bottom * outline[at + edge + 1];
        const dy = bottom * outline[to + 1] - y;
        if (Math.min(y, y + dy) > line + 1 || Math.max(y, y + dy) < line - 1) continue;
        const x = right * outline[at + edge];
        const dx = right * outline[to] - x;
        const above = dy === 0 ? x : x + dx * Math.min(1, Math.max(0, (line - 1 - y) / dy));
        const below = dy === 0 ? x + dx : x + dx * Math.min(1, Math.max(0, (line + 1 - y) / dy));
        low = Math.min(low, above, below);
        high = Math.max(high, above, below);
      }
      const start = Math.floor(line / cell) * across;
      const end = start + Math.floor(Math.min(right, Math.ceil(high)) / cell);
      for (let i = start + Math.floor(Math.max(0, low) / cell); i <= end; i++) cells[i] = 1;
    }
  });
  return cells;
}

/** @param cells Default: all of them. */
function footprintOf(width: number, height: number, cells?: Uint8Array): Footprint {
  const runs: number[] = [];
  for (let line = 0; line < height; line++) {
    for (let end = 0; end < width; end++) {
      const start = end;
      while (end < width && (!cells || cells[line * width + end])) end++;
      if (end > start) runs.push(line, start, end);
    }
  }
  return { width, height, runs };
}

/** Thickest first, each into the first place that is free. */
async function packAt(
  charts: Chart[],
  density: number,
  options: PackOptions,
  atlases: number,
): Promise<Slot[] | undefined> {
  const { size, signal } = options;
  // The search takes time in proportion to the cells, so a large atlas has several texels in each.
  const cell = Math.ceil(size / DEFAULT_SIZE);
  const side = Math.floor(size / cell);
  const inCells = (texels: number): number => Math.ceil(texels / cell);
  const most = cell * (side - 2 * inCells(paddingOf(options)));
  const boxes = charts.map((chart, index) => ({ index, ...boxOf(chart, density, most) }));
  boxes.sort((a, b) => b.height - a.height || b.width - a.width);
  const sheets: Sheet[] = [];
  const slots = new Array<Slot>(charts.length);
  // Full boxes of one size follow one another, and none can fit before the last one did.
  let last: { footprint: Footprint; atlas: number; top: number } | undefined;
  for (const [order, { index, width, height }] of boxes.entries()) {
    if (height >= MIN_HOLLOW_CELLS || order % 32 === 0) await pause(signal);
    const { outline, fill = 1 } = charts[index];
    const [across, down, gap] = [width, height, gapOf(height, options)].map(inCells);
    const isHollow = outline && fill < MAX_HOLLOW_FILL && down >= MIN_HOLLOW_CELLS;
    const cells = isHollow ? await drawOutline(outline, { width, height }, cell, signal) : undefined;
    const isRepeat = !cells && last?.footprint.width === across && last.footprint.height === down;
    let { footprint, atlas, top } =
      last && isRepeat ? last : { footprint: footprintOf(across, down, cells), atlas: 0, top: 0 };
    for (; ; atlas++, top = 0) {
      if (atlas === atlases) return undefined;
      sheets[atlas] ??= new Sheet(side);
      const place = sheets[atlas].find(footprint, Math.ceil(gap / 2), top);
      if (!place) continue;
      sheets[atlas].take(footprint, ...place, gap);
      slots[index] = { atlas, left: cell * place[0], top: cell * place[1], width, height };
      if (!cells) last = { footprint, atlas, top: place[1] };
      break;
    }
  }
  return slots;
}

/** A chart that is larger than an atlas at the given density shrinks to fit. */
export async function packCharts(charts: Chart[], options: PackOptions): Promise<Slot[]> {
  const { size, density } = options;
  const cell = Math.ceil(size / DEFAULT_SIZE);
  const smallest = cell * (Math.ceil(2 / cell) + Math.ceil(Math.max(2, gapOf(2, options)) / cell));
  const eachAtlas = Math.ceil(MAX_OVERHEAD * Math.floor(size / smallest) ** 2);
  const atlases = density ? MOST_ATLASES : Math.ceil(charts.length / eachAtlas);
  const refuse = (): never => {
    const remedy = density ? 'a larger size or a lower density' : 'a larger size or less padding';
    throw new OptionError(
      `${charts.length} charts need more than ${MOST_ATLASES} atlases of size ${size}; use ${remedy}`,
    );
  };
  if (atlases > MOST_ATLASES) refuse();
  if (density) return (await packAt(charts, density, options, atlases)) ?? refuse();

  const longest = charts.reduce(
    (most, { width, height, scale = 1 }) => Math.max(most, scale * width, scale * height),
    0,
  );
  const area = charts.reduce(
    (sum, { width, height, fill = 1, scale = 1 }) => sum + width * height * fill * scale ** 2,
    0,
  );
  let [low, high] = [0, Math.min((size - 1 - 2 * paddingOf(options)) / longest, size * Math.sqrt(atlases / area))];
  let best: Slot[] | undefined;
  for (let step = 0; step < SEARCH_STEPS && Number.isFinite(high); step++) {
    const middle = (low + high) / 2;
    const slots = await packAt(charts, middle, options, atlases);
    if (slots) [best, low] = [slots, middle];
    else high = middle;
  }
  return best ?? (await packAt(charts, 0, options, atlases)) ?? refuse();
}
