import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { type Image, type RenderOptions, type RenderStats, readImage } from '../../src/index.ts';
import { CACHE, pathOf, ROOT, type SceneName } from './scenes.ts';

export interface Trial {
  image: Image;
  stats: RenderStats;
  /** All of the render, from the BVH on. Reading and writing files is left out. */
  seconds: number;
  peakBytes: number;
}

const finished = new Map<string, Trial>();

async function renderOnce(name: SceneName, options: RenderOptions, parts: number): Promise<Trial> {
  pathOf(name);
  mkdirSync(CACHE, { recursive: true });
  const output = join(CACHE, `trial-${process.pid}.pfm`);
  const call = [
    '--import',
    'tsx',
    join(import.meta.dirname, 'render-once.ts'),
    JSON.stringify({ name, options, parts, output }),
  ];
  const { stats, peakBytes } = JSON.parse(execFileSync(process.execPath, call, { cwd: ROOT, encoding: 'utf8' }));
  const image = await readImage(output);
  rmSync(output);
  console.error(`  ${name} ${JSON.stringify(options)}: ${stats.seconds.total.toFixed(1)} s`);
  return { image, stats, seconds: stats.seconds.total, peakBytes };
}

/** Times a render, once in a run. Of several `repeats` the fastest counts. */
export async function trial(name: SceneName, options: RenderOptions, { parts = 1, repeats = 1 } = {}): Promise<Trial> {
  const key = JSON.stringify([name, Object.entries(options).sort(), parts, repeats]);
  let best = finished.get(key);
  for (let i = best ? repeats : 0; i < repeats; i++) {
    const latest = await renderOnce(name, options, parts);
    if (!best || latest.seconds < best.seconds) best = latest;
  }
  finished.set(key, best as Trial);
  return best as Trial;
}
