// `sparse` at the paper's other sampling rates and ranks.
import type { Cell, Table } from '../../support/table.ts';
import { SPARSE } from './headline.ts';
import { type Lab, type Run, SMALL_VIEWS, type View } from './lab.ts';

export const SAMPLING_VIEWS: View[] = [SMALL_VIEWS.bedroom, SMALL_VIEWS.classroom];
const RATES = [0.01, 0.05, 0.1, 1];
const RANKS = [8, 16, 32];
/** At the default rate a slice has too few samples for rank 32, and would get a lower one. */
const RANK_RATE = 0.2;

export const atRate = (lab: Lab, view: View, sampleRate: number): Promise<Run> =>
  lab.run(view, sampleRate === 0.1 ? SPARSE : { ...SPARSE, sampleRate });

export const atRank = (lab: Lab, view: View, rank: number): Promise<Run> =>
  lab.run(view, { ...SPARSE, sampleRate: RANK_RATE, rank });

export async function samplingTable(lab: Lab): Promise<Table> {
  const rows: Cell[][] = [];
  for (const view of SAMPLING_VIEWS) {
    const add = (rate: number, rank: Cell, { stats, rays, error, ownSeconds }: Run): number =>
      rows.push([view.scene, rate, stats.sampleRate ?? null, rank, stats.cutSize ?? null, rays, error, ownSeconds]);
    for (const rate of RATES) add(rate, rate < 1 ? 16 : null, await atRate(lab, view, rate));
    for (const rank of RANKS) add(RANK_RATE, rank, await atRank(lab, view, rank));
  }
  const columns = {
    Scene: 'text',
    '`--sample-rate`': 'share',
    Traced: 'percent',
    '`--rank`': 'count',
    'Lights a slice': 'count',
    'Rays a pixel': 'count',
    Error: 'percent',
    "The method's time": 'seconds',
  } as const;
  return { columns, rows };
}
