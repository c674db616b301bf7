// tsx bench/release/main.ts RELEASE [SCENE...] [--height N] [--repeats N]
// Times this checkout beside a built checkout of an earlier release, and on one thread beside two.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { CACHE, pathOf, ROOT, type SceneName, Skipped, SUITE } from '../support/scenes.ts';
import { type Cell, toMarkdown } from '../support/table.ts';

/** A scene that takes longer than this over the release's time fails the run. */
const MAX_RATIO = 1.05;

const { values, positionals } = parseArgs({
  options: { height: { type: 'string', default: '480' }, repeats: { type: 'string', default: '3' } },
  allowPositionals: true,
});
const [release, ...chosen] = positionals;
const commandOf = (checkout: string): string => resolve(checkout, 'dist', 'cli.js');
if (!release || !(Number(values.repeats) >= 1) || ![release, ROOT].every((path) => existsSync(commandOf(path)))) {
  console.error('Usage: tsx bench/release/main.ts RELEASE [SCENE...] [--height N] [--repeats N]');
  console.error('RELEASE is another checkout. Both need `npm run build` first.');
  process.exit(2);
}

/** The seconds of one command: all of them, and those after loading. */
function time(checkout: string, scene: string, threads: number): [number, number] {
  const output = join(CACHE, `release-${process.pid}.pfm`);
  const flags = [
    '--height',
    values.height,
    '--threads',
    `${threads}`,
    '--backend',
    'cpu',
    '--stats',
    '-',
    '-o',
    output,
  ];
  const stats = execFileSync(process.execPath, [commandOf(checkout), 'render', scene, ...flags], { stdio: 'pipe' });
  rmSync(output);
  const { total, load } = JSON.parse(stats.toString()).seconds;
  return [total, total - load];
}

function measure(name: SceneName): Cell[] {
  const scene = pathOf(name);
  const best = [Infinity, Infinity, Infinity, Infinity];
  // In turns, so that a slow spell of the machine falls on all three.
  for (let i = 0; i < Number(values.repeats); i++) {
    const times = [time(release, scene, 2)[0], ...time(ROOT, scene, 2), time(ROOT, scene, 1)[1]];
    for (const [k, seconds] of times.entries()) best[k] = Math.min(best[k], seconds);
  }
  const [before, now, onTwo, onOne] = best;
  if (now > MAX_RATIO * before) process.exitCode = 1;
  return [name, before, now, now / before, onOne / onTwo];
}

mkdirSync(CACHE, { recursive: true });
const rows = ((chosen.length > 0 ? chosen : SUITE) as SceneName[]).flatMap((name) => {
  try {
    return [measure(name)];
  } catch (error) {
    if (!(error instanceof Skipped)) throw error;
    console.error(`Skipped: ${error.message}.`);
    return [];
  }
});
const columns = {
  Scene: 'text',
  Release: 'seconds',
  'This checkout': 'seconds',
  'Over the release': 'ratio',
  'One thread over two': 'ratio',
} as const;
console.log(toMarkdown({ columns, rows }));
