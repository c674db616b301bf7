// What lightmaps are judged against. A whole converged atlas would take hours, so a reference holds some of its lines.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { TexelFlag } from '../../src/backends/cpu/generated/layouts.ts';
import { type Address, sizeOf } from '../../src/backends/cpu/heap.ts';
import { isAtWall } from '../../src/bake/atlas/walls.ts';
import { withBaker } from '../../src/bake/bake.ts';
import type { Baker } from '../../src/bake/baker.ts';
import { findPatches } from '../../src/bake/patches.ts';
import { texelSites, uploadAtlas } from '../../src/bake/sites.ts';
import { createImage, type Image } from '../../src/film/image.ts';
import { readImage, writeImage } from '../../src/index.ts';
import { inOrder } from '../../src/pace.ts';
import { fromParts, type Reference } from '../support/references.ts';
import { loadUnwrapped } from './atlas.ts';
import { cachedBake } from './cycles.ts';

const LINES = 12;
/** Far from 0, the seed of the bakes that are judged. */
const SEEDS = [1000, 1001];

const linesOf = (size: number): number[] =>
  Array.from({ length: LINES }, (_, i) => Math.floor(((i + 0.5) * size) / LINES));

const wholeAtlas = ({ layout: { size } }: Baker) => ({ left: 0, top: 0, width: size, height: size });

/** One line with a pixel for each of these texels. */
export function pickTexels({ data, channels }: Image, texels: number[]): Image {
  const image = createImage(texels.length, 1, 3);
  for (const [i, texel] of texels.entries())
    image.data.set(data.subarray(channels * texel, channels * texel + 3), 3 * i);
  return image;
}

/** The irradiance by `path` at some texels of the first atlas, as `pickTexels` lays them out. They must be in use. */
export function traceTexels(baker: Baker, texels: number[], samples: number, seed: number): Promise<Image> {
  return baker.prepared.use(async (world) => {
    const { heap } = world.engine;
    const [count, bytes] = [texels.length, sizeOf('Site')];
    const all = await texelSites(world, baker.layout, 0, wholeAtlas(baker));
    const sites: Address<'Site'> = heap.records('Site', count);
    for (const [i, texel] of texels.entries())
      heap.bytes(sites + i * bytes, bytes).set(heap.bytes(all + texel * bytes, bytes));
    const irradiance = heap.allocate(16 * count);
    const job = { atlas: uploadAtlas(world, baker), sites, count, batch: 1, samples, seed, irradiance };
    await world.engine.run('traceSites', heap.create('PilotJob', job), count);
    const traced: Image = { width: count, height: 1, channels: 4, data: heap.floats(irradiance, 4 * count) };
    return pickTexels(traced, [...texels.keys()]);
  });
}

/** The texels of the first atlas that hold their own light. Those under a wall or beside one get a neighbour's. */
export function freeTexels(baker: Baker): Promise<number[]> {
  const { layout } = baker;
  return baker.prepared.use(async (world) => {
    const sites = await texelSites(world, layout, 0, wholeAtlas(baker));
    const { flags } = await findPatches(world, uploadAtlas(world, baker), sites, wholeAtlas(baker));
    return [...flags.keys()].filter(
      (texel) =>
        flags[texel] > 0 &&
        !(flags[texel] & (TexelFlag.Moved | TexelFlag.Buried)) &&
        !isAtWall(flags, layout.size, texel % layout.size, Math.floor(texel / layout.size)),
    );
  });
}

/** With these, a bake has the atlas and the sides that Cycles has. */
export const SAME_ATLAS = { keepUvs: true, frontOnly: true };

const withUnwrapped = async <T>(folder: string, size: number, work: (baker: Baker) => Promise<T>): Promise<T> =>
  withBaker(await loadUnwrapped(folder), { size, ...SAME_ATLAS }, work);

/** The free texels of the lines that Cycles lights too: it leaves out those whose centres are on no triangle. */
export async function judgedTexels(folder: string, size: number): Promise<number[]> {
  const path = join(folder, 'texels.json');
  if (!existsSync(path)) {
    const { data } = await cachedBake(folder, 'mask', { size, samples: 1, seed: 0, margin: 0, normals: true });
    const lines = linesOf(size);
    const isJudged = (texel: number): boolean =>
      lines.includes(Math.floor(texel / size)) && data.subarray(3 * texel, 3 * texel + 3).some((value) => value > 0);
    writeFileSync(path, JSON.stringify((await withUnwrapped(folder, size, freeTexels)).filter(isJudged)));
  }
  return JSON.parse(readFileSync(path, 'utf8'));
}

export async function pathReference(folder: string, size: number, samples: number): Promise<Reference> {
  const texels = await judgedTexels(folder, size);
  const paths = SEEDS.map((seed) => join(folder, `path-${samples}-${seed}.pfm`));
  if (!paths.every(existsSync)) {
    console.error('  reference: path');
    await withUnwrapped(folder, size, async (baker) => {
      for (const [i, seed] of SEEDS.entries())
        await writeImage(paths[i], await traceTexels(baker, texels, samples / SEEDS.length, seed));
    });
  }
  return fromParts(await inOrder(paths, (path) => readImage(path)), 1);
}

/** What Cycles converges to, with its bounce limits. */
export async function cyclesReference(folder: string, size: number, samples: number): Promise<Reference> {
  const lines = linesOf(size);
  const inLines = (await judgedTexels(folder, size)).map(
    (texel) => lines.indexOf(Math.floor(texel / size)) * size + (texel % size),
  );
  const parts = await inOrder(SEEDS, (seed) =>
    cachedBake(folder, `cycles-${samples}-${seed}`, { size, samples: samples / SEEDS.length, seed, margin: 0, lines }),
  );
  return fromParts(
    parts.map((part) => pickTexels(part, inLines)),
    1,
  );
}
