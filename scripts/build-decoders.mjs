// Wraps the Draco and Basis decoders as modules that carry their WebAssembly, so that any bundler can take them.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const { resolve } = createRequire(import.meta.url);
const folder = new URL('../src/browser/generated/', import.meta.url);

const DECODERS = [
  {
    name: 'draco',
    credit: 'Draco, copyright The Draco Authors',
    script: 'draco3dgltf/draco_decoder_gltf_nodejs.js',
    binary: 'draco3dgltf/draco_decoder_gltf.wasm',
    factory: 'DracoDecoderModule',
  },
  {
    name: 'basis',
    credit: 'Basis Universal, copyright Binomial LLC',
    script: 'three/examples/jsm/libs/basis/basis_transcoder.js',
    binary: 'three/examples/jsm/libs/basis/basis_transcoder.wasm',
    factory: 'BASIS',
  },
];

mkdirSync(folder, { recursive: true });
for (const { name, credit, script, binary, factory } of DECODERS) {
  const source = `/*! ${credit}, under the Apache License 2.0: https://www.apache.org/licenses/LICENSE-2.0 */
// The unused parameters hide Node's globals from the script, and its calls of require from bundlers.
export function start(options, require, module, exports, process, define, __filename, __dirname) {
${readFileSync(resolve(script), 'utf8')};
const wasmBinary = Uint8Array.from(atob('${readFileSync(resolve(binary), 'base64')}'), (letter) => letter.charCodeAt(0));
return ${factory}({ ...options, wasmBinary });
}
`;
  writeFileSync(new URL(`${name}.js`, folder), source);
  writeFileSync(new URL(`${name}.d.ts`, folder), 'export function start<Module>(options?: object): Promise<Module>;\n');
}
