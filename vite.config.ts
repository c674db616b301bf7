// Builds the viewer as a static site. `npx vite` serves it from source.
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vite';
import { ISOLATION_HEADERS } from './src/viewer/hosting.ts';

/** The Draco package reads its WebAssembly from the disk. */
export const BROWSER_ALIASES = { draco3dgltf: fileURLToPath(new URL('src/browser/draco.ts', import.meta.url)) };

export default defineConfig({
  root: 'src/viewer',
  base: './',
  logLevel: 'warn',
  resolve: { alias: BROWSER_ALIASES },
  server: { headers: ISOLATION_HEADERS },
  worker: { format: 'es' },
  build: { outDir: '../../dist/viewer', emptyOutDir: true, chunkSizeWarningLimit: 1000 },
});
