// How time and memory grow, and how fast the rays are.
import type { RenderOptions } from '../../src/index.ts';
import { benchmarkRays } from '../embree/index.ts';
import { loadNamed, type SceneName, Skipped } from '../support/scenes.ts';
import { type Cell, type Experiment, verdict } from '../support/table.ts';
import { type Trial, trial } from '../support/trial.ts';
import { STANDARD } from './against-brute.ts';

export const growth: Experiment = {
  async run() {
    const staircase = (options: RenderOptions, parts = 1): Promise<Trial> =>
      trial('staircase', { ...STANDARD, ...options }, { parts, repeats: 3 });
    const base = await staircase({});
    const rows: Cell[][] = [];
    const add = (
      change: string,
      { seconds, peakBytes }: Trial,
      goal = '',
      met?: (ratio: number, bytes: number) => boolean,
    ): number =>
      rows.push([
        change,
        seconds,
        seconds / base.seconds,
        peakBytes,
        goal,
        met ? verdict(met(seconds / base.seconds, peakBytes)) : null,
      ]);
    add('staircase, 1024×768, 231,000 VPLs', base);
    add('One thread', await staircase({ threads: 1 }), 'at least 1.8× on two cores', (ratio) => ratio >= 1.8);
    add('A tenth of the VPLs', await staircase({ vpls: STANDARD.vpls / 10 }), 'at least 0.5×', (ratio) => ratio >= 0.5);
    add('10× the VPLs', await staircase({ vpls: STANDARD.vpls * 10 }), 'at most 2×', (ratio) => ratio <= 2);
    add('9× the triangles', await staircase({}, 3));
    const fourK = await trial('staircase', { ...STANDARD, width: 3840, height: 2160 });
    add('10.5× the pixels: 3840×2160', fourK, 'at most 10×, under 3 GB', (ratio, bytes) => ratio <= 10 && bytes < 3e9);
    add(
      'demo:tearoom, 1024×768, full materials',
      await trial('demo:tearoom', {}),
      'under 2 GB',
      (_, bytes) => bytes < 2e9,
    );
    return {
      growth: {
        columns: {
          Render: 'text',
          Time: 'seconds',
          'Over the first': 'ratio',
          'Peak memory': 'megabytes',
          Goal: 'text',
          '': 'text',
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
      rows.push([name, 1e9 / embree.speed, single, bundle, verdict(single >= 0.5 && bundle >= 1)]);
    }
    const columns = {
      Scene: 'text',
      "Embree's nanoseconds a ray": 'count',
      'Single rays, speed over Embree': 'ratio',
      'Bundles, speed over Embree': 'ratio',
      '': 'text',
    } as const;
    return { rays: { columns, rows } };
  },
};
