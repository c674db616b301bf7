// Builds the viewer as a static site. `npx vite` serves it from source.
import { fileURLToPath } from 'node:url';
import { defineConfig, type Plugin } from 'vite';
import { ISOLATION_HEADERS } from './src/viewer/hosting.ts';

/** The Draco package reads its WebAssembly from the disk. */
export const BROWSER_ALIASES = { draco3dgltf: fileURLToPath(new URL('src/browser/draco.ts', import.meta.url)) };

/** glTF Transform's `NodeIO`, which no page uses, imports two of Node's modules. They are left empty. */
export const withoutNodeModules = (): Plugin => ({
  name: 'without-node-modules',
  enforce: 'pre',
  resolveId: (id, importer) => (id.startsWith('node:') && importer?.includes('@gltf-transform') ? '\0empty' : null),
  load: (id) => (id === '\0empty' ? 'export {};' : null),
});

export default defineConfig({
  root: 'src/viewer',
  base: './',
  logLevel: 'warn',
  resolve: { alias: BROWSER_ALIASES },
  server: { headers: ISOLATION_HEADERS },
  plugins: [withoutNodeModules()],
  worker: { format: 'es', plugins: () => [withoutNodeModules()] },
  build: { outDir: '../../dist/viewer', emptyOutDir: true, chunkSizeWarningLimit: 1000 },
});
