// What follows the lighting: buried texels are filled, seams are mended, and charts are padded.
import { paced } from '../../pace.ts';
import { type Canvas, dilate } from './fill.ts';
import { type Stitch, stitch } from './seams.ts';

/** Changes one pass's atlases in place. Their coverage ends as 0 or 1. */
export async function finishAtlases(
  canvases: Canvas[],
  stitches: Stitch[],
  padding: number,
  signal?: AbortSignal,
): Promise<void> {
  for (const canvas of canvases) await dilate(canvas, 1, 'buried', signal);
  await stitch(
    canvases.map(({ image }) => image),
    stitches,
    signal,
  );
  for (const canvas of canvases) {
    const { coverage, image } = canvas;
    await paced(image.height, signal, (y) => {
      for (let i = y * image.width; i < (y + 1) * image.width; i++) coverage[i] = Math.ceil(coverage[i]);
    });
    await dilate(canvas, padding, 'unused', signal);
  }
}

/** How many texels of finished atlases are in use, and whether any of them has light. */
export async function countTexels(canvases: Canvas[], signal?: AbortSignal): Promise<{ used: number; isLit: boolean }> {
  const found = { used: 0, isLit: false };
  for (const { coverage, image } of canvases) {
    const { width, height, data } = image;
    await paced(height, signal, (y) => {
      for (let i = y * width; i < (y + 1) * width; i++) {
        found.used += coverage[i];
        found.isLit ||= data[3 * i] !== 0 || data[3 * i + 1] !== 0 || data[3 * i + 2] !== 0;
      }
    });
  }
  return found;
}
