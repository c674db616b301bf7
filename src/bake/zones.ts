// A camera stands in one room, but an atlas holds them all, and the outside too. If they were lit together, the bright
// ones would take the VPLs, and their noise would swamp the dim ones by way of shared slices, cache cells and filter
// taps. So texels are sorted into zones by how bright their room is, and each zone is lit as a picture of its own.
import { TexelFlag } from '../backends/cpu/generated/layouts.ts';
import { type Address, sizeOf } from '../backends/cpu/heap.ts';
import { paced } from '../pace.ts';
import type { SheetTile } from '../pipeline/many-lights.ts';
import type { World } from '../world/world.ts';
import type { Layout } from './atlas/layout.ts';
import { findPatches, type Patches } from './patches.ts';
import { type Faces, readSite, texelSites, uploadAtlas } from './sites.ts';

/** `DARK` is where no path found any light. */
export const [BRIGHT, DIM, DARK] = [0, 1, 2];

export interface Zone {
  id: number;
  /** Of all used texels. */
  share: number;
  /** An even sample of its texels, as the words of `Site` records. */
  sites: Int32Array;
}

export interface Zoning {
  /** Those that have texels. */
  zones: Zone[];
  /** For each tile with its halo: each texel's `TexelFlag`s and zone, and how many texels each zone has. */
  tiles: { flags: Uint8Array; zones: Uint8Array; counts: number[] }[];
}

interface Patch {
  size: number;
  /** Its part of the list of sites. */
  first: number;
  paths: number;
  /** The mean brightness of its irradiance. */
  level: number;
  zone?: number;
}

const WORDS = sizeOf('Site') / 4;
const BATCH = 512;
/** A patch is large from this share of an atlas, and then gets enough paths to be judged by its own light. */
const LARGE_SHARE = 1 / 2048;
const [LARGE_PATHS, SMALL_PATHS] = [128, 3];
/** For each path, so many rays look for the patches around. */
const NEIGHBOUR_RAYS = 2;
/** A dim zone must be so many times darker than the bright one, and have this share of the texels, to be worth its VPLs. */
const [MIN_CONTRAST, MIN_DIM_SHARE] = [10, 0.02];
/** A small patch this far above the threshold is bright whatever it sees. */
const SURELY_BRIGHT = 4;
/** About so many texels are kept for the zones' surveys. */
const SURVEY_SITES = 1 << 18;
const GOLDEN = 0.6180339887498949;

/** The level below which a patch is dim, by Otsu's method on the logarithms; or 0 if they are all much alike. */
export function dimThreshold(patches: Pick<Patch, 'size' | 'level'>[]): number {
  const sorted = patches.filter(({ level }) => level > 0).sort((a, b) => a.level - b.level);
  const total = sorted.reduce((sum, { size }) => sum + size, 0);
  const logs = sorted.reduce((sum, { size, level }) => sum + size * Math.log(level), 0);
  let [threshold, best, below, logsBelow] = [0, 0, 0, 0];
  for (const [i, { size, level }] of sorted.slice(0, -1).entries()) {
    below += size;
    logsBelow += size * Math.log(level);
    const contrast = (logs - logsBelow) / (total - below) - logsBelow / below;
    const score = below * (total - below) * contrast ** 2;
    if (score <= best || contrast < Math.log(MIN_CONTRAST) || below < MIN_DIM_SHARE * total) continue;
    [threshold, best] = [Math.sqrt(level * sorted[i + 1].level), score];
  }
  return threshold;
}

/** What the walls and the sites of all tiles are, before any light is known. */
interface Census {
  tiles: (Patches & { first: number })[];
  patches: Patch[];
  /** The words of the patches' sites. */
  pilots: Int32Array;
  /** Those of an even sample of all texels, and the patch of each. */
  sample: number[];
  owners: number[];
}

async function takeCensus(world: World, layout: Layout, atlas: Address<'Atlas'>, plans: SheetTile[]): Promise<Census> {
  const { heap, signal } = world.engine;
  const census: Omit<Census, 'pilots'> = { tiles: [], patches: [], sample: [], owners: [] };
  const kept = SURVEY_SITES / (layout.atlasCount * layout.size ** 2);
  const pilots: number[] = [];
  let used = 0;
  for (const { sheet, outer } of plans) {
    await heap.scoped(async () => {
      const sites = await texelSites(world, layout, sheet, outer);
      const found = await findPatches(world, atlas, sites, outer);
      const first = census.patches.length;
      census.tiles.push({ ...found, first });
      for (const size of found.sizes) {
        const paths = size >= LARGE_SHARE * layout.size ** 2 ? LARGE_PATHS : SMALL_PATHS;
        census.patches.push({ size, paths, first: pilots.length / WORDS, level: 0 });
        for (let i = 0; i < WORDS * paths; i++) pilots.push(0);
      }
      const words = heap.integers(sites, WORDS * found.patchOf.length);
      const [passed, chosen] = [0, 1].map(() => new Int32Array(found.sizes.length));
      await paced(outer.height, signal, (y) => {
        for (let texel = y * outer.width; texel < (y + 1) * outer.width; texel++) {
          const own = found.patchOf[texel];
          if (own < 0) continue;
          const { size, paths, first: start } = census.patches[first + own];
          passed[own]++;
          // Jittered, or the sites of a rectangle would line up.
          for (
            ;
            chosen[own] < paths && (chosen[own] + (((chosen[own] + 1) * GOLDEN) % 1)) * size < passed[own] * paths;
            chosen[own]++
          )
            for (let k = 0; k < WORDS; k++) pilots[WORDS * (start + chosen[own]) + k] = words[WORDS * texel + k];
          if ((used++ * GOLDEN) % 1 >= kept) continue;
          for (let k = 0; k < WORDS; k++) census.sample.push(words[WORDS * texel + k]);
          census.owners.push(first + own);
        }
      });
    });
  }
  return { ...census, pilots: Int32Array.from(pilots) };
}

/** Sets the patches' levels. Returns the patch that each of their further rays met, or -1. */
async function runPilot(
  { engine }: World,
  { uvs, atlasOf, size }: Layout,
  atlas: Address<'Atlas'>,
  plans: SheetTile[],
  { tiles, patches, pilots }: Census,
): Promise<Int32Array> {
  const { heap, signal } = engine;
  const count = pilots.length / WORDS;
  const [irradiance, neighbours] = [heap.allocate(16 * count), heap.records('Site', NEIGHBOUR_RAYS * count)];
  const job = { atlas, sites: heap.copy(pilots) as Address<'Site'>, count, batch: BATCH, irradiance, neighbours };
  const items = Math.ceil(count / BATCH);
  await engine.run('traceSites', heap.create('PilotJob', { ...job, samples: 1 }), items);
  await engine.run('findNeighbours', heap.create('PilotJob', { ...job, samples: NEIGHBOUR_RAYS }), items);
  const values = heap.floats(irradiance, 4 * count);
  await paced(patches.length, signal, (i) => {
    const { first, paths } = patches[i];
    for (let at = 4 * first; at < 4 * (first + paths); at += 4)
      patches[i].level += (values[at] + values[at + 1] + values[at + 2]) / (3 * paths);
  });

  const met = new Int32Array(NEIGHBOUR_RAYS * count).fill(-1);
  const siteAt = readSite(heap, neighbours, met.length);
  const eachSheet = plans.filter(({ sheet }) => sheet === 0);
  await paced(met.length, signal, (ray) => {
    const { triangle, u, v } = siteAt(ray);
    if (triangle < 0 || atlasOf[triangle] < 0) return;
    const along = (at: number): number =>
      Math.floor(size * ((1 - u - v) * uvs[at] + u * uvs[at + 2] + v * uvs[at + 4]));
    const [x, y] = [along(6 * triangle), along(6 * triangle + 1)];
    const tile = eachSheet.findIndex(({ inner }) => x < inner.left + inner.width && y < inner.top + inner.height);
    if (tile < 0) return;
    const { left, top, width } = eachSheet[tile].outer;
    const { flags, patchOf, first } = tiles[atlasOf[triangle] * eachSheet.length + tile];
    const texel = (y - top) * width + x - left;
    // Under a wall, the nearest texel may belong to its other side.
    if (patchOf[texel] >= 0 && !(flags[texel] & (TexelFlag.Moved | TexelFlag.Buried)))
      met[ray] = first + patchOf[texel];
  });
  return met;
}

/** A large patch goes by its own light, unless it lies in a brighter room. A small one goes by the room that it sees. */
async function assignZones(patches: Patch[], met: Int32Array, signal?: AbortSignal): Promise<void> {
  const isLarge = ({ paths }: Patch): boolean => paths === LARGE_PATHS;
  const threshold = dimThreshold(patches.filter(isLarge));
  const byLight = ({ level }: Patch): number => (level === 0 ? DARK : level < threshold ? DIM : BRIGHT);
  const bySight = ({ first, paths }: Patch): number | undefined => {
    const votes = [0, 0, 0];
    for (let ray = NEIGHBOUR_RAYS * first; ray < NEIGHBOUR_RAYS * (first + paths); ray++) {
      const zone = met[ray] < 0 ? undefined : patches[met[ray]].zone;
      if (zone !== undefined) votes[zone]++;
    }
    const half = (votes[BRIGHT] + votes[DIM] + votes[DARK]) / 2;
    if (half === 0) return undefined;
    return votes[BRIGHT] >= half ? BRIGHT : votes[BRIGHT] + votes[DIM] >= half ? DIM : DARK;
  };
  const choose = (patch: Patch): number | undefined => {
    const seen = bySight(patch);
    if (isLarge(patch) || seen === DARK || patch.level > SURELY_BRIGHT * threshold)
      return Math.min(byLight(patch), seen ?? DARK);
    return seen;
  };
  for (const patch of patches) if (isLarge(patch)) patch.zone = byLight(patch);
  // The second round reaches the patches that see only small ones.
  for (let round = 0; round < 2; round++) {
    const zones: (number | undefined)[] = [];
    await paced(patches.length, signal, (i) => zones.push(choose(patches[i])));
    for (const [i, patch] of patches.entries()) patch.zone = zones[i];
  }
  for (const patch of patches) patch.zone ??= byLight(patch);
}

/** It depends on the scene and the layout alone, so every machine finds the same. */
export function findZones(world: World, faces: Faces, plans: SheetTile[]): Promise<Zoning> {
  const { heap, signal } = world.engine;
  return heap.scoped(async () => {
    const atlas = uploadAtlas(world, faces);
    const census = await takeCensus(world, faces.layout, atlas, plans);
    const { patches, sample, owners } = census;
    await assignZones(patches, await runPilot(world, faces.layout, atlas, plans, census), signal);

    const tiles: Zoning['tiles'] = [];
    for (const { flags, patchOf, first } of census.tiles) {
      const tile = { flags, zones: new Uint8Array(flags.length), counts: [0, 0, 0] };
      await paced(flags.length, signal, (texel) => {
        if (patchOf[texel] < 0) return;
        tile.zones[texel] = patches[first + patchOf[texel]].zone as number;
        tile.counts[tile.zones[texel]]++;
      });
      tiles.push(tile);
    }
    const total = patches.reduce((sum, { size }) => sum + size, 0);
    const zones = [BRIGHT, DIM, DARK].flatMap((id): Zone[] => {
      const members = patches.filter(({ zone }) => zone === id);
      if (members.length === 0) return [];
      const own = sample.filter((_, word) => patches[owners[Math.floor(word / WORDS)]].zone === id);
      // A zone may be too small to be in the sample.
      const sites =
        own.length > 0 ? own : census.pilots.subarray(WORDS * members[0].first, WORDS * (members[0].first + 1));
      return [{ id, share: members.reduce((sum, { size }) => sum + size, 0) / total, sites: Int32Array.from(sites) }];
    });
    return { zones, tiles };
  });
}

/** So many of a zone's sites. Any first few are spread evenly. */
export function zoneSites({ engine: { heap } }: World, { sites }: Zone, count: number): Address<'Site'> {
  const pick = (i: number): number => Math.floor((((i + 0.5) * GOLDEN) % 1) * (sites.length / WORDS));
  const words = new Int32Array(WORDS * count).map((_, i) => sites[WORDS * pick(Math.floor(i / WORDS)) + (i % WORDS)]);
  return heap.copy(words) as Address<'Site'>;
}
