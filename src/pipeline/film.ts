import { addRays, type RayCounts } from '../backends/cpu/engine.ts';
import { createImage, type Image } from '../film/image.ts';
import type { Totals } from '../gather/report.ts';
import type { Rectangle } from '../gather/tile.ts';
import type { Buffers, Job, JobResult, Plan } from './job.ts';

/**
 * The power of its share with which a pass counts in a buffer, if not 1. Noise averages out. Much of a pass's bias is the
 * noise of its VPLs and its cache, so that averages out too, but more slowly.
 */
const POWERS: Record<string, number> = { variance: 2, rawVariance: 2, residualVariance: 2, squaredBias: 1.7 };

/** Moves an area of `sheet` toward `tile`. `shareAt` is the tile's part in each pixel's new mean. */
function blend(sheet: Image, area: Rectangle, tile: Image, shareAt: (pixel: number) => number, power = 1): void {
  const { data, channels } = sheet;
  for (let y = 0, pixel = 0; y < area.height; y++) {
    for (let x = 0, to = channels * ((area.top + y) * sheet.width + area.left); x < area.width; x++, pixel++) {
      const share = shareAt(pixel);
      if (!(share > 0)) {
        to += channels;
        continue;
      }
      const [kept, taken] = [(1 - share) ** power, share ** power];
      for (let k = 0; k < channels; k++, to++) data[to] = kept * data[to] + taken * tile.data[channels * pixel + k];
    }
  }
}

function paste(sheet: Image, area: Rectangle, { data, channels }: Image): void {
  const line = channels * area.width;
  for (let y = 0; y < area.height; y++) {
    sheet.data.set(data.subarray(y * line, (y + 1) * line), channels * ((area.top + y) * sheet.width + area.left));
  }
}

/** Adds a tile's samples to the sheet's. Returns the tile's share of each sum. */
function addSamples(sheet: Image, area: Rectangle, { data }: Image): Float32Array {
  return data.map((samples, pixel) => {
    const at = (area.top + Math.floor(pixel / area.width)) * sheet.width + area.left + (pixel % area.width);
    sheet.data[at] += samples;
    return samples / sheet.data[at] || 0;
  });
}

/** What one light group has gathered. */
export interface GroupFilm {
  sheets: Buffers[];
  /** For each tile, the totals of each of its passes. */
  totals: Totals[][];
  /** Of a pass. */
  vpls: number;
}

/** Accumulates the results of jobs. A tile's passes must come in order; tiles and groups may come in any. */
export class Film {
  readonly groups: GroupFilm[];
  passes = 0;
  private jobRays: RayCounts = { shadow: 0, other: 0 };
  private readonly passRays = new Map<number, RayCounts>();

  constructor(readonly plan: Plan) {
    this.groups = Array.from({ length: plan.groups }, () => ({
      sheets: [],
      totals: plan.tiles.map(() => []),
      vpls: 0,
    }));
  }

  /** As if one machine had done all the jobs. */
  get rays(): RayCounts {
    return [...this.passRays.values()].reduce((sum, rays) => addRays(sum, rays), this.jobRays);
  }

  add({ tile, pass, round, group }: Job, { buffers, totals, vpls, rays, passRays }: JobResult): void {
    const film = this.groups[group];
    const { sheet, area } = this.plan.tiles[tile];
    const passes = film.totals[tile].push(totals);
    film.vpls = vpls;
    this.jobRays = addRays(this.jobRays, rays);
    this.passRays.set(round, passRays);
    this.passes = Math.max(this.passes, pass + 1);

    film.sheets[sheet] ??= {} as Buffers;
    const sheetOf = (name: string, { channels }: Image): Image =>
      (film.sheets[sheet][name] ??= createImage(this.plan.size.width, this.plan.size.height, channels));
    const { samples, ...means } = buffers;
    const shares = samples && addSamples(sheetOf('samples', samples), area, samples);
    const shareAt = (pixel: number): number => shares?.[pixel] ?? 1 / passes;
    for (const [name, image] of Object.entries(means)) {
      if (!image) continue;
      if (passes === 1) paste(sheetOf(name, image), area, image);
      else blend(sheetOf(name, image), area, image, shareAt, POWERS[name]);
    }
  }
}
