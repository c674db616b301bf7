import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { strToU8, zipSync } from 'fflate';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { compareImages, encodeImage, loadScene, readImage, render } from '../../src/index.ts';
import { noBrowser, openPage } from '../browser/chromium.ts';
import { lightweave } from '../cli/lightweave.ts';
import { scratch } from '../scratch.ts';
import { hasShared, sharedPath } from '../shared.ts';
import { serve } from './serve.ts';

const SMALL = '?quality=draft&width=64';
const SAME = { quality: 'draft', width: 64 };
const SQUARE = 'v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n';

async function settled(page) {
  await page.locator('#status', { hasText: /Done|Stopped/ }).waitFor();
  expect(await page.locator('#error').isVisible(), await page.textContent('#error-text')).toBe(false);
}

async function save(page, format) {
  const [download] = await Promise.all([page.waitForEvent('download'), page.click(`#save-${format}`)]);
  return download.path();
}

const saved = async (page, format) => readImage(await save(page, format));
const errorOf = (image, reference) => compareImages(image, reference).error;

/** Runs the page's command in Node, with another output, and with the `paths` of dropped files. */
async function runCommand(page, name, paths = {}) {
  await page.evaluate(() => new Promise(requestAnimationFrame));
  const line = `printf '%s\\0' ${await page.textContent('#command')}`;
  const words = execFileSync('bash', ['-c', line], { encoding: 'utf8' }).split('\0').slice(1, -1);
  const output = scratch()(name);
  const { code, stderr } = await lightweave(...words.map((word) => paths[word] ?? word), '-o', output);
  expect(code, stderr).toBe(0);
  return readImage(output);
}

/** Counts the page's requests to its renderer from now on. */
async function countRequests(page) {
  await page.evaluate(() => {
    const { postMessage } = Worker.prototype;
    window.requests = 0;
    Worker.prototype.postMessage = function (message) {
      window.requests++;
      postMessage.call(this, message);
    };
  });
  return () => page.evaluate(() => window.requests);
}

describe.skipIf(noBrowser)('the viewer', () => {
  test.skipIf(!hasShared)("shows a real scene, and after a move converges to Node's picture", async () => {
    const page = await openPage((await serve(sharedPath('scenes/modern-hall/local.pbrt'))) + SMALL);
    await settled(page);
    const first = await saved(page, 'png');
    await page.mouse.move(400, 300);
    await page.mouse.down();
    await page.mouse.move(430, 305, { steps: 3 });
    await page.mouse.up();
    await page.keyboard.press('w');
    await settled(page);
    const moved = await saved(page, 'png');
    expect(errorOf(moved, first)).toBeGreaterThan(0.1);
    expect(errorOf(moved, await runCommand(page, 'a.png'))).toBeLessThan(0.01);
  });

  test('keeps refining at rest until told not to, and its command repeats the passes', async () => {
    const page = await openPage(`${await serve()}?width=32`);
    await page.locator('#status', { hasText: 'Refining' }).waitFor();
    await page.locator('#detail', { hasText: /estimated error [\d.]+% after \d+ passes/ }).waitFor();
    await page.getByLabel('Keep refining').uncheck();
    await settled(page);
    const [, passes] = /after (\d+) passes/.exec(await page.textContent('#detail'));
    expect(await page.textContent('#command')).toContain(`--passes ${passes}`);
    expect(errorOf(await saved(page, 'exr'), await runCommand(page, 'a.exr'))).toBeLessThan(0.001);
  });

  test('dims and tints a light with no new render, saves it, and copies its command', async () => {
    const scene = `LookAt 0 0 4 0 0 0 0 1 0 Camera "perspective" "float fov" 30 WorldBegin
      LightSource "infinite" "rgb L" [.2 .2 .2] LightSource "point" "point3 from" [1 1 3] "rgb I" [9 9 9] Shape "sphere"`;
    const path = scratch({ "it's $HOME.pbrt": scene })("it's $HOME.pbrt");
    const page = await openPage((await serve(path)) + SMALL, { permissions: ['clipboard-read', 'clipboard-write'] });
    await settled(page);
    const before = await saved(page, 'exr');
    const requests = await countRequests(page);
    await page.getByLabel('Dim sky').fill('0.5');
    await page.getByLabel(/Colour of point/).fill('#ff8000');
    await page.fill('#exposure', '1');
    await page.selectOption('#tone-map', 'agx');
    const after = await saved(page, 'exr');
    expect(await requests()).toBe(0);
    expect(after.data[0] / before.data[0]).toBeCloseTo(0.0625, 4);
    expect(readFileSync(await save(page, 'exr'), 'latin1')).toContain('light_sky.R\0');
    expect(errorOf(after, await runCommand(page, 'a.exr'))).toBeLessThan(0.03);
    expect(errorOf(await saved(page, 'png'), await runCommand(page, 'a.png'))).toBeLessThan(0.03);
    await page.click('#copy');
    expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(await page.textContent('#command'));
  });

  test('compares methods, opens a slice and cancels a slow render, from the keyboard in a narrow window', async () => {
    const page = await openPage((await serve()) + SMALL, { viewport: { width: 360, height: 700 } });
    await settled(page);
    await page.selectOption('#compare', 'path');
    await settled(page);
    const scene = await loadScene('demo:cornell');
    const [own, rival] = [await render(scene, SAME), await render(scene, { ...SAME, method: 'path' })];
    expect(await page.textContent('#figures')).toContain(`${(100 * errorOf(own.image, rival.image)).toFixed(2)}%`);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);

    await page.selectOption('#show', 'slices');
    await page.press('#picture', 'Enter');
    await page.getByText(/gather points down/).waitFor();
    await page.keyboard.press('Escape');

    // This would take hours.
    for (const [id, value] of Object.entries({ method: 'brute', quality: 'high', width: '640' }))
      await page.selectOption(`#${id}`, value);
    await page.locator('#status', { hasText: /^Rendering$/ }).waitFor();
    await page.press('#picture', 'ArrowLeft');
    await page.locator('#command', { hasText: '--eye' }).waitFor();
  });

  test('opens dropped files and folders, keeps their names as text, and words an error', async () => {
    const texels = Uint8Array.from({ length: 64 }, (_, i) => (i % 4 === 3 ? 255 * ((i >> 2) % 2) : 3 * i + 20));
    const at = scratch({
      'room/<img src=x>.obj': `mtllib a.mtl\nusemtl <i>lamp\n${SQUARE}`,
      'room/a.mtl': 'newmtl <i>lamp\nKe 1 1 1\nmap_Ke maps/a.png\nmap_Kd maps/b.exr\nmap_Ks <b>gone.png\n',
      'room/maps/a.png': await sharp(texels, { raw: { width: 4, height: 4, channels: 4 } })
        .png()
        .toBuffer(),
      'room/maps/b.exr': await encodeImage(
        { width: 64, height: 64, channels: 1, data: new Float32Array(4096).fill(0.5) },
        'exr',
      ),
      'bad.glb': 'glTF, cut short',
    });
    const page = await openPage((await serve()) + SMALL);
    await settled(page);
    const devtools = await page.context().newCDPSession(page);
    async function drop(path) {
      const data = { items: [], files: [path], dragOperationsMask: 1 };
      for (const type of ['dragEnter', 'dragOver', 'drop'])
        await devtools.send('Input.dispatchDragEvent', { type, x: 300, y: 300, data });
    }
    await drop(at('room'));
    await page.locator('#title', { hasText: '<img src=x>.obj' }).waitFor();
    await settled(page);
    expect(await page.textContent('#notes-list')).toContain('<b>gone.png');
    expect(await page.textContent('#notes-list')).not.toContain('b.exr');
    const { image } = await render(await loadScene(at('room/<img src=x>.obj')), { ...SAME, lightGroups: true });
    expect(errorOf(await saved(page, 'exr'), image)).toBeLessThan(1e-5);

    await page.setInputFiles('#files', at('bad.glb'));
    await page
      .getByRole('alert')
      .getByText(/^bad\.glb.*: /)
      .waitFor();
    expect(await page.textContent('#title')).toContain('.obj');
  });

  test('lights a zip in every way, focuses where it is clicked, and has the command for each', async () => {
    const sky = Float32Array.from({ length: 96 }, (_, i) => (i % 24 < 6 ? 6 : 0.2));
    const at = scratch({
      'a.zip': zipSync({ 'in/a.obj': strToU8(`${SQUARE}v 0 -1 3\nf 1 5 2\nf 2 5 3\n`) }),
      'sky.exr': await encodeImage({ width: 8, height: 4, channels: 3, data: sky }, 'exr'),
      'bad.hdr': 'no image',
    });
    const page = await openPage((await serve(at('a.zip'))) + SMALL);
    const earlier = [];
    async function expectCommand(words) {
      await page.locator('#command', { hasText: words }).waitFor();
      await settled(page);
      const picture = await saved(page, 'png');
      expect(errorOf(picture, await runCommand(page, 'a.png', { 'sky.exr': at('sky.exr') })), words).toBeLessThan(0.01);
      for (const other of earlier) expect(errorOf(picture, other), words).toBeGreaterThan(0.01);
      earlier.push(picture);
    }
    await expectCommand('a.zip');
    await page.selectOption('#light', 'sun');
    await expectCommand('--sun');
    await page.setInputFiles('#files', at('sky.exr'));
    await expectCommand('--env sky.exr');
    await page.fill('#rotation', '90');
    await expectCommand('--env-rotation 90');
    await page.fill('#aperture', '1');
    await page.press('#picture', 'Enter');
    await expectCommand('--focus');

    await page.setInputFiles('#files', at('bad.hdr'));
    await page.getByRole('alert').getByText('bad.hdr').waitFor();
    expect(await page.locator('#light option:checked').textContent()).toBe('sky.exr');
  });

  test.skipIf(!hasShared)('decodes Draco, meshopt and Basis as Node does', async () => {
    const at = scratch({
      'a.obj': `mtllib a.mtl\nusemtl a\n${SQUARE}`,
      'a.mtl': 'newmtl a\nKd 1 1 1\nmap_Kd a.ktx2\n',
      'a.ktx2': readFileSync(join(import.meta.dirname, '../formats/images/fixtures/uastc-zstd.ktx2')),
    });
    const compressed = ['BoxDraco.gltf', 'BoxMeshopt.glb'].map((name) =>
      sharedPath('formats/gltf-compressed-and-modes/gltf-transform', name),
    );
    for (const path of [at('a.obj'), ...compressed]) {
      const page = await openPage((await serve(path)) + SMALL);
      await settled(page);
      const { image } = await render(await loadScene(path), SAME);
      expect(errorOf(await saved(page, 'exr'), image), path).toBeLessThan(1e-5);
    }
  });
});
