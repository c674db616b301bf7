// The units of work. All of it is plain data, the same on every machine.
import type { RayCounts } from '../backends/cpu/engine.ts';
import type { Size } from '../core/view.ts';
import type { Image } from '../film/image.ts';
import type { Totals } from '../gather/report.ts';
import type { Rectangle } from '../gather/tile.ts';

/** How a picture or a bake falls into jobs. */
export interface Plan {
  /** The size of each sheet: a picture is one, and a bake has one for each atlas. */
  size: Size;
  /** Where the buffers of each tile belong. */
  tiles: { sheet: number; area: Rectangle }[];
  /** How many light groups are kept apart. 1 if all lights shine together. */
  groups: number;
}

/** Its result depends on the scene, the options and these fields, and never on the jobs before it. */
export interface Job {
  tile: number;
  pass: number;
  group: number;
  /** Passes of one round share their VPLs. */
  round: number;
  /** The blocks of a picture that are lit. Default: all of the tile. */
  blocks?: number[];
}

/** What one pass lights. */
export interface Pass extends Pick<Job, 'round' | 'blocks'> {
  tiles: number[];
  /** If this aborts before the pass is done, the pass is dropped whole and the work ends. */
  cutoff?: AbortSignal;
}

/** Images of one size, by name. Over the passes, each becomes the mean of what the passes gave. */
export interface Buffers {
  /** Radiance or irradiance. A fourth channel is coverage. */
  colour: Image;
  /** One channel: the weight of each pixel in that mean, which adds up. Without it, each pass weighs 1. */
  samples?: Image;
  /** One channel each, accumulated as variances of the mean: of the pixel's brightness, and of its unfiltered part. */
  variance?: Image;
  rawVariance?: Image;
  /** The light that the rows' filter took away, so that the sum of both has no blur; and the variance of its brightness. */
  residual?: Image;
  residualVariance?: Image;
  /** One channel: the brightness that paths brought. */
  pathLight?: Image;
  /** One channel: the square of how far off the brightness may be, apart from that noise. */
  squaredBias?: Image;
  /** The denoiser's guides. */
  albedo?: Image;
  normal?: Image;
  [name: string]: Image | undefined;
}

export interface LitTile {
  buffers: Buffers;
  totals: Totals;
  vpls: number;
}

export interface JobResult extends LitTile {
  /** What a tile's groups share counts with group 0. */
  rays: RayCounts;
  /** Of what all the jobs of its round share. */
  passRays: RayCounts;
}

/** Runs jobs, in this process or elsewhere. */
export interface Executor {
  /** `take` gets each job's result once, in any order. If `cutoff` aborts, the run rejects with its reason. */
  run(jobs: Job[], take: (job: Job, result: JobResult) => void, cutoff?: AbortSignal): Promise<void>;
}

/** A tile's groups follow one another, so that they can share its receivers. */
export function jobsOf(plan: Plan, pass: number, { tiles, cutoff, ...rest }: Pass = wholePass(plan, pass)): Job[] {
  return tiles.flatMap((tile) => Array.from({ length: plan.groups }, (_, group) => ({ tile, pass, group, ...rest })));
}

export const wholePass = (plan: Plan, round: number): Pass => ({ round, tiles: [...plan.tiles.keys()] });

/** Far apart, since stages add small numbers to a seed. */
export const seedOfPass = (seed: number, pass: number): number => (seed + Math.imul(pass, 0x9e3779b9)) >>> 0;
