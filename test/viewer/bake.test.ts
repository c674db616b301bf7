import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readImage } from '../../src/index.ts';
import { noBrowser, openPage } from '../browser/chromium.ts';
import { errorsOf, jsonOf } from '../shipping/scenes.ts';
import { serve } from './serve.ts';

test.skipIf(noBrowser)('bakes in the browser, walks through the result, and saves it', async () => {
  const page = await openPage(`${await serve()}?demo=cornell&quality=draft&width=64`);
  const status = (text) => page.locator('#status', { hasText: text }).waitFor();
  await status(/Done/);
  await page.selectOption('#bake-size', '256');
  await page.click('#bake');
  await status(/Baked|Stopped/);
  expect(await page.textContent('#error-text')).toBe('');
  const before = await page.locator('#walkthrough').screenshot();
  await page.locator('#picture').press('ArrowLeft');
  await expect
    .poll(async () => before.equals(await page.locator('#walkthrough').screenshot()), { timeout: 20_000 })
    .toBe(false);

  const save = async (kind) => (await Promise.all([page.waitForEvent('download'), page.click(`#save-${kind}`)]))[0];
  const glb = await save('glb');
  const bytes = new Uint8Array(readFileSync(await glb.path()));
  expect([glb.suggestedFilename(), await errorsOf(bytes)]).toEqual(['cornell-baked.glb', []]);
  expect(jsonOf(bytes).extensions.MOZ_lightmap.extras.lightweave.probes.reflections).not.toHaveLength(0);
  // The last render has another size, and was made before the move.
  const shown = await page.locator('#walkthrough').evaluate((canvas) => [canvas.width, canvas.height]);
  for (const format of ['png', 'exr']) {
    const { width, height, data } = await readImage(await (await save(format)).path());
    expect([width, height, data.filter((value) => value > 0.01).length > data.length / 4]).toEqual([...shown, true]);
  }

  await page.click('#bake');
  await status(/Done/);
  expect(await page.locator('#save-glb').isHidden()).toBe(true);
  expect(await page.locator('#walkthrough').count()).toBe(0);
});
