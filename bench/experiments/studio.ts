// What a product shot costs, as a share of a picture of a room.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadScene, type RenderOptions, render, type Scene } from '../../src/index.ts';
import { cpuSeconds } from '../queue/cpu.ts';
import { loadNamed, ROOT, Skipped } from '../support/scenes.ts';
import type { Cell, Experiment } from '../support/table.ts';

const FIDELITY = join(ROOT, '..', 'shared', 'fidelity');
const SHOT = { width: 512, height: 512, studio: true };
const ROOM = { width: 720, height: 1280 };

function listModels(): string[] {
  const list = join(FIDELITY, 'scenarios.json');
  if (!existsSync(list)) throw new Skipped('there is no ../shared/fidelity');
  const { scenarios } = JSON.parse(readFileSync(list, 'utf8')) as { scenarios: { model: string }[] };
  return [...new Set(scenarios.map(({ model }) => model))];
}

/** The seconds on the clock, and those of all threads together. */
async function measure(scene: Scene, options: RenderOptions): Promise<number[]> {
  const start = performance.now();
  const cpu = await cpuSeconds(() => render(scene, { ...options, backend: 'cpu' }));
  return [(performance.now() - start) / 1000, cpu];
}

export const studio: Experiment = {
  async run() {
    const models = listModels();
    const staircase = await loadNamed('staircase');
    // The kernels compile before anything is timed.
    await measure(staircase, { width: 90, height: 160 });
    const room = await measure(staircase, ROOM);
    const shots: number[][] = [];
    for (const model of models) {
      shots.push(await measure(await loadScene(join(FIDELITY, model)), SHOT));
      console.error(`  ${model}: ${shots[shots.length - 1].map((seconds) => seconds.toFixed(2)).join(' s, CPU ')} s`);
    }
    const row = (name: string, rank: number): Cell[] => {
      const [clock, cpu] = [0, 1].map(
        (k) => shots.map((shot) => shot[k]).sort((a, b) => a - b)[Math.round(rank * (shots.length - 1))],
      );
      return [name, clock, clock / room[0], cpu, cpu / room[1]];
    };
    return {
      studio: {
        columns: { Picture: 'text', Time: 'seconds', Share: 'share', 'CPU time': 'seconds', 'CPU share': 'share' },
        rows: [
          ['The staircase', room[0], 1, room[1], 1],
          row('Quickest model', 0),
          row('Median model', 0.5),
          row('Slowest model', 1),
        ],
      },
    };
  },
};
