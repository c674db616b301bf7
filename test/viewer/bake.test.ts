import { expect, test } from 'vitest';
import { noBrowser, openPage } from '../browser/chromium.ts';
import { serve } from './serve.ts';

test.skipIf(noBrowser)('bakes in the browser, and walks through the result', async () => {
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
  await page.click('#bake');
  await status(/Done/);
  expect(await page.locator('#walkthrough').count()).toBe(0);
});
