// Wraps the networks' weights as modules, so that any bundler can take them.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';

const NOTICE =
  '/*! Weights of Open Image Denoise, copyright Intel Corporation, under the Apache License 2.0: https://www.apache.org/licenses/LICENSE-2.0 */\n';
const folder = new URL('../src/denoise/generated/', import.meta.url);

function wrap(archive, module, notice = '') {
  const weights = readFileSync(new URL(`../assets/denoiser/${archive}`, import.meta.url), 'base64');
  writeFileSync(new URL(module, folder), `${notice}export const BASE64: string = '${weights}';\n`);
}

mkdirSync(folder, { recursive: true });
wrap('rt_hdr_alb_nrm_small.tza', 'weights.ts', NOTICE);
wrap('corrector.tza', 'corrector.ts');
