// Finds the walls that stand between neighbouring texels of a chart.
import { Records, Span } from '../core/arrays';
import { length, scale, sub, withW } from '../core/vector';
import { Atlas, TexelPlacer } from './placer';
import { Site } from './site';

/** A texel with no bit for a direction has no neighbour there in its chart. */
export enum TexelFlag {
  OpenRight = 1,
  WallRight = 2,
  OpenDown = 4,
  WallDown = 8,
  /** It was dug out of a solid. */
  Moved = 16,
  /** Something lies right on top of it. */
  Covered = 32,
  /** It is covered, or near a wall and on its unseen side. */
  Buried = 64,
  Used = 128,
}

@unmanaged
export class WallJob {
  atlas: Atlas;
  sites: Records<Site>;
  width: i32;
  height: i32;
  /** For each texel, where rays along its surface start. */
  points: Span<v128>;
  flags: Span<u8>;
  /** The flags with their links, between the last two kernels. */
  linked: Span<u8>;
}

/** A curved chart is in the way of its own links, and so are panes. A link looks past so many. */
const MAX_CROSSINGS = 4;
/** A chart's light may come from texels this far off. As in src/bake/atlas/walls.ts. */
const MEND_REACH = 2;

/** Each item does one line, as in the two kernels that must follow. */
export function settleTexels(job: WallJob, item: i32): void {
  const placer = TexelPlacer.prepare(job.atlas);
  for (let i = item * job.width, end = i + job.width; i < end; i++) {
    job.flags[i] = 0;
    if (job.sites[i].triangle < 0) continue;
    placer.visit(job.sites[i]);
    const moved = placer.digOut() ? TexelFlag.Moved : 0;
    job.flags[i] = u8(TexelFlag.Used | moved | (placer.isCovered() ? TexelFlag.Covered | TexelFlag.Buried : 0));
    job.points[i] = placer.lifted;
  }
}

/** `open` if the way between two texels is free, twice that if it is not, and 0 if they are not of one chart. */
function link(job: WallJob, placer: TexelPlacer, from: i32, to: i32, open: i32): i32 {
  const charts = job.atlas.charts;
  const chart = charts[job.sites[from].triangle];
  if (job.sites[to].triangle < 0 || charts[job.sites[to].triangle] !== chart) return 0;
  if ((job.flags[from] ^ job.flags[to]) & TexelFlag.Covered) return 2 * open;
  const surface = placer.scout.surface;
  let origin = job.points[from];
  for (let crossing = 0; crossing < MAX_CROSSINGS; crossing++) {
    const way = withW(sub(job.points[to], origin), 0);
    const distance = length(way);
    if (!(distance > 0) || !placer.look(origin, scale(way, 1 / distance), distance)) break;
    if (charts[surface.hit.triangle] !== chart && !surface.material.seeThrough) return 2 * open;
    origin = surface.originToward(way);
  }
  return open;
}

export function linkTexels(job: WallJob, item: i32): void {
  const placer = TexelPlacer.prepare(job.atlas);
  for (let x = 0, i = item * job.width; x < job.width; x++, i++) {
    let flags = i32(job.flags[i]);
    if (flags !== 0 && x + 1 < job.width) flags |= link(job, placer, i, i + 1, TexelFlag.OpenRight);
    if (flags !== 0 && item + 1 < job.height) flags |= link(job, placer, i, i + job.width, TexelFlag.OpenDown);
    job.linked[i] = u8(flags);
  }
}

function isNearWall(job: WallJob, x: i32, y: i32): bool {
  let flags = 0;
  for (let line = max(0, y - MEND_REACH); line < min(job.height, y + MEND_REACH); line++) {
    for (let column = max(0, x - MEND_REACH); column < min(job.width, x + MEND_REACH); column++)
      flags |= job.linked[line * job.width + column];
  }
  return (flags & (TexelFlag.WallRight | TexelFlag.WallDown)) !== 0;
}

/** Leaves the finished flags in `flags`. */
export function findBuried(job: WallJob, item: i32): void {
  const placer = TexelPlacer.prepare(job.atlas);
  for (let x = 0, i = item * job.width; x < job.width; x++, i++) {
    const flags = job.linked[i];
    job.flags[i] = flags;
    if (flags === 0 || flags & TexelFlag.Buried || !isNearWall(job, x, item)) continue;
    placer.visit(job.sites[i]);
    if (flags & TexelFlag.Moved) placer.digOut();
    if (placer.isShutIn()) job.flags[i] = flags | u8(TexelFlag.Buried);
  }
}
