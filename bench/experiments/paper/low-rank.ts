// The singular values of real slices, with every entry traced.
import { cpuBackend } from '../../../src/backends/cpu-backend.ts';
import { planSparse } from '../../../src/methods/sparse.ts';
import { writePanels } from '../../support/plot.ts';
import type { Table } from '../../support/table.ts';
import { SPARSE } from './headline.ts';
import { FULL_VIEWS, type Lab, type View } from './lab.ts';
import { singularValues } from './singular-values.ts';

const VIEWS: View[] = [FULL_VIEWS.bedroom, FULL_VIEWS.classroom, FULL_VIEWS.tearoom];
const SLICES = 7;
const SHOWN = [2, 4, 8, 16, 32];
const COUNT = 32;
const RANK = 16;
/** The plot ends here. */
const FAINTEST = 1e-4;

export interface Spectra {
  scene: string;
  /** For each slice: its singular values over the first, and the share of its squared norm that rank 16 holds. */
  values: number[][];
  energies: number[];
}

export const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The slices are evenly spaced in the matrix's order, and so over the scene. Black ones are left out. */
async function spectraOf(lab: Lab, view: View): Promise<Spectra> {
  const spectra: Spectra = { scene: view.scene, values: [], energies: [] };
  await lab.run({ ...view, stride: undefined }, SPARSE, async (task) => {
    const { engine, matrix } = task;
    const { heap } = engine;
    const { job: sparse, slicing } = await planSparse(cpuBackend(task), task);
    const room = slicing.largest * heap.get('GlobalCut', heap.get('SparseJob', sparse, 'cut'), 'columnCount');
    const values = heap.allocate(4 * room);
    for (let i = 0; i < SLICES; i++) {
      const slice = Math.floor(((i + 0.5) * slicing.sliceCount) / SLICES);
      const job = heap.create('WholeSliceJob', { sparse, slice, values });
      await engine.run('traceWholeSlice', job, 1, { scratchBytes: 5 * room });
      const rows = heap.getAll('Slice', heap.get('Matrix', matrix, 'slices'), slice).count;
      const entries = heap.floats(values, rows * heap.get('WholeSliceJob', job, 'columnCount')).slice();
      const energy = entries.reduce((sum, entry) => sum + entry ** 2, 0);
      if (energy === 0) continue;
      const found = singularValues(entries, rows, COUNT);
      spectra.values.push(found.map((value) => value / found[0]));
      spectra.energies.push(found.slice(0, RANK).reduce((sum, value) => sum + value ** 2, 0) / energy);
    }
  });
  return spectra;
}

export async function measureSpectra(lab: Lab): Promise<Spectra[]> {
  const all: Spectra[] = [];
  for (const view of VIEWS) all.push(await spectraOf(lab, view));
  return all;
}

export function spectraTable(all: Spectra[], pathOf: (file: string) => string): Table {
  const figure = { file: 'paper-spectra.svg', caption: 'Singular values of slices, over the first' };
  const panels = all.map(({ scene, values }) => {
    const lines = values.map((slice, i) => [
      `slice ${i + 1}`,
      slice.map((value, k) => [k + 1, Math.max(FAINTEST, value)]),
    ]);
    return { title: scene, across: 'index', lines: Object.fromEntries(lines) };
  });
  writePanels(pathOf(figure.file), figure.caption, panels);
  return {
    columns: {
      Scene: 'text',
      ...Object.fromEntries(SHOWN.map((index) => [`σ${index} / σ1`, 'percent'])),
      'Energy at rank 16': 'percent',
      'In the worst slice': 'percent',
    },
    rows: all.map(({ scene, values, energies }) => [
      scene,
      ...SHOWN.map((index) => median(values.map((slice) => slice[index - 1]))),
      ...[median(energies), Math.min(...energies)],
    ]),
    figure,
  };
}
