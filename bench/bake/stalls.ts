// How long a bake keeps the caller's thread from its other work, and how long an abort waits. Each run is a new process.
import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { CACHE, pathOf, ROOT } from '../support/scenes.ts';
import type { Experiment } from '../support/table.ts';

const SCENES = ['dream-apartment', 'hotel-room'] as const;
const BAKE_ONCE = join(import.meta.dirname, 'bake-once.mjs');
const WATCH = ['--import', pathToFileURL(join(import.meta.dirname, 'watch-loop.mjs')).href];
/** The stages as progress names them. The GLB is made after the last report. */
const STAGES = {
  Loading: 'Loading',
  Unwrapping: 'Unwrapping',
  Rasterising: 'Placing texels',
  Lighting: 'Solving the lighting matrix',
  'Seams and fill': 'Mending seams',
  Encoding: 'Done',
};

const run = (...args: string[]): Record<string, number> =>
  JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));

export const stalls: Experiment = {
  async run() {
    mkdirSync(CACHE, { recursive: true });
    const outputs = ['-o', join(CACHE, 'stalls.glb'), '--lightmap', join(CACHE, 'stalls.exr')];
    const callers = { Library: [BAKE_ONCE], Command: [join(ROOT, 'dist', 'cli.js'), '--quiet', 'bake', ...outputs] };
    const rows = SCENES.flatMap((name) =>
      Object.entries(callers).map(([caller, args]) => {
        const { seconds, stall } = run(...WATCH, ...args, pathOf(name));
        return [name, caller, seconds, stall, stall / seconds];
      }),
    );
    return {
      stalls: {
        columns: { Scene: 'text', Caller: 'text', Bake: 'seconds', 'Longest stall': 'seconds', Share: 'percent' },
        rows,
      },
    };
  },
};

export const aborts: Experiment = {
  async run() {
    const columns = Object.fromEntries(Object.keys(STAGES).map((title) => [title, 'seconds'] as const));
    // Each figure costs a bake up to its stage, so only the larger scene is measured.
    const rows = SCENES.slice(0, 1).map((name) => [
      name,
      ...Object.values(STAGES).map((stage) => run(BAKE_ONCE, pathOf(name), stage).wait),
    ]);
    return { aborts: { columns: { Scene: 'text', ...columns }, rows } };
  },
};
