// Makes rows of texels, as the camera pass makes them of pixels.
import { Records, Span } from '../core/arrays';
import { scene } from '../core/thread';
import { withW, zero } from '../core/vector';
import { Clamp, cellTag, Row } from '../gather/row';
import { Tile } from '../gather/tile';
import { Atlas, TexelPlacer } from './placer';
import { ShadowSplitter } from './shadows';
import { Site } from './site';
import { TexelFlag } from './walls';

@unmanaged
export class TexelJob {
  atlas: Atlas;
  sites: Records<Site>;
  /** For `placeTexels`. With sharp lights the tile has a second row for each cell. */
  tile: Tile;
  clamp: Clamp;
  /** For each cell, its `TexelFlag`s and its zone. Only the cells of `zone` get rows. */
  flags: Span<u8>;
  zones: Span<u8>;
  zone: i32;
  /** For `placeReceivers`. */
  receivers: Records<Row>;
  count: i32;
  batch: i32;
}

/** Each item fills one line of the tile. */
export function placeTexels(job: TexelJob, item: i32): void {
  const placer = TexelPlacer.prepare(job.atlas);
  const splitter = ShadowSplitter.create(placer);
  const tile = job.tile;
  const hasSharpLights = scene.sources.pointCount + scene.sources.sunCount > 0;
  for (let x = 0; x < tile.width; x++) {
    const cell = item * tile.width + x;
    const second = tile.unusedRow + 1 + cell;
    const site = job.sites[cell];
    const row = tile.rows[cell];
    row.clear();
    if (hasSharpLights) tile.rows[second].clear();
    tile.cells[cell] = zero();
    if (site.triangle < 0 || job.zones[cell] !== job.zone) continue;
    placer.visit(site);
    if (job.flags[cell] & TexelFlag.Moved) placer.digOut();
    placer.fill(row, cellTag(tile.left + x, tile.top + item));
    job.clamp.apply(row);
    tile.cells[cell] = withW(zero(), 1);
    if (hasSharpLights && !(job.flags[cell] & TexelFlag.Covered)) splitter.split(row, tile.rows[second], second);
  }
}

/** Makes a row of each site. */
export function placeReceivers(job: TexelJob, item: i32): void {
  const placer = TexelPlacer.prepare(job.atlas);
  for (let i = item * job.batch, end = min(i + job.batch, job.count); i < end; i++) {
    job.receivers[i].clear();
    if (job.sites[i].triangle < 0) continue;
    placer.visit(job.sites[i]);
    placer.digOut();
    placer.fill(job.receivers[i], i);
  }
}
