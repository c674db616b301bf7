// The built package, bundled for a page with no settings. Vite's turn is in install.test.ts.
import { once } from 'node:events';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { promisify } from 'node:util';
import * as esbuild from 'esbuild';
import { describe, expect, onTestFinished, test } from 'vitest';
import webpack from 'webpack';
import { loadScene, render, writeScene } from '../../src/index.ts';
import { ISOLATION_HEADERS } from '../../src/viewer/hosting.ts';
import { noBrowser, openPage } from '../browser/chromium.ts';
import { scratch } from '../scratch.ts';

const OPTIONS = { width: 8, method: 'path', spp: 4, denoise: false, threads: 1 };
const APP = `import { loadScene, render } from 'lightweave';
  import { fromThree } from 'lightweave/three';
  window.fromThree = fromThree;
  window.draw = async (options) => {
    const scene = await loadScene(await (await fetch('box.glb')).arrayBuffer());
    return [...(await render(scene, options)).image.data];
  };`;

/** Each gives its errors and warnings. */
const BUNDLERS = {
  async esbuild(folder) {
    const entry = { absWorkingDir: folder, entryPoints: ['src/index.js'], outfile: 'dist/main.js' };
    return (await esbuild.build({ ...entry, bundle: true, minify: true })).warnings;
  },
  async webpack(folder) {
    // Minifying would take most of the time. The hints are about the size of the kernels and the denoiser.
    const settings = { mode: 'production', optimization: { minimize: false }, performance: false };
    const { compilation } = await promisify(webpack)({
      context: folder,
      output: { path: join(folder, 'dist') },
      ...settings,
    });
    return [...compilation.errors, ...compilation.warnings];
  },
};

async function serve(folder) {
  const server = createServer(({ url }, response) => {
    const type = url.endsWith('.js') ? 'text/javascript' : 'text/html';
    response.writeHead(200, { ...ISOLATION_HEADERS, 'Content-Type': type });
    response.end(/\.(js|glb)$/.test(url) ? readFileSync(join(folder, url)) : '<script src="main.js"></script>');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/`;
}

describe.skipIf(noBrowser)('an app that loads a GLB and renders it', () => {
  test.each(Object.keys(BUNDLERS))("builds with %s, and gives Node's picture", async (name) => {
    const at = scratch();
    for (const folder of ['src', 'node_modules']) mkdirSync(at(folder));
    symlinkSync(join(import.meta.dirname, '..', '..'), at('node_modules/lightweave'), 'junction');
    writeFileSync(at('src/index.js'), APP);
    expect(await BUNDLERS[name](at('.'))).toEqual([]);

    await writeScene(at('dist/box.glb'), await loadScene('demo:cornell'));
    const { image } = await render(await loadScene(at('dist/box.glb')), OPTIONS);
    const page = await openPage(await serve(at('dist')));
    const drawn = await page.evaluate((options) => window.draw(options), OPTIONS);
    expect(Math.max(...drawn)).toBeGreaterThan(0.1);
    expect(drawn).toEqual([...image.data].map((value) => expect.closeTo(value, 3)));
  });
});
