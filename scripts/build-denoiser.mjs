// Wraps the denoiser's weights as a module, so that any bundler can take them.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';

const weights = readFileSync(new URL('../assets/denoiser/rt_hdr_alb_nrm_small.tza', import.meta.url), 'base64');
const folder = new URL('../src/denoise/generated/', import.meta.url);

mkdirSync(folder, { recursive: true });
writeFileSync(
  new URL('weights.ts', folder),
  `/*! Weights of Open Image Denoise, copyright Intel Corporation, under the Apache License 2.0: https://www.apache.org/licenses/LICENSE-2.0 */
export const BASE64: string = '${weights}';
`,
);
