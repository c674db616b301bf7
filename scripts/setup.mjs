// Brings a checkout to a runnable state: installs and builds whatever is missing or out of date.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = join(dirname(fileURLToPath(import.meta.url)), '..');

function lastChange(path) {
  if (!existsSync(path)) return 0;
  const stats = statSync(path);
  if (!stats.isDirectory()) return stats.mtimeMs;
  return Math.max(0, ...readdirSync(path).map((name) => lastChange(join(path, name))));
}

function refresh(product, sources, command) {
  if (sources.every((source) => lastChange(join(root, source)) <= lastChange(join(root, product)))) return;
  const { status } = spawnSync(command, { cwd: root, shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

// The prepare script runs when npm has just installed the packages itself.
if (!process.argv.includes('--installed')) {
  refresh('node_modules/.package-lock.json', ['package-lock.json'], 'npm ci --ignore-scripts --include=dev');
}

const BUILD_INPUTS = ['src', 'kernels', 'scripts', 'assets', 'package.json', 'tsdown.config.ts', 'vite.config.ts'];
// The viewer is built last, so a build that failed halfway is done again.
refresh('dist/viewer/index.html', BUILD_INPUTS, 'npm run --silent build');
