// Draws baked files with three.js in Chromium. The page's requests are answered from memory and from three's package.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';
import { chromium } from 'playwright-core';
import type { Image } from '../../src/film/image.ts';
import type { Vec3 } from '../../src/scene/math.ts';

export interface View {
  eye: Vec3;
  target: Vec3;
  fov: number;
  width: number;
  height: number;
  /** A white ball that the probes light. */
  ball?: { position: Vec3; radius: number; metalness: number; roughness: number };
  /** Moves the model, the ball and the camera together. */
  offset?: Vec3;
  /** Gives the scene a white environment map, until the next file. */
  environment?: boolean;
}

export interface Easel {
  /** Gives the warnings of `applyLightmaps`. `plainly` leaves that out, and only sets each `lightMap`. */
  load(glb: Uint8Array, plainly?: boolean): Promise<string[]>;
  /** Rejects if three.js has logged an error, as it does for a shader that won't compile. */
  draw(view: View): Promise<Image>;
  /** False if `WebGPURenderer` has fallen back on WebGL. */
  usesWebgpu(): Promise<boolean>;
  close(): Promise<void>;
}

export const CHROMIUM = [process.env.CHROMIUM, '/usr/bin/chromium'].find((path) => path && existsSync(path));
const WEBGPU_FLAGS = [
  '--enable-unsafe-webgpu',
  '--enable-features=Vulkan',
  '--use-vulkan=swiftshader',
  '--use-angle=swiftshader',
];
const ADDONS = dirname(createRequire(import.meta.url).resolve('three/addons'));

export async function openEasel(renderer: 'webgl' | 'webgpu' = 'webgl'): Promise<Easel> {
  const { outputFiles } = await build({
    entryPoints: [join(import.meta.dirname, 'page.ts')],
    bundle: true,
    format: 'esm',
    write: false,
  });
  const browser = await chromium.launch({ executablePath: CHROMIUM, args: renderer === 'webgpu' ? WEBGPU_FLAGS : [] });
  const page = await browser.newPage();
  const errors: string[] = [];
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  let file: Uint8Array = new Uint8Array();
  await page.route('**/*', (route) => {
    const { pathname } = new URL(route.request().url());
    if (pathname.startsWith('/libs/')) return route.fulfill({ path: join(ADDONS, pathname) });
    if (pathname === '/baked.glb') return route.fulfill({ body: Buffer.from(file) });
    if (pathname === '/page.js') return route.fulfill({ body: outputFiles[0].text, contentType: 'text/javascript' });
    return route.fulfill({ body: '<script type="module" src="/page.js"></script>', contentType: 'text/html' });
  });
  await page.goto('http://localhost/');
  const call = <T>(name: string, argument?: unknown): Promise<T> =>
    page.evaluate(([key, value]) => Reflect.get(globalThis, key as string)(value), [name, argument]);
  return {
    load(glb, plainly) {
      file = glb;
      return call('load', { webgpu: renderer === 'webgpu', plainly });
    },
    async draw(view) {
      const text = await call<string>('draw', view);
      if (errors.length > 0) throw new Error(errors.splice(0).join('\n'));
      return { width: view.width, height: view.height, channels: 3, data: Float32Array.from(text.split(','), Number) };
    },
    usesWebgpu: () => call('isNative'),
    close: () => browser.close(),
  };
}
