import type { RenderResult } from '../core/result.ts';
import { autoExposure } from '../film/exposure.ts';
import { writeFileAtomically } from '../node/files.ts';
import { writeImage } from '../node/images.ts';
import type { RenderFlags } from './render-flags.ts';
import type { Terminal } from './terminal.ts';

export const STANDARD_OUTPUT = '-';

export function writePicture(
  path: string,
  result: RenderResult,
  { exposure, toneMap, debugView }: RenderFlags,
): Promise<void> {
  const { image, layers } = result;
  if (debugView) return writeImage(path, image, { layers, toneMapping: 'linear', exposure: 0 });
  const stops = exposure ? (result.exposure ?? autoExposure(image)) + exposure : result.exposure;
  return writeImage(path, image, { layers, toneMapping: toneMap ?? result.toneMapping, exposure: stops });
}

export async function writeStats(path: string | undefined, stats: object, terminal: Terminal): Promise<void> {
  if (path === STANDARD_OUTPUT) terminal.json(stats);
  else if (path) await writeFileAtomically(path, `${JSON.stringify(stats, null, 2)}\n`);
}
