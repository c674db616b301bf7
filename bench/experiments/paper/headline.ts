// The paper's table and figures at its own picture sizes, and where the error of `sparse` comes from.
import { cpuBackend } from '../../../src/backends/cpu-backend.ts';
import type { Solver } from '../../../src/backends/matrix-task.ts';
import { type Image, writeImage } from '../../../src/index.ts';
import { sliceMatrix } from '../../../src/matrix/slicing.ts';
import { planSparse } from '../../../src/methods/sparse.ts';
import { judge, type Reference } from '../../support/references.ts';
import type { Cell, Table } from '../../support/table.ts';
import { FULL_VIEWS, type Lab, type Run, type Setting } from './lab.ts';

export const SPARSE: Setting = { method: 'sparse' };
/** The sizes of the global cut and of the slices' cuts that the paper gives for its bedroom. */
export const PAPER_CUTS: Setting = { ...SPARSE, cutSize: 850, sliceLights: 569 };
/** Two thirds of the default, for the paper's 84 rays a pixel in its tea room. */
export const TEAROOM_BUDGET: Setting = { ...SPARSE, cutSize: 4400, sliceLights: 630 };

const METHODS = ['lightcuts', 'lightslice', 'sparse', 'weave'] as const;
const REPORTED = { lightcuts: '673, 1.8%', lightslice: '425, 2.8%', sparse: '127, 1.8%', weave: '' };

/** Side by side: each picture above its difference from the reference, times 8. */
async function writeDifferences(path: string, images: Image[], reference: Reference): Promise<void> {
  const { width, height } = reference.image;
  const data = new Float32Array(6 * images.length * width * height);
  const sheet: Image = { width: images.length * width, height: 2 * height, channels: 3, data };
  for (const [i, image] of images.entries()) {
    const { difference } = judge(image, reference);
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++) {
        const from = 3 * reference.stride * (y * image.width + x);
        data.set(image.data.subarray(from, from + 3), 3 * (y * sheet.width + i * width + x));
      }
      const line = difference.data.subarray(3 * y * width, 3 * (y + 1) * width);
      data.set(line, 3 * ((y + height) * sheet.width + i * width));
    }
  }
  await writeImage(path, sheet, { toneMapping: 'linear', exposure: 0 });
}

export async function methodsTable(lab: Lab, pathOf: (file: string) => string): Promise<Table> {
  const { bedroom, classroom, tearoom } = FULL_VIEWS;
  const rows: Cell[][] = [];
  const images: Image[] = [];
  for (const view of [bedroom, classroom]) {
    for (const method of METHODS) {
      const { image, rays, error, seconds } = await lab.run(view, { method });
      rows.push([view.scene, `\`${method}\``, rays, error, seconds, view === bedroom ? REPORTED[method] : '']);
      if (view === bedroom) images.push(image);
    }
  }
  const { rays, error, seconds } = await lab.run(tearoom, TEAROOM_BUDGET);
  const { cutSize, sliceLights } = TEAROOM_BUDGET;
  rows.push([
    tearoom.scene,
    `\`sparse --cut-size ${cutSize} --slice-lights ${sliceLights}\``,
    rays,
    error,
    seconds,
    '84, 3.0%',
  ]);
  const file = 'paper-differences.jpg';
  await writeDifferences(pathOf(file), images, await lab.reference(bedroom));
  return {
    columns: {
      Scene: 'text',
      Method: 'text',
      'Rays a pixel': 'count',
      Error: 'percent',
      Time: 'seconds',
      "Paper's rays and error": 'text',
    },
    rows,
    figure: {
      file,
      caption: 'The bedroom by lightcuts, lightslice, sparse and weave, each above its difference from brute times 8',
    },
  };
}

export async function scenesTable(lab: Lab): Promise<Table> {
  const rows: Cell[][] = [];
  for (const [view, setting, triangles, nodes, time] of [
    [FULL_VIEWS.bedroom, SPARSE, '88K', 569, '8 s'],
    [FULL_VIEWS.tearoom, TEAROOM_BUDGET, '3,115K', 345, '9 s'],
    [FULL_VIEWS.museum, SPARSE, '1,604K', 609, '18 s'],
  ] as const) {
    const { stats, seconds } = await lab.run(view, setting);
    const size = `${stats.width}×${stats.height}`;
    rows.push([view.scene, stats.triangles, triangles, stats.vpls, size, stats.cutSize ?? null, nodes, seconds, time]);
  }
  const columns = {
    Scene: 'text',
    Triangles: 'count',
    "Paper's triangles": 'count',
    VPLs: 'count',
    Size: 'text',
    'Lights a slice': 'count',
    "Paper's lights": 'count',
    Time: 'seconds',
    "Paper's time, on a GPU": 'seconds',
  } as const;
  return { columns, rows };
}

/** Finds the global cut for all rows, and traces it whole on those that the reference has. */
const globalCutAlone =
  (stride: number): Solver =>
  async (task) => {
    const { engine, matrix, tile } = task;
    const { heap } = engine;
    const backend = cpuBackend(task);
    const { job } = await planSparse(backend, task);
    await engine.run('listRows', heap.create('ListJob', { matrix, tile, stride }), 1);
    const sliceLights = heap.get('GlobalCut', heap.get('SparseJob', job, 'cut'), 'columnCount');
    heap.set('SparseJob', job, { sliceLights, sampleRate: 1 });
    await backend.completeSlices(job, await sliceMatrix(task, 128), () => {});
  };

/** The bedroom after each step that approximates. */
export interface Breakdown {
  global: Run;
  coarsened: Run;
  completed: Run;
}

export async function breakDown(lab: Lab, setting: Setting): Promise<Breakdown> {
  const view = FULL_VIEWS.bedroom;
  return {
    global: await lab.run(view, setting, globalCutAlone(view.stride)),
    coarsened: await lab.run(view, { ...setting, sampleRate: 1 }),
    completed: await lab.run(view, setting),
  };
}

export function breakdownTable(breakdowns: Record<string, Breakdown>): Table {
  const columns = {
    Cuts: 'text',
    'Global cut': 'count',
    'Lights a slice': 'count',
    'Error of the global cut': 'percent',
    'After coarsening': 'percent',
    'After completion': 'percent',
    'Rays a pixel': 'count',
    'Speed over `--sample-rate 1`': 'ratio',
  } as const;
  const rows = Object.entries(breakdowns).map(([name, { global, coarsened, completed }]) => [
    ...[name, global.stats.cutSize ?? null, completed.stats.cutSize ?? null],
    ...[global.error, coarsened.error, completed.error, completed.rays, coarsened.seconds / completed.seconds],
  ]);
  return { columns, rows };
}
