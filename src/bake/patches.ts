// Cuts the charts of a tile into patches: the texels that can be reached from one another with no wall in the way.
import { TexelFlag } from '../backends/cpu/generated/layouts.ts';
import type { Address } from '../backends/cpu/heap.ts';
import type { Rectangle } from '../gather/tile.ts';
import { paced } from '../pace.ts';
import type { World } from '../world/world.ts';

export interface Patches {
  /** For each texel, its `TexelFlag`s, and its patch or -1. */
  flags: Uint8Array;
  patchOf: Int32Array;
  /** The texels of each patch. */
  sizes: number[];
}

export async function findPatches(
  { engine }: World,
  atlas: Address<'Atlas'>,
  sites: Address<'Site'>,
  { width, height }: Rectangle,
): Promise<Patches> {
  const { heap, signal } = engine;
  const count = width * height;
  const flags = await heap.scoped(async () => {
    const buffers = { points: heap.allocate(16 * count), flags: heap.allocate(count), linked: heap.allocate(count) };
    const job = heap.create('WallJob', { atlas, sites, width, height, ...buffers });
    for (const kernel of ['settleTexels', 'linkTexels', 'findBuried'] as const) await engine.run(kernel, job, height);
    return heap.bytes(buffers.flags, count).slice();
  });

  // Union-find, in which a patch's first texel is its root.
  const parents = new Int32Array(count).map((_, texel) => texel);
  const rootOf = (texel: number): number => {
    let at = texel;
    for (; parents[at] !== at; at = parents[at]) parents[at] = parents[parents[at]];
    return at;
  };
  const join = (a: number, b: number): void => {
    const first = rootOf(a);
    const second = rootOf(b);
    parents[Math.max(first, second)] = Math.min(first, second);
  };
  await paced(height, signal, (y) => {
    for (let texel = y * width; texel < (y + 1) * width; texel++) {
      if (flags[texel] & TexelFlag.OpenRight) join(texel, texel + 1);
      if (flags[texel] & TexelFlag.OpenDown) join(texel, texel + width);
    }
  });
  const patchOf = new Int32Array(count).fill(-1);
  const sizes: number[] = [];
  await paced(height, signal, (y) => {
    for (let texel = y * width; texel < (y + 1) * width; texel++) {
      if (flags[texel] === 0) continue;
      patchOf[texel] = parents[texel] === texel ? sizes.push(0) - 1 : patchOf[rootOf(texel)];
      sizes[patchOf[texel]]++;
    }
  });
  return { flags, patchOf, sizes };
}
