// Lightmaps and sequences.
import { benchmarkAnimation } from '../animation/index.ts';
import { benchmarkBake } from '../bake/index.ts';
import { pathOf, Skipped } from '../support/scenes.ts';
import { type Cell, type Experiment, format } from '../support/table.ts';

export const bake: Experiment = {
  async run() {
    const { ours, cycles, skipped, speedup, disagreement } = await benchmarkBake({ size: 512 });
    if (!cycles) throw new Skipped(skipped);
    const rows = Object.entries({ Lightweave: ours, Cycles: cycles }).flatMap(([name, curve]): Cell[][] => [
      ...curve.points.map(({ setting, error, seconds }) => [`${name}, ${setting}`, error, seconds]),
      [`**${name}, to 5%**`, null, curve.secondsTo5Percent ?? 'not reached'],
    ]);
    rows.push(["**Cycles' time over ours**", null, speedup ? format('ratio', speedup) : null]);
    rows.push(['One converged atlas against the other', disagreement ?? null, null]);
    return { bake: { columns: { Bake: 'text', Error: 'percent', Time: 'seconds' }, rows } };
  },
};

export const animation: Experiment = {
  async run() {
    const result = await benchmarkAnimation({ scene: pathOf('staircase'), height: 400 });
    const rows = Object.entries({ 'Diffuse only': result.diffuse, 'Its own': result.glossy }).map(
      ([materials, { sequence, worstFrame, sparse, weave }]) => [materials, sequence, worstFrame, weave, sparse],
    );
    const { width, height, frames, pointShare, sequenceSeconds, separateSeconds, timeRatio, frameError, stillError } =
      result;
    return {
      flicker: {
        columns: {
          Materials: 'text',
          'Change from frame to frame': 'percent',
          'At worst': 'percent',
          '`weave` stills': 'percent',
          '`sparse` stills': 'percent',
        },
        rows,
      },
      sequence: {
        columns: {
          Frames: 'text',
          'Points that count': 'percent',
          Sequence: 'seconds',
          Stills: 'seconds',
          Ratio: 'ratio',
          "A frame's error": 'percent',
          "A still's": 'percent',
        },
        rows: [
          [
            `${frames} of ${width}×${height}`,
            pointShare,
            sequenceSeconds,
            separateSeconds,
            timeRatio,
            frameError,
            stillError,
          ],
        ],
      },
    };
  },
};
