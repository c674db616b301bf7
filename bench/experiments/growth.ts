// How time and memory grow, and how fast the rays are.
import type { RenderOptions } from '../../src/index.ts';
import { benchmarkRays } from '../embree/index.ts';
import { loadNamed, type SceneName, Skipped } from '../support/scenes.ts';
import type { Cell, Experiment } from '../support/table.ts';
import { type Trial, trial } from '../support/trial.ts';
import { STANDARD } from './against-brute.ts';

export const growth: Experiment = {
  async run() {
    const staircase = (options: RenderOptions, parts = 1): Promise<Trial> =>
      trial('staircase', { ...STANDARD, ...options }, { parts, repeats: 3 });
    const base = await staircase({});
    const rows: Cell[][] = [];
    const add = (change: string, { seconds, peakBytes }: Trial): number =>
      rows.push([change, seconds, seconds / base.seconds, peakBytes]);
    add('staircase, 1024×768, 231,000 VPLs', base);
    add('One thread', await staircase({ threads: 1 }));
    add('A tenth of the VPLs', await staircase({ vpls: STANDARD.vpls / 10 }));
    add('10× the VPLs', await staircase({ vpls: STANDARD.vpls * 10 }));
    add('9× the triangles', await staircase({}, 3));
    const fourK = await trial('staircase', { ...STANDARD, width: 3840, height: 2160 });
    add('10.5× the pixels: 3840×2160', fourK);
    add('demo:tearoom, 1024×768, full materials', await trial('demo:tearoom', {}));
    return {
      growth: {
        columns: {
          Render: 'text',
          Time: 'seconds',
          'Over the first': 'ratio',
          'Peak memory': 'megabytes',
        },
        rows,
      },
    };
  },
};

export const rays: Experiment = {
  async run() {
    const rows: Cell[][] = [];
    for (const name of ['staircase', 'bedroom', 'living-room', 'demo:tearoom'] satisfies SceneName[]) {
      const { embree, embreeMissing, singleSpeed, bundleSpeed } = await benchmarkRays(await loadNamed(name), {
        ...STANDARD,
        rounds: 5,
      });
      if (!embree) throw new Skipped(embreeMissing);
      const [single, bundle] = [singleSpeed / embree.speed, bundleSpeed / embree.speed];
      rows.push([name, 1e9 / embree.speed, single, bundle]);
    }
    const columns = {
      Scene: 'text',
      "Embree's nanoseconds a ray": 'count',
      'Single rays, speed over Embree': 'ratio',
      'Bundles, speed over Embree': 'ratio',
    } as const;
    return { rays: { columns, rows } };
  },
};
