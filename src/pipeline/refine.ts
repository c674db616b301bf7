// Decides whether a picture gets another pass, and where. The time decides only whether, so a count of passes repeats it.
import { precisionOf, type Settings, usesNetwork } from '../core/settings.ts';
import type { Timeline } from '../core/timeline.ts';
import { percent } from '../core/wording.ts';
import { BLOCK_SIDE, blocksAcross, touches } from './blocks.ts';
import { estimateError } from './error.ts';
import type { Film } from './film.ts';
import type { Pass } from './job.ts';
import type { Controller } from './pipeline.ts';

/** A pass lights this share of the blocks, so that it is short beside the whole render. */
const PASS_SHARE = 1 / 8;
/** With fewer pixels, a pass would be mostly overhead. */
const MIN_PASS_PIXELS = 40_000;
/** The passes of a round share their VPLs and their cache. Together they light about this share of the picture. */
const ROUND_SHARE = 0.75;
/** The error of a pixel falls with about this power of the work spent on it. */
const CONVERGENCE = 0.35;
/** A target is given up when a doubling of the passes, from so many on, has gained less than this share. */
const PATIENCE = 32;
const MIN_GAIN = 0.03;

/** In milliseconds. A longer timer would fire at once. */
const MAX_TIMER = 2 ** 31 - 1;

/** The blocks whose error one more pass of this weight would lower most. */
function worstBlocks(film: Film, errors: Float64Array, weight: number, count: number): number[] {
  const { size } = film.plan;
  const across = blocksAcross(size);
  const { samples } = film.groups[0].sheets[0];
  const middle = (block: number, side: number): number =>
    (block * BLOCK_SIDE + Math.min(side, (block + 1) * BLOCK_SIDE)) >> 1;
  const gains = errors.map((error, block) => {
    const pixel = middle(Math.floor(block / across), size.height) * size.width + middle(block % across, size.width);
    const spent = samples?.data[pixel] ?? 1;
    return error * (1 - (spent / (spent + weight)) ** CONVERGENCE);
  });
  return [...gains.keys()].sort((a, b) => gains[b] - gains[a] || a - b).slice(0, count);
}

/** What is left of the option `time` after so many seconds. It stays valid, since the first pass is always made. */
export const timeLeft = (time: number | undefined, spent: number): number | undefined =>
  time && Math.max(Number.MIN_VALUE, time - spent);

/** Follows the estimated error from pass to pass, and knows when the work has reached its end. */
export class Goal {
  /** Says so if the target was given up. */
  readonly warnings: string[] = [];
  private readonly errors: number[] = [];

  /** @param patience The fewest passes that must gain nothing before a target is given up. */
  constructor(
    private readonly settings: Settings,
    private readonly timeline: Timeline,
    private readonly patience = PATIENCE,
  ) {}

  /** Takes the error after each pass. */
  isReached(error: number): boolean {
    const { targetError = 0, time, passes = Infinity } = this.settings;
    const done = this.errors.push(error);
    this.timeline.advance(Math.max(done / passes, (targetError / error) ** (1 / CONVERGENCE) || 0));
    if (done >= passes || error <= targetError) return true;
    const isEndless = time === undefined && passes === Infinity;
    if (!isEndless || done < 2 * this.patience || error < this.errors[done >> 1] * (1 - MIN_GAIN)) return false;
    this.warnings.push(`the estimated error stays at ${percent(error)}, above the target, so the passes end there`);
    return true;
  }
}

/** @param rehearse Does what follows the last pass, so that the time for it is known. */
export function refineController(
  settings: Settings,
  timeline: Timeline,
  goal: Goal,
  rehearse: (film: Film) => Promise<void>,
): Controller {
  let cutoff: AbortSignal | undefined;

  return async (film): Promise<Pass | undefined> => {
    const { size, tiles } = film.plan;
    const done = film.passes;
    const { error, blocks } = estimateError(
      film.groups.map(({ sheets }) => sheets[0]),
      usesNetwork(settings, done),
      BLOCK_SIDE,
    );
    if (goal.isReached(error)) return undefined;
    if (settings.time !== undefined && !cutoff) {
      const start = timeline.elapsed;
      if (start >= settings.time) return undefined;
      await rehearse(film);
      const left = settings.time - timeline.elapsed - (timeline.elapsed - start);
      if (left <= 0) return undefined;
      cutoff = AbortSignal.timeout(Math.min(MAX_TIMER, Math.ceil(1000 * left)));
    }

    const count = Math.min(
      blocks.length,
      Math.ceil(Math.max(PASS_SHARE * blocks.length, MIN_PASS_PIXELS / BLOCK_SIDE ** 2)),
    );
    const share = count / blocks.length;
    const round = 1 + Math.floor((done - 1) / Math.max(1, Math.round(ROUND_SHARE / share)));
    const chosen = worstBlocks(film, blocks, precisionOf(settings, round), count);
    return {
      round,
      blocks: chosen,
      tiles: [...tiles.keys()].filter((tile) => touches(chosen, size, tiles[tile].area)),
      cutoff,
    };
  };
}
