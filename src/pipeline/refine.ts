// Decides whether a picture gets another pass, and where. The time decides only whether, so a count of passes repeats it.
import { precisionOf, type Settings } from '../core/settings.ts';
import type { Stage, Timeline } from '../core/timeline.ts';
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

const LIGHTING: Stage[] = ['survey', 'vpls', 'lightTree', 'cache'];
/** What follows the last pass, over the time of a first pass at `normal`. */
const FINISH_SHARE = 0.1;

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

/** Foresees how long passes take, from those that are done. */
class Pace {
  private mark = { elapsed: 0, lighting: 0 };
  /** Seconds for each unit of precision: of a round's lighting, and of lighting the whole picture. */
  private lighting = 0;
  private picture = 0;
  private finish = 0;

  constructor(private readonly timeline: Timeline) {}

  /** Notes a pass that has just ended. */
  learn(precision: number, share: number): void {
    const { seconds, elapsed } = this.timeline;
    const lighting = LIGHTING.reduce((sum, stage) => sum + (seconds[stage] ?? 0), 0);
    const isFirst = this.mark.elapsed === 0;
    const start = isFirst ? (seconds.upload ?? 0) + (seconds.bvh ?? 0) : this.mark.elapsed;
    if (lighting > this.mark.lighting) this.lighting = (lighting - this.mark.lighting) / precision;
    this.picture = (elapsed - start - (lighting - this.mark.lighting)) / (precision * share);
    if (isFirst) this.finish = FINISH_SHARE * this.picture;
    // The worst blocks are also the slowest.
    if (isFirst && share === 1) this.picture *= 2;
    this.mark = { elapsed, lighting };
  }

  /** When the picture would be done without one more pass, and with it. */
  endings(precision: number, share: number, relights: boolean): [number, number] {
    const now = this.timeline.elapsed + this.finish;
    return [now, now + precision * (share * this.picture + (relights ? this.lighting : 0))];
  }
}

/** A pass may end this share late, if that is nearer the time than stopping is. */
const MAX_OVERRUN = 0.07;

/** @param onStall Is told if the target error is given up. */
export function refineController(settings: Settings, timeline: Timeline, onStall: (error: number) => void): Controller {
  const { targetError, time, passes = Infinity } = settings;
  const pace = new Pace(timeline);
  const errors: number[] = [];
  let last = { precision: precisionOf(settings, 0), share: 1, round: 0 };

  return (film): Pass | undefined => {
    const { size, tiles } = film.plan;
    const done = film.passes;
    const { error, blocks } = estimateError(
      film.groups.map(({ sheets }) => sheets[0]),
      settings.denoise !== false,
      BLOCK_SIDE,
    );
    errors.push(error);
    timeline.advance(
      Math.max(done / passes, targetError ? (targetError / error) ** 3 : 0, time ? timeline.elapsed / time : 0),
    );
    if (done >= passes || (targetError !== undefined && error <= targetError) || error === 0) return undefined;
    if (
      targetError &&
      !time &&
      passes === Infinity &&
      done >= 2 * PATIENCE &&
      error > errors[done >> 1] * (1 - MIN_GAIN)
    ) {
      onStall(error);
      return undefined;
    }

    const count = Math.min(
      blocks.length,
      Math.ceil(Math.max(PASS_SHARE * blocks.length, MIN_PASS_PIXELS / BLOCK_SIDE ** 2)),
    );
    const share = count / blocks.length;
    const round = 1 + Math.floor((done - 1) / Math.max(1, Math.round(ROUND_SHARE / share)));
    const precision = precisionOf(settings, round);
    pace.learn(last.precision, last.share);
    const [without, withPass] = pace.endings(precision, share, round !== last.round);
    if (time !== undefined && withPass - time > Math.min(time - without, MAX_OVERRUN * time)) return undefined;

    last = { precision, share, round };
    const chosen = worstBlocks(film, blocks, precision, count);
    return {
      round,
      blocks: chosen,
      tiles: [...tiles.keys()].filter((tile) => touches(chosen, size, tiles[tile].area)),
    };
  };
}
