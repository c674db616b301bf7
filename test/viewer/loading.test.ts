import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { noBrowser, openPage } from '../browser/chromium.ts';
import { scratch } from '../scratch.ts';
import { serve } from './serve.ts';

test.skipIf(noBrowser)('the page names the scene that is on its way, and logs no error', async () => {
  const path = scratch()('sheet.obj');
  writeFileSync(path, 'v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n');
  const page = await openPage('about:blank');
  const errors = [];
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  const held = new Promise((resolve) => page.route('**/scene/0', resolve));
  await page.goto(`${await serve(path)}?quality=draft&width=16`);
  const request = await held;
  expect(await page.textContent('#empty')).toBe(`Loading ${path}…`);
  expect(await page.textContent('#status')).toBe(`Loading ${path}`);
  await request.continue();
  await page.locator('#status', { hasText: 'Done' }).waitFor();
  expect(await page.isVisible('#empty')).toBe(false);
  expect(errors).toEqual([]);
});
