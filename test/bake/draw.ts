import { join } from 'node:path';
import { build } from 'vite';

/** Draws a baked GLB with three.js in a browser's page. */
export async function drawWithThree(page, glb, view) {
  const lib = { entry: join(import.meta.dirname, 'three-page.ts'), formats: ['iife' as const], name: 'page' };
  const built = await build({ configFile: false, logLevel: 'error', build: { lib, write: false, minify: false } });
  await page.addScriptTag({ content: built[0].output[0].code });
  const request = [Buffer.from(glb).toString('base64'), view];
  const text = await page.evaluate(([bytes, camera]) => Reflect.get(globalThis, 'draw')(bytes, camera), request);
  return { width: view.width, height: view.height, channels: 3 as const, data: Float32Array.from(text.split(',')) };
}
