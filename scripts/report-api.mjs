// Writes the public types of the built package to api/, so that a change to them shows in a diff.
// With --check it writes nothing there, and fails if a report is out of date.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';

const root = fileURLToPath(new URL('..', import.meta.url));
const check = process.argv.includes('--check');
const ENTRIES = {
  node: 'dist/index.d.ts',
  browser: 'dist/browser/index.d.ts',
  three: 'dist/three.d.ts',
  queue: 'dist/queue.d.ts',
};

function isCurrent(name, entry) {
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: join(root, 'package.json'),
    configObject: {
      projectFolder: root,
      mainEntryPointFilePath: entry,
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: { files: [entry], compilerOptions: { target: 'es2022', module: 'nodenext', types: [] } },
      },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: 'api',
        reportTempFolder: 'node_modules/.cache/api',
        // Such as the fields of a rig, which users write though the type has no exported name.
        includeForgottenExports: true,
      },
    },
  });
  const { succeeded, apiReportChanged } = Extractor.invoke(config, {
    localBuild: !check,
    messageCallback(message) {
      message.handled = message.logLevel !== 'error';
    },
  });
  if (check && apiReportChanged) console.error(`api/${name}.api.md is out of date: run "npm run api".`);
  return succeeded;
}

mkdirSync(join(root, 'api'), { recursive: true });
const results = Object.entries(ENTRIES).map(([name, entry]) => isCurrent(name, entry));
if (results.includes(false)) process.exit(1);
