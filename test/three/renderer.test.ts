import { join } from 'node:path';
import * as esbuild from 'esbuild';
import { expect, test } from 'vitest';
import { fromThree } from '../../src/three/index.ts';
import { noBrowser, openPage } from '../browser/chromium.ts';
import { build, MATCHING, WARNED } from './scenes.ts';

test.skipIf(noBrowser)(
  "a converted scene looks as three's renderer draws it, by path and by the default method",
  async () => {
    const entryPoints = [join(import.meta.dirname, 'page.ts')];
    const external = ['@gltf-transform/*', 'draco3dgltf', 'three/webgpu'];
    const { outputFiles } = await esbuild.build({ entryPoints, external, bundle: true, write: false });
    const page = await openPage('about:blank');
    await page.addScriptTag({ content: outputFiles[0].text });
    for (const name of Object.keys(MATCHING)) {
      const { expected, pictures, warnings } = await page.evaluate((name) => window.drawBoth(name), name);
      expect.soft(warnings, name).toEqual([]);
      for (const [index, picture] of pictures.entries()) {
        const errors = picture.map((value, i) => Math.abs(value - expected[i]) / Math.max(1, expected[i]));
        const worst = errors.indexOf(Math.max(...errors));
        expect
          .soft(errors[worst], `${name}, method ${index}: ${picture[worst]} for ${expected[worst]}`)
          .toBeLessThan(0.04);
      }
    }
  },
);

test.each(WARNED)('what three would draw differently is warned of: %s', (pattern, setUp) => {
  const { scene, camera } = build(setUp);
  expect(fromThree(scene, camera).warnings).toContainEqual(expect.stringMatching(pattern));
});
