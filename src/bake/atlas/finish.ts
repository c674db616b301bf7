// What follows the lighting: walls and seams are mended, and charts are padded.
import type { Image } from '../../film/image.ts';
import { paced } from '../../pace.ts';
import { type Canvas, dilate } from './fill.ts';
import { type Stitch, stitch } from './seams.ts';
import { mendWalls } from './walls.ts';

/** An atlas as it was lit. */
export interface RawAtlas extends Canvas {
  /** Each texel's `TexelFlag`s. */
  flags: Uint8Array;
  direction?: Image;
}

/** Changes one light group's atlases in place. */
export async function finishAtlases(
  atlases: RawAtlas[],
  stitches: Stitch[],
  padding: number,
  signal?: AbortSignal,
): Promise<void> {
  for (const { image, flags, direction } of atlases)
    await mendWalls(image, flags, direction ? [direction] : [], signal);
  await stitch(
    atlases.map(({ image }) => image),
    stitches,
    signal,
  );
  for (const { image, coverage, direction } of atlases) {
    if (direction) await dilate({ image: direction, coverage: coverage.slice() }, padding, 'unused', signal);
    await dilate({ image, coverage }, padding, 'unused', signal);
  }
}

/** How many texels of finished atlases are in use, and how many of those have light. */
export async function countTexels(canvases: Canvas[], signal?: AbortSignal): Promise<{ used: number; lit: number }> {
  const found = { used: 0, lit: 0 };
  for (const { coverage, image } of canvases) {
    const { width, height, data } = image;
    await paced(height, signal, (y) => {
      for (let i = y * width; i < (y + 1) * width; i++) {
        found.used += coverage[i];
        if (data[3 * i] + data[3 * i + 1] + data[3 * i + 2] > 0) found.lit++;
      }
    });
  }
  return found;
}
