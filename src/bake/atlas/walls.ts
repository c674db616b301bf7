// Filtering reads the texels around a point, even those that lie under a wall or beyond it. Light that shows through a
// wall is far worse than a shadow along its foot, so a texel that both sides read gets the light of the darker one.
import { TexelFlag } from '../../backends/cpu/generated/layouts.ts';
import type { Image } from '../../film/image.ts';
import { paced } from '../../pace.ts';

const { OpenRight, WallRight, OpenDown, WallDown, Moved, Buried } = TexelFlag;
/** A room's corner may reach between texels to a point that reads this one from so far off. As in kernels/bake/walls.ts. */
const REACH = 2;
/** A way round an obstacle, such as a chair's leg, is looked for this far off. */
const DETOUR = 5;
/** How much darker the other side must be: if it surely reads the texel, and if it only may. */
const [SURE_RATIO, MAYBE_RATIO] = [2, 20];

/** Visits the texels that can be reached from one, within a square. */
class Flood {
  private readonly marks: Int32Array;
  private stamp = 0;

  constructor(
    private readonly flags: Uint8Array,
    private readonly size: number,
  ) {
    this.marks = new Int32Array((2 * DETOUR + 1) ** 2);
  }

  /** @param passesWalls Whether it goes all over the chart. */
  from(start: number, reach: number, passesWalls: boolean): number[] {
    const { flags, size, marks } = this;
    const right = passesWalls ? OpenRight | WallRight : OpenRight;
    const down = passesWalls ? OpenDown | WallDown : OpenDown;
    const [left, top] = [start % size, Math.floor(start / size)];
    const stamp = ++this.stamp;
    const found: number[] = [];
    const visit = (texel: number): void => {
      const x = (texel % size) - left;
      const y = Math.floor(texel / size) - top;
      const mark = (y + DETOUR) * (2 * DETOUR + 1) + x + DETOUR;
      if (Math.abs(x) > reach || Math.abs(y) > reach || marks[mark] === stamp) return;
      marks[mark] = stamp;
      found.push(texel);
    };
    visit(start);
    for (const texel of found) {
      if (flags[texel] & right) visit(texel + 1);
      if (flags[texel] & down) visit(texel + size);
      if (texel % size > 0 && flags[texel - 1] & right) visit(texel - 1);
      if (texel >= size && flags[texel - size] & down) visit(texel - size);
    }
    return found;
  }
}

/** Whether a wall stands between any two of the 3×3 texels around one. */
export function isAtWall(flags: Uint8Array, size: number, x: number, y: number): boolean {
  for (let row = Math.max(0, y - 1); row <= Math.min(size - 1, y + 1); row++) {
    for (let column = Math.max(0, x - 1); column <= Math.min(size - 1, x + 1); column++) {
      if (flags[row * size + column] & ((column <= x ? WallRight : 0) | (row <= y ? WallDown : 0))) return true;
    }
  }
  return false;
}

/**
 * Gives buried texels the light beside them, and those at a wall that of its darker side, in place.
 * @param flags Each texel's `TexelFlag`s.
 * @param others Images of three channels whose texels follow the light.
 */
export async function mendWalls(image: Image, flags: Uint8Array, others: Image[], signal?: AbortSignal): Promise<void> {
  const { width: size, data } = image;
  const flood = new Flood(flags, size);
  const brightness = (texel: number): number => data[3 * texel] + data[3 * texel + 1] + data[3 * texel + 2];
  const mean = (texels: number[]): number => texels.reduce((sum, texel) => sum + brightness(texel), 0) / texels.length;

  const donorsOf = (texel: number): number[] => {
    const isNext = (other: number): boolean =>
      Math.abs((other % size) - (texel % size)) <= 1 && Math.abs(other - texel) <= size + 1;
    const around = flood.from(texel, REACH, true).filter((other) => !(flags[other] & Buried));
    const near = around.filter(isNext);
    const open = near.filter((other) => !(flags[other] & Moved));
    const isBuried = flags[texel] & Buried;
    // It may have been dug out on a side that does not read it.
    const mayStray = flags[texel] & Moved && open.length > 0;
    const isStray = mayStray && !flood.from(texel, REACH, false).some((other) => open.includes(other));
    const own = (isBuried || isStray ? [open, near, around].find(({ length }) => length > 0) : undefined) ?? [texel];
    const light = mean(own);
    const darker = around.filter(
      (other) => brightness(other) * (isNext(other) && !(flags[other] & Moved) ? SURE_RATIO : MAYBE_RATIO) < light,
    );
    if (darker.length === 0) return own;
    const ownSide = isBuried || isStray ? [] : flood.from(texel, DETOUR, false);
    const beyond = darker.filter((other) => !ownSide.includes(other));
    const darkest = Math.min(...beyond.map(brightness));
    return beyond.length === 0 ? own : beyond.filter((other) => brightness(other) <= SURE_RATIO * darkest);
  };

  const arrays = [data, ...others.map((other) => other.data)];
  const [texels, values]: number[][] = [[], []];
  for (let y = 0; y < size; y++) {
    await paced(size, signal, (x) => {
      const texel = y * size + x;
      if (flags[texel] === 0 || !isAtWall(flags, size, x, y)) return;
      const donors = donorsOf(texel);
      if (donors[0] === texel) return;
      texels.push(texel);
      for (const array of arrays)
        for (let k = 0; k < 3; k++)
          values.push(donors.reduce((sum, donor) => sum + array[3 * donor + k], 0) / donors.length);
    });
  }
  let next = 0;
  await paced(texels.length, signal, (i) => {
    for (const array of arrays) for (let k = 0; k < 3; k++) array[3 * texels[i] + k] = values[next++];
  });
}
