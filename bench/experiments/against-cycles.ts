// The suite's scenes with their full materials: each renderer against its own converged picture.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Quality, RenderOptions } from '../../src/index.ts';
import { writeCrops } from '../support/crops.ts';
import { denoisedCycles, requireBlender, requireDenoiser } from '../support/cycles.ts';
import { type Point, writePlot } from '../support/plot.ts';
import { judge, trueError } from '../support/references.ts';
import { CACHE, OUTPUT } from '../support/scenes.ts';
import { convergedCycles, convergedPath, SUITE, type SuiteScene } from '../support/suite.ts';
import { type Cell, type Experiment, format, type Request, type Table } from '../support/table.ts';
import { type Trial, trial } from '../support/trial.ts';

interface Measured extends Point {
  estimate: number | null;
}

interface Contest {
  name: SuiteScene;
  rival: Point;
  ours: Partial<Record<Quality, Measured>>;
}

const FIGURE = { file: 'cycles.svg', caption: 'draft, normal and high, against 16 denoised samples of Cycles' };

const renderScene = (name: SuiteScene, options: object): Promise<Trial> =>
  trial(name, { ...SUITE[name].size, ...options } as RenderOptions);

async function measure(name: SuiteScene, options: object, request: Request): Promise<Measured> {
  const reference = await convergedPath(name, request.keepReferences);
  const { image, seconds, stats } = await renderScene(name, options);
  return { seconds, error: trueError(image, reference), estimate: stats.estimatedError ?? null };
}

async function preparePath({ scenes, keepReferences }: Request): Promise<void> {
  for (const name of scenes) await convergedPath(name, keepReferences);
}

const geometricMean = (values: number[]): number =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

function summarize(contests: Contest[], qualities: Quality[]): Table {
  const compared = qualities.includes('normal') ? 'normal' : qualities[0];
  const lines = contests.map(({ name, rival, ours }): [string, Point[]] => [
    name,
    [rival, ...qualities.map((quality) => ours[quality] as Point)],
  ]);
  const means = lines[0][1].map((_, column) => ({
    seconds: geometricMean(lines.map(([, points]) => points[column].seconds)),
    error: geometricMean(lines.map(([, points]) => points[column].error)),
  }));
  lines.push(['**Geometric mean**', means]);
  return {
    columns: {
      Scene: 'text',
      'Denoised Cycles': 'text',
      ...Object.fromEntries(qualities.map((quality) => [`\`${quality}\``, 'text'])),
      [`\`${compared}\`'s error over Cycles'`]: 'ratio',
      [`Cycles' time over \`${compared}\`'s`]: 'ratio',
    },
    rows: lines.map(([name, points]) => {
      const [rival, own] = [points[0], points[1 + qualities.indexOf(compared)]];
      const cells = points.map(({ error, seconds }) => `${format('percent', error)} in ${format('seconds', seconds)}`);
      return [name, ...cells, own.error / rival.error, rival.seconds / own.seconds];
    }),
  };
}

function estimates(contests: Contest[], qualities: Quality[]): Table {
  const ratio = (measured?: Measured): Cell => (measured?.estimate ? measured.estimate / measured.error : null);
  return {
    columns: { Scene: 'text', ...Object.fromEntries(qualities.map((quality) => [`\`${quality}\``, 'ratio'])) },
    rows: contests.map(({ name, ours }) => [name, ...qualities.map((quality) => ratio(ours[quality]))]),
  };
}

async function describeReferences({ scenes, keepReferences }: Request): Promise<Table> {
  const rows: Cell[][] = [];
  for (const name of scenes) {
    const [ours, theirs] = [await convergedPath(name, keepReferences), await convergedCycles(name)];
    const { bias } = judge(theirs.image, { ...ours, stride: 1 });
    rows.push([name, SUITE[name].path, ours.noise, SUITE[name].cycles, theirs.noise, bias]);
  }
  return {
    columns: {
      Scene: 'text',
      "`path`'s samples": 'count',
      "`path`'s noise": 'percent',
      "Cycles' samples": 'count',
      "Cycles' noise": 'percent',
      "Cycles' brightness against `path`": 'signed',
    },
    rows,
  };
}

/** In units of Cycles' own time and error, so that all scenes share one plot. */
function plot(contests: Contest[]): void {
  const curves = contests.map(({ name, rival, ours }) => [
    name,
    Object.values(ours).map(({ seconds, error }) => ({ seconds: seconds / rival.seconds, error: error / rival.error })),
  ]);
  writePlot(join(OUTPUT, FIGURE.file), FIGURE.caption, Object.fromEntries(curves), 'Cycles');
}

export const cycles: Experiment = {
  async prepare(request) {
    requireBlender();
    requireDenoiser();
    for (const name of request.scenes) await convergedCycles(name);
    await preparePath(request);
  },
  async run(request) {
    const contests: Contest[] = [];
    for (const name of request.scenes) {
      const { image, seconds } = await denoisedCycles(name, SUITE[name].size, !request.cachedTimes);
      const ours: Contest['ours'] = {};
      for (const quality of request.qualities) ours[quality] = await measure(name, { quality }, request);
      contests.push({ name, ours, rival: { seconds, error: trueError(image, await convergedCycles(name)) } });
    }
    if (request.publish) plot(contests);
    return {
      cycles: { ...summarize(contests, request.qualities), figure: FIGURE },
      estimates: estimates(contests, request.qualities),
      references: await describeReferences(request),
    };
  },
};

/** Renders until a stopping rule ends it. */
function stoppedBy(table: string, options: object): Experiment {
  return {
    prepare: preparePath,
    async run(request) {
      const rows: Cell[][] = [];
      for (const name of request.scenes) {
        const { error, estimate, seconds } = await measure(name, options, request);
        rows.push([name, error, estimate, seconds]);
      }
      const columns = { Scene: 'text', Error: 'percent', 'Its own estimate': 'percent', Time: 'seconds' } as const;
      return { [table]: { columns, rows } };
    },
  };
}

export const targetError = stoppedBy('target-error', { targetError: 0.01 });
export const timeLimit = stoppedBy('time', { time: 20 });

export const stages: Experiment = {
  async run({ scenes }) {
    const budgets: Record<string, number>[] = [];
    for (const name of scenes) {
      const { total, ...parts } = (await renderScene(name, { quality: 'normal' })).stats.seconds;
      const shares = Object.entries(parts).map(([stage, seconds]) => [`\`${stage}\``, seconds / total] as const);
      budgets.push({ ...Object.fromEntries(shares), other: shares.reduce((rest, [, share]) => rest - share, 1) });
    }
    const names = [...new Set(budgets.flatMap(Object.keys))].filter((stage) => stage !== 'other');
    return {
      stages: {
        columns: { Stage: 'text', ...Object.fromEntries(scenes.map((name) => [name, 'share'])) },
        rows: [...names, 'other'].map((stage) => [stage, ...budgets.map((budget) => budget[stage] ?? null)]),
      },
    };
  },
};

export const crops: Experiment = {
  async run({ scenes, qualities }) {
    requireBlender();
    requireDenoiser();
    const quality = qualities.includes('normal') ? 'normal' : qualities[0];
    mkdirSync(join(CACHE, 'crops'), { recursive: true });
    for (const name of scenes) {
      const pictures = [await renderScene(name, { quality }), await denoisedCycles(name, SUITE[name].size)];
      const path = join(CACHE, 'crops', `${name}-${quality}.png`);
      await writeCrops(
        path,
        pictures.map(({ image }) => image),
        SUITE[name].crops,
      );
      console.log(`${path}: ours on the left, denoised Cycles on the right`);
    }
    return {};
  },
};
