// `weave` against the sum of all its VPLs, and against the other ways of estimating that sum.
import { join } from 'node:path';
import { QUALITIES } from '../../src/core/options.ts';
import type { RenderOptions, RenderStats } from '../../src/index.ts';
import { type Point, timeToError, writePlot } from '../support/plot.ts';
import { bruteReference, judge } from '../support/references.ts';
import { OUTPUT, type SceneName } from '../support/scenes.ts';
import { type Cell, type Experiment, format } from '../support/table.ts';
import { trial } from '../support/trial.ts';

/** The size and the VPLs of the paper's largest scene. */
export const STANDARD = { width: 1024, height: 768, vpls: 231_000, diffuseOnly: true } as const;
const SCENES = ['staircase', 'bedroom', 'demo:tearoom'] as const;

export const standardReference = (name: SceneName) => bruteReference(name, STANDARD, 17);

export const weave: Experiment = {
  async prepare() {
    for (const name of SCENES) await standardReference(name);
  },
  async run() {
    const rows: Cell[][] = [];
    for (const name of SCENES) {
      const { image, stats, seconds } = await trial(name, { ...STANDARD, method: 'weave' });
      const { error, bias } = judge(image, await standardReference(name));
      const rays = stats.shadowRaysPerPixel;
      rows.push([name, error, stats.estimatedMatrixError ?? null, bias, rays, seconds]);
    }
    const columns = {
      Scene: 'text',
      Error: 'percent',
      'Its own estimate': 'percent',
      Bias: 'signed',
      'Rays a pixel': 'count',
      Time: 'seconds',
    } as const;
    return { weave: { columns, rows } };
  },
};

export const qualities: Experiment = {
  prepare: weave.prepare,
  async run() {
    const rows: Cell[][] = [];
    for (const name of SCENES.slice(0, 2)) {
      const reference = await standardReference(name);
      const measured = [];
      for (const quality of QUALITIES) {
        const preset = await trial(name, { ...STANDARD, vpls: undefined, quality });
        const { image, stats } = await trial(name, { ...STANDARD, quality });
        measured.push({
          quality,
          seconds: preset.seconds,
          error: judge(image, reference).error,
          estimate: stats.estimatedMatrixError ?? null,
        });
      }
      const [, normal] = measured;
      for (const { quality, seconds, error, estimate } of measured) {
        rows.push([name, `\`${quality}\``, seconds, seconds / normal.seconds, error, error / normal.error, estimate]);
      }
    }
    const columns = {
      Scene: 'text',
      Quality: 'text',
      Time: 'seconds',
      "Over normal's time": 'ratio',
      Error: 'percent',
      "Over normal's error": 'ratio',
      'Its own estimate': 'percent',
    } as const;
    return { qualities: { columns, rows } };
  },
};

/** From cheap to accurate. Each has its paper's settings, which are the defaults, among them. */
const SWEEPS: Record<string, RenderOptions[]> = {
  weave: [{ tolerance: 0.12 }, { tolerance: 0.04 }, {}, { tolerance: 0.006 }],
  sparse: [{}, { cutSize: 3400, tolerance: 0.000_025 }],
  lightcuts: [{ tolerance: 0.08 }, {}],
  lightslice: [{ cutSize: 150 }, {}],
  mrcs: [{ cutSize: 225 }, {}],
};

/** Leaves out the stages that all methods share. Only `weave` is denoised by default, so that counts as its own. */
export const methodSeconds = ({ seconds }: RenderStats): number =>
  ['slicing', 'cut', 'matrix', 'filter', 'denoise'].reduce((sum, stage) => sum + (seconds[stage] ?? 0), 0);

/** A rival's time over ours to its error. Where even our cheapest setting is more accurate, that understates the lead. */
function lead(ours: Point[], seconds: number, error: number): Cell {
  const needed = timeToError(ours, error);
  return needed ? `${error > ours[0].error ? 'over ' : ''}${format('ratio', seconds / needed)}` : null;
}

export const rivals: Experiment = {
  prepare: weave.prepare,
  async run({ publish }) {
    const rows: Cell[][] = [];
    for (const name of SCENES.slice(0, 2)) {
      const reference = await standardReference(name);
      const curves: Record<string, Point[]> = {};
      const ownCurves: Record<string, Point[]> = {};
      for (const [method, sweep] of Object.entries(SWEEPS)) {
        [curves[method], ownCurves[method]] = [[], []];
        for (const options of sweep) {
          const { image, seconds, stats } = await trial(name, { ...STANDARD, method, ...options } as RenderOptions);
          const { error } = judge(image, reference);
          const own = methodSeconds(stats);
          curves[method].push({ seconds, error });
          ownCurves[method].push({ seconds: own, error });
          const setting =
            Object.entries(options)
              .map((entry) => entry.join(' '))
              .join(', ') || 'defaults';
          const leads =
            method === 'weave' ? [null, null] : [lead(curves.weave, seconds, error), lead(ownCurves.weave, own, error)];
          rows.push([
            name,
            `\`${method}\``,
            setting,
            error,
            stats.shadowRaysPerPixel,
            seconds,
            leads[0],
            own,
            leads[1],
          ]);
        }
      }
      if (publish) writePlot(join(OUTPUT, `methods-${name}.svg`), `${name}: error against all 231,000 VPLs`, curves);
    }
    const columns = {
      Scene: 'text',
      Method: 'text',
      Setting: 'text',
      Error: 'percent',
      'Rays a pixel': 'count',
      Time: 'seconds',
      "Over `weave`'s": 'ratio',
      'The method alone': 'seconds',
      "Over `weave`'s alone": 'ratio',
    } as const;
    return { rivals: { columns, rows } };
  },
};
