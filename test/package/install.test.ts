// Uses the package as its users get it: packed, and installed in an empty folder.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { build, preview } from 'vite';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { readImage } from '../../src/index.ts';
import { ISOLATION_HEADERS } from '../../src/viewer/hosting.ts';
import { noBrowser, openPage } from '../browser/chromium.ts';

const root = join(import.meta.dirname, '..', '..');
const work = mkdtempSync(join(tmpdir(), 'lightweave-'));
const tool = (name) => join(root, 'node_modules', '.bin', name);
const app = join(work, 'app');
let tarball = '';

async function run(cwd, command, ...args) {
  const failed = (error) => Promise.reject(new Error(`${error.message}\n${error.stdout}`));
  return (await promisify(execFile)(command, args, { cwd }).catch(failed)).stdout;
}

async function install(folder, source) {
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  await run(folder, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', source);
}

async function expectWorking(folder) {
  const command = join(folder, 'node_modules', '.bin', 'lightweave');
  await run(folder, command, 'render', 'demo:cornell', '-o', 'box.png', '--width', '32', '--quality', 'draft');
  expect(await readImage(join(folder, 'box.png'))).toMatchObject({ width: 32 });

  const server = spawn(command, ['view'], { cwd: folder });
  onTestFinished(() => void server.kill());
  const [address] = await once(server.stdout, 'data');
  expect(await (await fetch(String(address).trim())).text()).toContain('<title>Lightweave');

  const source = `import { loadScene, render } from 'lightweave';
    const scene = await loadScene('demo:cornell');
    export const pixels: Float32Array = (await render(scene, { quality: 'draft' })).image.data;
    // @ts-expect-error
    await render(scene, { quality: 'best' });`;
  writeFileSync(join(folder, 'use.ts'), source);
  await run(folder, tool('tsc'), 'use.ts', '--noEmit', '--strict', '--module', 'nodenext', '--target', 'es2022');
}

beforeAll(async () => {
  const name = (await run(root, 'npm', 'pack', '--silent', '--pack-destination', work)).trim().split('\n').at(-1);
  tarball = join(work, name);
  await install(app, tarball);
  cpSync(join(root, 'examples'), join(app, 'examples'), { recursive: true });
});
afterAll(() => rmSync(work, { recursive: true, force: true }));

test('the tarball gives the command, the viewer and the typed library', () => expectWorking(app));

// It installs the development tools and builds the last commit, which takes a minute.
test.runIf(process.env.CI)('so does a git URL', { timeout: 600_000 }, async () => {
  await install(join(work, 'from-git'), `git+${pathToFileURL(root)}`);
  await expectWorking(join(work, 'from-git'));
});

test("the denoiser's weights come with their credit and their licence", () => {
  const read = (name) => readFileSync(join(app, 'node_modules/lightweave/assets/denoiser', name), 'utf8');
  expect(read('README.md')).toContain('Intel Corporation');
  expect(read('LICENSE.txt')).toMatch(/Apache License\s+Version 2.0/);
});

test('the install is under 100 MB, and runs no script', async () => {
  const files = readdirSync(join(app, 'node_modules'), { recursive: true });
  expect(files.reduce((sum, name) => sum + statSync(join(app, 'node_modules', name)).size, 0)).toBeLessThan(100e6);
  const scripted = ':attr(scripts, [preinstall]), :attr(scripts, [install]), :attr(scripts, [postinstall])';
  expect(JSON.parse(await run(app, 'npm', 'query', scripted)).map(({ name }) => name)).toEqual([]);
});

test('publint and are-the-types-wrong find nothing', async () => {
  expect(await run(work, tool('publint'), 'run', tarball, '--strict')).toContain('All good');
  await run(work, tool('attw'), tarball, '--profile', 'esm-only', '--no-definitely-typed');
});

const examples = readdirSync(join(root, 'examples')).filter((name) => name.endsWith('.mjs'));

test.each(examples)('the example %s runs, and ends by itself', async (name) => {
  const printed = await run(app, process.execPath, join('examples', name));
  if (name === 'complete-matrix.mjs') return expect(printed).toBe('7 × 8 = 56\n');
  const picture = readdirSync(app).find((file) => file.startsWith(name.replace('.mjs', '')));
  expect(new Set((await readImage(join(app, picture))).data).size).toBeGreaterThan(20);
});

test('a hundred renders add no memory, and the process ends by itself', async () => {
  cpSync(join(import.meta.dirname, 'hundred-renders.mjs'), join(app, 'hundred-renders.mjs'));
  const { warm, last } = JSON.parse(await run(app, process.execPath, '--expose-gc', 'hundred-renders.mjs'));
  expect(last.rss - warm.rss).toBeLessThan(20e6);
  expect(last.heapUsed - warm.heapUsed).toBeLessThan(2e6);
  expect(last.kernelBytes).toBe(warm.kernelBytes);
});

describe.skipIf(noBrowser)('a Vite app', () => {
  const config = { root: join(app, 'examples', 'vite'), configFile: false, logLevel: 'error' };
  beforeAll(() => build(config).then(() => {}));

  async function renderInPage(headers) {
    const server = await preview({ ...config, preview: { host: '127.0.0.1', port: 0, headers } });
    onTestFinished(() => server.close());
    const page = await openPage(server.resolvedUrls.local[0]);
    await page.waitForFunction(() => document.querySelector('img').naturalWidth === 256);
    return page.evaluate(async () => ({
      title: document.title,
      cores: navigator.hardwareConcurrency,
      png: [...new Uint8Array(await (await fetch(document.querySelector('img').src)).arrayBuffer())].join(),
    }));
  }

  test('builds and renders, on every core if it is isolated and to the same picture on one if not', async () => {
    const [isolated, plain] = [await renderInPage(ISOLATION_HEADERS), await renderInPage({})];
    expect(isolated.title).toMatch(new RegExp(`threads: ${isolated.cores}$`));
    expect(plain.title).toMatch(/threads: 1$/);
    expect(plain.png === isolated.png).toBe(true);
  });
});
