import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';

const root = join(import.meta.dirname, '..', '..');
const SCRIPT = 'scripts/build-kernels.mjs';

/**
 * The module of some kernels with their assertions on. It is compiled only when a source has changed.
 * Test files run side by side, so the result appears by a rename.
 */
export function buildChecked(entry) {
  const sources = readdirSync(join(root, 'kernels'), { recursive: true }).filter((name) => name.endsWith('.ts'));
  const hash = createHash('sha1');
  for (const name of [SCRIPT, entry, ...sources.map((source) => join('kernels', source))])
    hash.update(readFileSync(join(root, name)));
  const cache = join(import.meta.dirname, 'generated');
  const built = join(cache, `${hash.digest('hex')}.ts`);
  if (!existsSync(built)) {
    mkdirSync(cache, { recursive: true });
    const folder = mkdtempSync(join(cache, 'build-'));
    execFileSync(process.execPath, [SCRIPT, '--checked', entry, folder], { cwd: root });
    renameSync(join(folder, 'binary.ts'), built);
    rmSync(folder, { recursive: true });
  }
  return import(built);
}
