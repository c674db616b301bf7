// What one call for twenty product shots saves against twenty calls.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { CACHE, ROOT, Skipped } from '../support/scenes.ts';
import type { Cell, Experiment } from '../support/table.ts';

const MODELS = join(ROOT, '..', 'shared', 'fidelity', 'models');
const COUNT = 20;
const SHOTS = [
  { side: 512, quality: 'normal' },
  { side: 256, quality: 'draft' },
];

function listModels(): string[] {
  if (!existsSync(MODELS)) throw new Skipped('there is no ../shared/fidelity/models');
  const names = readdirSync(MODELS, { recursive: true, encoding: 'utf8' }).filter((name) => /\.gl(b|tf)$/.test(name));
  return names
    .sort()
    .slice(0, COUNT)
    .map((name) => join(MODELS, name));
}

/** From the start of the built command's process to its end. */
function timeCall(models: string[], flags: string[]): number {
  const start = performance.now();
  execFileSync(process.execPath, [join(ROOT, 'dist', 'cli.js'), 'render', ...models, ...flags], { stdio: 'pipe' });
  return (performance.now() - start) / 1000;
}

export const batch: Experiment = {
  async run() {
    const models = listModels();
    const folder = join(CACHE, `batch-${process.pid}`);
    mkdirSync(folder, { recursive: true });
    const rows = SHOTS.map(({ side, quality }): Cell[] => {
      const flags = ['-o', join(folder, '{name}.png'), '--studio', '--quality', quality];
      flags.push('--width', `${side}`, '--height', `${side}`);
      const apart = models.reduce((sum, model) => sum + timeCall([model], flags), 0);
      const together = timeCall(models, flags);
      return [`${side}×${side}, ${quality}`, apart, together, together / apart];
    });
    rmSync(folder, { recursive: true });
    return {
      batch: { columns: { Shots: 'text', 'A call each': 'seconds', 'One call': 'seconds', Share: 'share' }, rows },
    };
  },
};
