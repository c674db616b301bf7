// Decides whether a bake gets another pass, and on which tiles. Each pass is a round, with VPLs of its own.
import { inOrder, pause } from '../pace.ts';
import { estimateError } from '../pipeline/error.ts';
import type { Film } from '../pipeline/film.ts';
import type { Controller } from '../pipeline/pipeline.ts';
import type { Goal } from '../pipeline/refine.ts';

/** Of the blocks whose errors are summed for each tile. */
const BLOCK_SIDE = 8;
/** A pass lights the fewest tiles that hold this share of the error. With less, making its VPLs would not pay. */
const PASS_SHARE = 0.8;
/** For `Goal`. By twice as many passes, their precision has stopped rising. */
export const BAKE_PATIENCE = 8;

/** The expected error figure of all atlases together, and each tile's share of it. */
export async function estimateAtlases(
  { plan, groups }: Film,
  signal?: AbortSignal,
): Promise<{ error: number; tiles: number[] }> {
  const maps = await inOrder([...groups[0].sheets.keys()], async (sheet) => {
    await pause(signal);
    const buffers = groups.map(({ sheets }) => sheets[sheet]);
    return estimateError(buffers, false, BLOCK_SIDE);
  });
  const light = maps.reduce((sum, { total }) => sum + total, 0);
  const block = (at: number): number => Math.ceil(at / BLOCK_SIDE);
  const across = block(plan.size.width);
  const tiles = plan.tiles.map(({ sheet, area: { left, top, width, height } }) => {
    const { blocks, total } = maps[sheet];
    let sum = 0;
    for (let y = block(top); y < block(top + height); y++)
      for (let x = block(left); x < block(left + width); x++) sum += blocks[y * across + x];
    return (sum * total) / light || 0;
  });
  return { error: tiles.reduce((sum, share) => sum + share, 0), tiles };
}

export function bakeController(goal: Goal, signal?: AbortSignal): Controller {
  return async (film) => {
    const { error, tiles: errors } = await estimateAtlases(film, signal);
    if (goal.isReached(error)) return undefined;
    const worst = [...errors.keys()].sort((a, b) => errors[b] - errors[a] || a - b);
    let count = 0;
    for (let held = 0; held < PASS_SHARE * error; count++) held += errors[worst[count]];
    return { round: film.passes, tiles: worst.slice(0, count) };
  };
}
