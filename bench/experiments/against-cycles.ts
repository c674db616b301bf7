// Error against time, each renderer against its own converged picture.
import { join } from 'node:path';
import { QUALITIES } from '../../src/core/options.ts';
import { type CyclesView, cyclesCurve, cyclesErrors } from '../support/cycles.ts';
import { type Point, writePlot } from '../support/plot.ts';
import { judge } from '../support/references.ts';
import { OUTPUT } from '../support/scenes.ts';
import type { Cell, Experiment } from '../support/table.ts';
import { trial } from '../support/trial.ts';
import { convergedPath } from './accuracy.ts';

const CASES = [
  { name: 'staircase', diffuseOnly: true, width: 720, height: 1280, samples: [4, 16, 64] },
  { name: 'staircase', diffuseOnly: false, width: 720, height: 1280, samples: [16] },
  { name: 'veach-mis', diffuseOnly: false, width: 1280, height: 720, samples: [4, 16, 64] },
] as const satisfies (CyclesView & { samples: number[] })[];

export const cycles: Experiment = {
  async prepare() {
    for (const view of CASES) {
      await convergedPath(view.name, view.diffuseOnly);
      await cyclesErrors(view, [...view.samples]);
    }
  },
  async run() {
    const rows: Cell[][] = [];
    for (const view of CASES) {
      const { name, diffuseOnly, samples } = view;
      const label = `${name}, ${diffuseOnly ? 'diffuse only' : 'full materials'}`;
      const reference = await convergedPath(name, diffuseOnly);
      const curves: Record<string, Point[]> = { weave: [], path: [], Cycles: await cyclesCurve(view, [...samples]) };
      const settings = [
        ...QUALITIES.map((quality) => ({ method: 'weave', quality }) as const),
        ...samples.slice(0, 2).map((spp) => ({ method: 'path', spp }) as const),
      ];
      const cyclesSixteen = curves.Cycles[(samples as readonly number[]).indexOf(16)].seconds;
      const add = (renderer: string, { seconds, error }: Point): number =>
        rows.push([label, renderer, error, seconds, seconds / cyclesSixteen]);
      for (const options of settings) {
        const { image, seconds } = await trial(name, { ...options, diffuseOnly });
        const point = { seconds, error: judge(image, reference).error };
        curves[options.method].push(point);
        add(`\`${options.method}\`, ${'spp' in options ? `${options.spp} samples` : options.quality}`, point);
      }
      for (const [i, point] of curves.Cycles.entries()) add(`Cycles, ${samples[i]} samples`, point);
      if (samples.length > 1)
        writePlot(join(OUTPUT, `cycles-${name}.svg`), `${label}: error against a converged picture`, curves);
    }
    return {
      cycles: {
        columns: {
          Scene: 'text',
          Renderer: 'text',
          Error: 'percent',
          Time: 'seconds',
          "Over Cycles' 16 samples": 'ratio',
        },
        rows,
      },
    };
  },
};
