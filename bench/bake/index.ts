// Error against time, from a cold start, for our bake of a real interior and for Cycles' bake of the same atlas.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { type BakeOptions, type Image, readImage } from '../../src/index.ts';
import { requireBlender, requireDenoiser } from '../support/cycles.ts';
import { type Point, timeToError } from '../support/plot.ts';
import { judge, type Reference, trueError } from '../support/references.ts';
import { type Cell, type Experiment, format } from '../support/table.ts';
import { unwrappedFolder } from './atlas.ts';
import { type TimedAtlas, timeCycles } from './cycles.ts';
import { cyclesReference, judgedTexels, pathReference, pickTexels, SAME_ATLAS } from './reference.ts';

const [SCENE, SIZE] = ['living-room', 1024] as const;
const GOAL = 0.03;
const REFERENCE_SAMPLES = { path: 8192, cycles: 4096 };
const LADDER: BakeOptions[] = [{ quality: 'draft' }, { quality: 'normal' }, { quality: 'high' }];
const CYCLES_SAMPLES = [8, 32, 256];
/** In the order of `timeCycles`. */
const FILTERS = ['no denoiser', 'lightmap filter', 'guided filter'];

async function timeOurs(folder: string, options: BakeOptions): Promise<TimedAtlas> {
  const output = join(folder, 'ours.pfm');
  const call = [folder, output, JSON.stringify({ size: SIZE, ...SAME_ATLAS, ...options })];
  const start = performance.now();
  execFileSync(process.execPath, [join(import.meta.dirname, 'bake-cold.mjs'), ...call]);
  const seconds = (performance.now() - start) / 1000;
  return { image: await readImage(output), seconds };
}

async function prepare() {
  requireBlender();
  requireDenoiser();
  const folder = await unwrappedFolder(SCENE, SIZE);
  return {
    folder,
    texels: await judgedTexels(folder, SIZE),
    byPath: await pathReference(folder, SIZE, REFERENCE_SAMPLES.path),
    byCycles: await cyclesReference(folder, SIZE, REFERENCE_SAMPLES.cycles),
  };
}

export const bake: Experiment = {
  prepare,
  async run() {
    const { folder, texels, byPath, byCycles } = await prepare();
    const rows: Cell[][] = [];
    const measure = (name: string, atlas: Image, seconds: number, reference: Reference): Point => {
      const picked = pickTexels(atlas, texels);
      const error = trueError(picked, reference);
      rows.push([name, error, judge(picked, reference).bias, seconds]);
      console.error(`  ${name}: ${format('percent', error)} in ${format('seconds', seconds)}`);
      return { seconds, error };
    };

    const ours: Point[] = [];
    for (const options of LADDER) {
      const { image, seconds } = await timeOurs(folder, options);
      ours.push(measure(`Lightweave, \`${options.quality}\``, image, seconds, byPath));
    }
    const theirs = FILTERS.map((): Point[] => []);
    for (const samples of CYCLES_SAMPLES) {
      if (theirs.some((curve) => timeToError(curve, GOAL))) break;
      for (const [i, { image, seconds }] of (await timeCycles(folder, SIZE, samples)).entries())
        theirs[i].push(measure(`Cycles, ${samples} samples, ${FILTERS[i]}`, image, seconds, byCycles));
    }

    const our = timeToError(ours, GOAL);
    const reached = theirs.flatMap((curve) => timeToError(curve, GOAL) ?? []);
    // If no bake of Cycles is good enough, its longest is a lower bound.
    const their = reached.length > 0 ? Math.min(...reached) : Math.max(...theirs[0].map(({ seconds }) => seconds));
    const over = reached.length > 0 ? '' : 'over ';
    const summary = [
      our ?? 'not reached',
      over + format('seconds', their),
      our ? over + format('ratio', their / our) : null,
    ];
    return {
      bake: {
        columns: {
          'Lightweave, to 3%': 'seconds',
          'Denoised Cycles, to 3%': 'seconds',
          "Cycles' time over ours": 'ratio',
        },
        rows: [summary],
      },
      'bake-points': { columns: { Bake: 'text', Error: 'percent', Bias: 'signed', Time: 'seconds' }, rows },
      'bake-references': {
        columns: {
          Texels: 'count',
          "`path`'s samples": 'count',
          "`path`'s noise": 'percent',
          "Cycles' samples": 'count',
          "Cycles' noise": 'percent',
          "Cycles' brightness against `path`": 'signed',
        },
        rows: [
          [
            ...[texels.length, REFERENCE_SAMPLES.path, byPath.noise, REFERENCE_SAMPLES.cycles, byCycles.noise],
            judge(byCycles.image, byPath).bias,
          ],
        ],
      },
    };
  },
};
