// Every figure of docs/paper.md.
import { mkdirSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import { CACHE, OUTPUT } from '../../support/scenes.ts';
import type { Experiment, Table } from '../../support/table.ts';
import { claimsTable } from './claims.ts';
import { breakDown, breakdownTable, methodsTable, PAPER_CUTS, SPARSE, scenesTable } from './headline.ts';
import { FULL_VIEWS, Lab, SMALL_VIEWS, type View } from './lab.ts';
import { measureSpectra, spectraTable } from './low-rank.ts';
import { equalCostTable, pointsTable } from './rivals.ts';
import { samplingTable } from './sampling.ts';
import { stepTables } from './steps.ts';

async function measure(lab: Lab, pathOf: (file: string) => string): Promise<Record<string, Table>> {
  const start = performance.now();
  const methods = await methodsTable(lab, pathOf);
  const [defaults, paperCuts] = [await breakDown(lab, SPARSE), await breakDown(lab, PAPER_CUTS)];
  const spectra = await measureSpectra(lab);
  const { steps, denoised } = await stepTables(lab);
  const tables = {
    'paper-claims': await claimsTable(lab, spectra, paperCuts),
    'paper-scenes': await scenesTable(lab),
    'paper-methods': methods,
    'paper-errors': breakdownTable({ "The paper's": paperCuts, 'The defaults': defaults }),
    'paper-sampling': await samplingTable(lab),
    'paper-spectra': spectraTable(spectra, pathOf),
    'paper-rays': await equalCostTable(lab, 'rays', pathOf),
    'paper-time': await equalCostTable(lab, 'ownSeconds', pathOf),
    'paper-steps': steps,
    'paper-denoised': denoised,
    'paper-points': await pointsTable(lab),
  };
  const machine = [`${availableParallelism()} of ${cpus()[0]?.model.trim()}`, process.versions.node];
  const rows = [[...machine, (performance.now() - start) / 1000]];
  return { ...tables, 'paper-machine': { columns: { Cores: 'text', Node: 'text', 'The whole run': 'seconds' }, rows } };
}

export const paper: Experiment = {
  async prepare({ quick }) {
    const lab = new Lab(quick);
    const views: View[] = [...Object.values(SMALL_VIEWS), ...Object.values(FULL_VIEWS)];
    for (const view of views) if (view.stride) await lab.reference(view);
  },
  async run({ quick, publish }) {
    const folder = publish ? OUTPUT : join(CACHE, 'paper');
    mkdirSync(folder, { recursive: true });
    const lab = new Lab(quick);
    try {
      return await measure(lab, (file) => join(folder, file));
    } finally {
      await lab.dispose();
    }
  },
};
