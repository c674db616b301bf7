// Makes rows of texels, as the camera pass makes them of pixels.
import { closestHit } from '../bvh/closest-hit';
import { copyRecord, Records, Span } from '../core/arrays';
import { sobolPairs } from '../core/random';
import { greatest } from '../core/scalar';
import { scene, scratchRecord } from '../core/thread';
import { addScaled, cross, neg, normalize, splat, withTag, withW, xOf, yOf, zero } from '../core/vector';
import { cosineDirection } from '../core/warps';
import { Clamp, cellTag, Row } from '../gather/row';
import { SharpShadows } from '../gather/sharp-shadows';
import { Tile } from '../gather/tile';
import { Walker } from '../shading/walker';
import { isInside, Site } from './site';

@unmanaged
export class TexelJob {
  sites: Records<Site>;
  /** For each triangle, whether its back is baked. */
  backs: Span<u8>;
  /** Charts that are smaller than a texel are stretched, but light varies no faster on them. */
  leastFootprint: f32;
  /** For `placeTexels`. With sharp lights the tile has a second row for each cell. */
  tile: Tile;
  clamp: Clamp;
  /** For `placeReceivers`. */
  receivers: Records<Row>;
  count: i32;
  batch: i32;
}

// In texels. A buried texel shows as far as bilinear filtering reaches.
const ESCAPE_REACH: f32 = 1.75;
const LIFT: f32 = 0.01;
const STEP_OUT: f32 = 0.05;
const COVER_HEIGHT: f32 = 0.15;
/** The coverage of a texel that lies under something, so that open neighbours may replace it. */
const COVERED: f32 = 0.5;
const FIRST_SHADOW_PROBES = 4;
const SHADOW_PROBES = 16;

@unmanaged
class TexelPlacer extends Walker {
  job: TexelJob;
  /** Follows the rays that leave `surface`. */
  scout: Walker;
  shadows: SharpShadows;
  tangent: v128;
  bitangent: v128;

  static prepare(job: TexelJob): TexelPlacer {
    const placer = scratchRecord<TexelPlacer>();
    placer.equip();
    placer.job = job;
    placer.scout = Walker.create();
    placer.shadows = SharpShadows.create();
    return placer;
  }

  place(site: Site, row: Row, cell: i32): void {
    const surface = this.surface;
    site.visit(surface, this.hit, this.job.backs[site.triangle] !== 0);
    const normal = surface.geometricNormal;
    this.tangent = normalize(cross(normal, cosineDirection(normal, 0.5, 0.5)));
    this.bitangent = cross(normal, this.tangent);
    this.digOut(site.size);
    row.place(surface, greatest(site.size, this.job.leastFootprint), cell);
    row.weight = withTag(splat(1), 0);
  }

  isCovered(size: f32): bool {
    const surface = this.surface;
    return (
      this.look(surface.above, surface.geometricNormal, size * COVER_HEIGHT) && !this.scout.surface.material.seeThrough
    );
  }

  /** Where the edge of a sharp shadow crosses the texel, gives its far side a row of its own. */
  splitAtShadow(row: Row, second: Row, secondIndex: i32, size: f32): void {
    const surface = this.surface;
    const centre = surface.position;
    const origin = surface.above;
    const own = this.shadows.at(surface);
    let others = 0;
    for (let k = 0; k < (others > 0 ? SHADOW_PROBES : FIRST_SHADOW_PROBES); k++) {
      const at = sobolPairs(k, 1);
      const along = addScaled(zero(), this.tangent, (xOf(at) - 0.5) * size);
      const offset = addScaled(along, this.bitangent, (yOf(at) - 0.5) * size);
      // A little further than the probe, so that it never lands in a wall.
      if (closestHit(origin, offset, 1.1, this.scout.hit)) continue;
      surface.position = addScaled(centre, offset, 1);
      if (this.shadows.at(surface) === own || others++ > 0) continue;
      copyRecord(second, row);
      second.position = withW(surface.above, row.footprint);
    }
    if (others === 0) return;
    const share = f32(others) / f32(SHADOW_PROBES + 1);
    row.weight = withTag(splat(1 - share), secondIndex);
    second.weight = withTag(splat(share), 0);
  }

  private look(origin: v128, direction: v128, reach: f32): bool {
    const scout = this.scout;
    if (!closestHit(origin, direction, reach, scout.hit)) return false;
    scout.surface.locate(scout.hit, direction, 1);
    return true;
  }

  /** Slides a point that lies just inside a solid along its surface, out through the nearest wall. */
  private digOut(size: f32): void {
    const surface = this.surface;
    const origin = addScaled(surface.above, surface.geometricNormal, size * LIFT);
    let reach = size * ESCAPE_REACH;
    for (let k = 0; k < 4; k++) {
      const axis = k & 1 ? this.bitangent : this.tangent;
      const direction = k & 2 ? neg(axis) : axis;
      if (!this.look(origin, direction, reach) || !isInside(this.scout.surface, this.job.backs)) continue;
      const distance = this.scout.hit.distance;
      const exit = this.scout.surface.originToward(direction);
      // There is no room between two solids that touch.
      if (this.look(exit, direction, size * STEP_OUT * 2)) continue;
      reach = distance;
      surface.position = addScaled(exit, direction, size * STEP_OUT);
    }
  }
}

/** Each item fills one line of the tile. */
export function placeTexels(job: TexelJob, item: i32): void {
  const placer = TexelPlacer.prepare(job);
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
    if (site.triangle < 0) continue;
    placer.place(site, row, cellTag(tile.left + x, tile.top + item));
    job.clamp.apply(row);
    tile.cells[cell] = withW(zero(), placer.isCovered(site.size) ? COVERED : 1);
    if (hasSharpLights) placer.splitAtShadow(row, tile.rows[second], second, site.size);
  }
}

/** Makes scattered rows for the survey. */
export function placeReceivers(job: TexelJob, item: i32): void {
  const placer = TexelPlacer.prepare(job);
  for (let i = item * job.batch, end = min(i + job.batch, job.count); i < end; i++) {
    if (job.sites[i].triangle < 0) job.receivers[i].clear();
    else placer.place(job.sites[i], job.receivers[i], i);
  }
}
