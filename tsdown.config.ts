import { defineConfig, type UserConfig } from 'tsdown';
import { BROWSER_ALIASES } from './vite.config.ts';

const common: UserConfig = { fixedExtension: false, dts: true, logLevel: 'warn', checks: { pluginTimings: false } };
const three = 'src/three/index.ts';

export default defineConfig([
  { ...common, entry: { index: 'src/index.ts', three, queue: 'src/queue/index.ts', cli: 'src/cli/main.ts' } },
  {
    ...common,
    entry: { index: 'src/browser/index.ts', three },
    platform: 'browser',
    outDir: 'dist/browser',
    alias: BROWSER_ALIASES,
    deps: { alwaysBundle: Object.keys(BROWSER_ALIASES) },
  },
]);
