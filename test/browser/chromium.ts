import { existsSync } from 'node:fs';
import { chromium } from 'playwright-core';
import { afterAll, onTestFinished } from 'vitest';

const executablePath = [process.env.CHROMIUM, '/usr/bin/chromium'].find((path) => path && existsSync(path));

/** In CI the tests run regardless, so that a missing browser fails them. */
export const noBrowser = !executablePath && !process.env.CI;
if (noBrowser) console.warn('Skipping the browser tests: install chromium, or name a browser in CHROMIUM.');

let launched: ReturnType<typeof chromium.launch> | undefined;
afterAll(async () => (await launched)?.close());

/** A page that closes with the test. */
export async function openPage(url, options = {}) {
  if (!executablePath) throw new Error('CI needs chromium.');
  launched ??= chromium.launch({ executablePath });
  const page = await (await launched).newPage(options);
  onTestFinished(() => page.close());
  page.setDefaultTimeout(120_000);
  await page.goto(url);
  return page;
}
