// Each method from cheap to accurate, compared at equal rays and at equal time.
import { flagOf } from '../../../src/core/wording.ts';
import type { RenderOptions } from '../../../src/index.ts';
import type { VplMethod } from '../../../src/methods/index.ts';
import { writePanels } from '../../support/plot.ts';
import type { Cell, Format, Table } from '../../support/table.ts';
import { type Curve, costOf, errorAt, type Reach } from './curve.ts';
import { SPARSE } from './headline.ts';
import { type Lab, type Run, SMALL_VIEWS, type View } from './lab.ts';

/** The rivals at about the rays of `sparse`. */
export const AT_BUDGET = { lightcuts: { tolerance: 0.16 }, lightslice: { cutSize: 100 } };

/** Each has its defaults, which are its paper's settings, among them. */
const SWEEPS = {
  sparse: [{ cutSize: 1750, sliceLights: 300 }, {}, { cutSize: 16_000 }],
  lightcuts: [{ tolerance: 0.4 }, AT_BUDGET.lightcuts, { tolerance: 0.06 }, {}],
  lightslice: [{ cutSize: 35 }, AT_BUDGET.lightslice, {}],
  mrcs: [{ cutSize: 150 }, {}],
  weave: [{ tolerance: 0.04 }, { tolerance: 0.015 }, { tolerance: 0.006 }],
} satisfies Partial<Record<VplMethod, RenderOptions[]>>;

type Compared = keyof typeof SWEEPS;
export type Cost = 'rays' | 'ownSeconds';

const COMPARED = Object.keys(SWEEPS) as Compared[];
export const RIVAL_VIEWS: View[] = Object.values(SMALL_VIEWS);
const RAY_BUDGETS = [64, 127, 256, 512];
/** In multiples of the time of `sparse` at its defaults. */
const TIME_BUDGETS = [0.5, 1, 2];

async function sweep(lab: Lab, view: View, method: Compared): Promise<Run[]> {
  const runs: Run[] = [];
  for (const options of SWEEPS[method]) runs.push(await lab.run(view, { method, ...options }));
  return runs;
}

async function curveOf(lab: Lab, view: View, method: Compared, cost: Cost): Promise<Curve> {
  const runs = await sweep(lab, view, method);
  return runs.map((run) => ({ cost: run[cost], error: run.error })).sort((a, b) => a.cost - b.cost);
}

/** What a rival spends to be as accurate as `sparse` at its defaults, over what that spends. */
export async function costOverSparse(lab: Lab, view: View, rival: Compared, cost: Cost): Promise<Reach> {
  const ours = await lab.run(view, SPARSE);
  const reach = costOf(await curveOf(lab, view, rival, cost), ours.error);
  return { ...reach, cost: reach.cost / ours[cost] };
}

/** Each method's error at some equal costs, above a plot of the whole curves. */
export async function equalCostTable(lab: Lab, cost: Cost, pathOf: (file: string) => string): Promise<Table> {
  const isRays = cost === 'rays';
  const rows: Cell[][] = [];
  const panels = [];
  for (const view of RIVAL_VIEWS) {
    const curves: Curve[] = [];
    for (const method of COMPARED) curves.push(await curveOf(lab, view, method, cost));
    const { ownSeconds } = await lab.run(view, SPARSE);
    for (const budget of isRays ? RAY_BUDGETS : TIME_BUDGETS.map((factor) => factor * ownSeconds)) {
      rows.push([view.scene, budget, ...curves.map((curve) => errorAt(curve, budget) ?? null)]);
    }
    const lines = curves.map((curve, i) => [COMPARED[i], curve.map((point) => [point.cost, point.error])]);
    panels.push({ title: view.scene, across: isRays ? 'rays a pixel' : 'seconds', lines: Object.fromEntries(lines) });
  }
  const figure = {
    file: `paper-${isRays ? 'rays' : 'time'}.svg`,
    caption: `Error against ${isRays ? 'rays' : 'time'}`,
  };
  writePanels(pathOf(figure.file), figure.caption, panels);
  const columns: Record<string, Format> = {
    Scene: 'text',
    ...(isRays ? { 'Rays a pixel': 'count' } : { "The method's time": 'seconds' }),
    ...Object.fromEntries(COMPARED.map((method) => [`\`${method}\``, 'percent'])),
  };
  return { columns, rows, figure };
}

export async function pointsTable(lab: Lab): Promise<Table> {
  const rows: Cell[][] = [];
  for (const view of RIVAL_VIEWS) {
    for (const method of COMPARED) {
      for (const [i, { rays, error, ownSeconds, seconds }] of (await sweep(lab, view, method)).entries()) {
        const flags = Object.entries(SWEEPS[method][i]).map(([name, value]) => ` ${flagOf(name)} ${value}`);
        rows.push([view.scene, `\`${method}${flags.join('')}\``, rays, error, ownSeconds, seconds]);
      }
    }
  }
  const columns = {
    Scene: 'text',
    Method: 'text',
    'Rays a pixel': 'count',
    Error: 'percent',
    "The method's time": 'seconds',
    'Whole time': 'seconds',
  } as const;
  return { columns, rows };
}
