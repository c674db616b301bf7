// `weave` against the sum of all its VPLs.
import { QUALITIES } from '../../src/core/options.ts';
import { bruteReference, judge } from '../support/references.ts';
import type { SceneName } from '../support/scenes.ts';
import type { Cell, Experiment } from '../support/table.ts';
import { trial } from '../support/trial.ts';

/** The size and the VPLs of the paper's largest scene. */
export const STANDARD = { width: 1024, height: 768, vpls: 231_000, diffuseOnly: true } as const;
const SCENES = ['staircase', 'bedroom', 'demo:tearoom'] as const;

const standardReference = (name: SceneName) => bruteReference(name, STANDARD, 17);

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
