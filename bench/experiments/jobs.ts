// Sequences.
import { benchmarkAnimation } from '../animation/index.ts';
import { pathOf } from '../support/scenes.ts';
import type { Experiment } from '../support/table.ts';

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
