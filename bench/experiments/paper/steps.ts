// From `sparse` to `weave`, one change at a time and at about the same rays; and the rivals under the same denoiser.
import { cpuBackend, weaveScratchBytes } from '../../../src/backends/cpu-backend.ts';
import type { MatrixTask, Solver } from '../../../src/backends/matrix-task.ts';
import { SPARSE_DEFAULTS } from '../../../src/methods/sparse.ts';
import { planWeave, weaveWith } from '../../../src/methods/weave.ts';
import { type WeaveSettings, weaveSettings } from '../../../src/methods/weave-settings.ts';
import { type Cell, format, type Table } from '../../support/table.ts';
import { SPARSE } from './headline.ts';
import { type Lab, type Run, type Setting, SMALL_VIEWS, type View } from './lab.ts';
import { AT_BUDGET } from './rivals.ts';

const VIEWS: View[] = [SMALL_VIEWS.bedroom, SMALL_VIEWS.classroom];
/** As many as `sparse` allows a slice. */
const CUT_SIZE = 1000;

/** Every row gets so many samples, whatever its error. */
const fixedRays = (task: MatrixTask, rays: number): WeaveSettings => ({
  ...weaveSettings(task.settings),
  cutSize: CUT_SIZE,
  leastRays: rays,
  ampleRays: rays / 6,
});

/** Without a tile, no row has neighbours to be filtered with. */
const unfiltered = (task: MatrixTask): MatrixTask => ({ ...task, tile: 0 });

const factorizeOwnCuts: Solver = async (task) => {
  const { engine, timeline } = task;
  const { heap } = engine;
  const settings = { ...fixedRays(task, 1), sliceSize: SPARSE_DEFAULTS.sliceSize };
  const { job: weave, slicing } = await planWeave(cpuBackend(task), unfiltered(task), settings);
  const { sampleRate, rank, stop } = SPARSE_DEFAULTS;
  const job = heap.create('OwnCutJob', { weave, sparse: heap.create('SparseJob', { sampleRate, rank, ...stop }) });
  const scratchBytes = 8 * slicing.largest * heap.get('WeaveJob', weave, 'cutCapacity');
  await timeline.stage('matrix', () => engine.run('factorizeOwnCut', job, slicing.sliceCount, { scratchBytes }));
};

const sumPlainSamples =
  (rays: number): Solver =>
  async (task) => {
    const { engine, timeline } = task;
    const { job, slicing } = await planWeave(cpuBackend(task), unfiltered(task), fixedRays(task, rays));
    const scratchBytes = weaveScratchBytes(engine.heap, job, slicing);
    await timeline.stage('matrix', () => engine.run('sumPlainSamples', job, slicing.sliceCount, { scratchBytes }));
  };

async function takeSteps(lab: Lab, view: View): Promise<Record<string, Run>> {
  const start = await lab.run(view, SPARSE);
  const { width, height, gatherPoints } = start.stats;
  const rays = (start.rays * width * height) / gatherPoints;
  const filtered: Solver = (task) => weaveWith(task, fixedRays(task, rays));
  return {
    '`sparse`': start,
    'A cut for each slice': await lab.run(view, SPARSE, factorizeOwnCuts),
    'A new VPL for each sample, and no factorization': await lab.run(view, SPARSE, sumPlainSamples(rays)),
    'The control variate': await lab.run(view, SPARSE, (task) => filtered(unfiltered(task))),
    'The à-trous denoiser': await lab.run(view, SPARSE, filtered),
    'The neural denoiser: `weave`': await lab.run(view, { method: 'weave' }, filtered),
  };
}

const errorAndRays = ({ error, rays }: Run): string => `${format('percent', error)} at ${format('count', rays)}`;

export async function stepTables(lab: Lab): Promise<{ steps: Table; denoised: Table }> {
  const rivals: Setting[] = [
    { method: 'lightcuts', ...AT_BUDGET.lightcuts },
    { method: 'lightslice', ...AT_BUDGET.lightslice },
    SPARSE,
  ];
  const [steps, denoised]: Cell[][][] = [[], []];
  for (const view of VIEWS) {
    const taken = Object.entries(await takeSteps(lab, view));
    for (const [i, [name, { rays, error, ownSeconds }]] of taken.entries()) {
      steps.push([view.scene, name, rays, error, i > 0 ? taken[i - 1][1].error / error : null, ownSeconds]);
    }
    for (const [i, [, ours]] of taken.slice(-2).entries()) {
      const runs: Run[] = [];
      for (const rival of rivals) runs.push(await lab.run(view, i > 0 ? { ...rival, denoise: true } : rival));
      denoised.push([view.scene, i > 0 ? 'With' : 'Without', ...[...runs, ours].map(errorAndRays)]);
    }
  }
  const methods = [...rivals.map(({ method }) => method), 'weave'].map((method) => [`\`${method}\``, 'text']);
  return {
    steps: {
      columns: {
        Scene: 'text',
        Step: 'text',
        'Rays a pixel': 'count',
        Error: 'percent',
        Gain: 'ratio',
        "The method's time": 'seconds',
      },
      rows: steps,
    },
    denoised: { columns: { Scene: 'text', 'Neural denoiser': 'text', ...Object.fromEntries(methods) }, rows: denoised },
  };
}
