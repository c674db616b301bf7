// A later pass lights only some square blocks of the picture.
import type { Size } from '../core/view.ts';
import type { Rectangle } from '../gather/tile.ts';

/** Large beside the filter's reach, and small beside the things in a picture that are hard to render. */
export const BLOCK_SIDE = 40;
/** A pass fades out over twice this many pixels, so that no border shows. */
const FADE = 4;

export const blocksAcross = ({ width }: Size): number => Math.ceil(width / BLOCK_SIDE);

/** For a coordinate: the blocks before and after the nearest border, and the share of the one after. */
function straddle(at: number, side: number): [number, number, number] {
  const last = Math.ceil(side / BLOCK_SIDE) - 1;
  const border = Math.round((at + 0.5) / BLOCK_SIDE);
  const share = Math.min(1, Math.max(0, 0.5 + (at + 0.5 - border * BLOCK_SIDE) / (2 * FADE)));
  return [Math.max(0, Math.min(last, border - 1)), Math.max(0, Math.min(last, border)), share];
}

/** From 0 to 1 for each pixel of an area, which may reach past the picture: how much it belongs to these blocks. */
export function coverageOf(blocks: number[], size: Size, area: Rectangle): Float32Array {
  const across = blocksAcross(size);
  const chosen = new Uint8Array(across * Math.ceil(size.height / BLOCK_SIDE));
  for (const block of blocks) chosen[block] = 1;
  const columns = Array.from({ length: area.width }, (_, x) => straddle(area.left + x, size.width));
  const coverage = new Float32Array(area.width * area.height);
  for (let y = 0, at = 0; y < area.height; y++) {
    const [above, below, down] = straddle(area.top + y, size.height);
    const line = Float32Array.from({ length: across }, (_, x) => {
      return chosen[above * across + x] * (1 - down) + chosen[below * across + x] * down;
    });
    for (const [left, right, share] of columns) coverage[at++] = line[left] * (1 - share) + line[right] * share;
  }
  return coverage;
}

/** Whether these blocks reach into an area. */
export function touches(blocks: number[], size: Size, { left, top, width, height }: Rectangle): boolean {
  const across = blocksAcross(size);
  const overlaps = (block: number, start: number, length: number): boolean =>
    block * BLOCK_SIDE - FADE < start + length && (block + 1) * BLOCK_SIDE + FADE > start;
  return blocks.some(
    (block) => overlaps(block % across, left, width) && overlaps(Math.floor(block / across), top, height),
  );
}
