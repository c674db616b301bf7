import { readFileSync } from 'node:fs';
import { defineConfig, type UserConfig } from 'tsdown';
import { BROWSER_ALIASES, withoutNodeModules } from './vite.config.ts';

const common: UserConfig = { fixedExtension: false, dts: true, logLevel: 'warn', checks: { pluginTimings: false } };
const three = 'src/three/index.ts';

// glTF Transform imports node:fs, at which esbuild and webpack stop. So the "imports" of package.json lead them to a
// copy without it. Vite keeps the app's own, whose transforms know only that copy's classes.
const GLTF_PARTS = ['core', 'extensions'];
const gltfLicence = readFileSync('node_modules/@gltf-transform/core/LICENSE.md', 'utf8');

export default defineConfig([
  { ...common, entry: { index: 'src/index.ts', three, queue: 'src/queue/index.ts', cli: 'src/cli/main.ts' } },
  {
    ...common,
    entry: { index: 'src/browser/index.ts', three },
    platform: 'browser',
    outDir: 'dist/browser',
    alias: BROWSER_ALIASES,
    deps: { alwaysBundle: Object.keys(BROWSER_ALIASES) },
    outputOptions: {
      paths: Object.fromEntries(GLTF_PARTS.map((part) => [`@gltf-transform/${part}`, `#gltf-transform/${part}`])),
    },
  },
  {
    ...common,
    entry: Object.fromEntries(GLTF_PARTS.map((part) => [part, `node_modules/@gltf-transform/${part}/dist/index.js`])),
    dts: false,
    platform: 'browser',
    outDir: 'dist/gltf-transform',
    deps: { alwaysBundle: [/^@gltf-transform\//], onlyBundle: [/^@gltf-transform\//] },
    plugins: [withoutNodeModules()],
    banner: `/*! glTF Transform\n\n${gltfLicence}*/`,
    outputOptions: { comments: { jsdoc: false } },
  },
]);
