// Wraps xatlas as text and bytes, so that threads can start it under any bundler, with no file to find.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const { resolve } = createRequire(import.meta.url);
const read = (name, encoding = 'utf8') => readFileSync(resolve(`watlas/${name}`), encoding);
const folder = new URL('../src/bake/atlas/generated/', import.meta.url);

const glue = read('dist/watlas.js')
  .replace(/^\/\/.*\n/gm, '')
  .replace(/^export (default .*)?/gm, '')
  .replaceAll('import.meta.url', '"file:///"');

// The glue has no option for a compiled module. So it is shown a browser, where fetching the file gives that module.
const script = `async (compiled) => {
const [process, window, fetch] = [undefined, {}, () => {}];
const WebAssembly = Object.create(globalThis.WebAssembly);
WebAssembly.instantiateStreaming = async (_, imports) => ({ instance: await WebAssembly.instantiate(compiled, imports) });
${glue}
await Initialize();
return Atlas;
}`;

mkdirSync(folder, { recursive: true });
writeFileSync(
  new URL('xatlas.ts', folder),
  `/*! xatlas, through watlas (copyright 2025 Brandon Jones, under the same licence).\n\n${read('LICENSE')}*/
export const SCRIPT: string = ${JSON.stringify(script)};
export const BASE64: string = '${read('dist/watlas.wasm', 'base64')}';
`,
);
