import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../scratch.ts';

const SCRIPT = join(import.meta.dirname, '..', '..', 'scripts', 'release.mjs');
const CHANGELOG = '# Changelog\n\n## Unreleased\n\n- Costs $1 & less.\n\n## 0.9.0\n\n- The first.\n';

/** A small package in a repository of its own. */
function repository(files = {}) {
  const at = scratch({
    'package.json': '{ "name": "toy", "version": "0.9.0" }\n',
    'package-lock.json': '{ "name": "toy", "version": "0.9.0", "lockfileVersion": 3, "packages": {} }\n',
    'CHANGELOG.md': CHANGELOG,
    '.ci/run': 'exit 0\n',
    '.gitignore': '*.tgz\n',
    ...files,
  });
  const git = (call) => execFileSync('git', call.split(' '), { cwd: at(), encoding: 'utf8' }).trim();
  for (const call of ['init -q', 'config user.name Test', 'config user.email test@example.com', 'add .']) git(call);
  git('commit -qm Start');
  const release = (...args) => spawnSync(process.execPath, [SCRIPT, ...args], { cwd: at(), encoding: 'utf8' });
  const state = () => [git('status --porcelain --ignored'), git('tag'), git('log --format=%s')];
  return { at, release, state };
}

const UNTOUCHED = ['', '', 'Start'];

test('a dry run shows the notes and changes nothing', () => {
  const { release, state } = repository({ '.ci/run': 'exit 1\n' });
  expect(release('0.10.0', '--dry-run')).toMatchObject({ status: 0, stdout: expect.stringMatching(/less\.\n$/) });
  expect(state()).toEqual(UNTOUCHED);
});

test('a release is committed, tagged and packed', () => {
  const { at, release, state } = repository();
  expect(release('0.10.0').status).toBe(0);
  expect(state()).toEqual(['!! toy-0.10.0.tgz', 'v0.10.0', 'Release 0.10.0\nStart']);
  expect(readFileSync(at('CHANGELOG.md'), 'utf8')).toBe(CHANGELOG.replace('\n- Costs', '\n## 0.10.0\n\n- Costs'));
  expect(JSON.parse(readFileSync(at('package-lock.json'), 'utf8')).version).toBe('0.10.0');
  expect(release('0.11.0').stderr).toContain('lists nothing');
});

test.each([
  ['a version that is no later', '0.9.0', {}, 'does not come after'],
  ['what is no version', 'next', {}, 'give one version'],
  ['failing checks', '1.0.0', { '.ci/run': 'exit 1\n' }, '.ci/run'],
  [
    'a failing build',
    '1.0.0',
    { 'package.json': '{"name":"toy","version":"0.9.0","scripts":{"prepack":"exit 1"}}' },
    'npm pack',
  ],
])('%s leaves all as it was', (_, version, files, cause) => {
  const { release, state } = repository(files);
  expect(release(version)).toMatchObject({ status: 1, stderr: expect.stringContaining(cause) });
  expect(state()).toEqual(UNTOUCHED);
});

test('work that is not committed is refused', () => {
  const { at, release } = repository();
  writeFileSync(at('draft.txt'), '');
  expect(release('1.0.0').stderr).toContain('not committed');
  expect(existsSync(at('toy-1.0.0.tgz'))).toBe(false);
});
