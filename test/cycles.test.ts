import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { scratch } from './scratch.ts';

function check(closingImport) {
  const folder = scratch({
    'package.json': JSON.stringify({ imports: { '#top': { browser: './src/top/a.ts', default: './src/low/c.ts' } } }),
    'src/top/a.ts': "import { b } from '../middle/deep/b.ts';",
    'src/middle/deep/b.ts': "export * from '../../low/c.ts';",
    'src/low/c.ts': closingImport,
  })('');
  return spawnSync(process.execPath, ['scripts/check-cycles.mjs', folder], { encoding: 'utf8' });
}

test('folders that import one way pass', () => {
  expect(check("// import '../top/a.ts';\nimport 'three';")).toMatchObject({ status: 0, stderr: '' });
});

test.each([
  "import type { A } from '../top/a.ts';",
  "const load = () => import('../top/a.ts');",
  "import { a } from '#top';",
])('a cycle that is closed by `%s` fails, with its imports named', (line) => {
  const { status, stderr } = check(line);
  expect(status).toBe(1);
  expect(stderr).toMatch(/^3 folders/);
  for (const file of ['a', 'b', 'c']) expect(stderr).toContain(`${file}.ts imports`);
});
