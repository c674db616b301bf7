// Collects a pixel's samples. Those on the same surface share one gather point, so that edges cost few rows.
import { isSet, Records } from '../core/arrays';
import { greatest, square } from '../core/scalar';
import { scratchRecord, scratchRecords } from '../core/thread';
import {
  add,
  addScaled,
  brightness,
  div,
  dot,
  HUGE,
  INVERSE_PI,
  lengthSquared,
  normalize,
  scale,
  splat,
  sub,
  withTag,
  withW,
  wOf,
  zero,
} from '../core/vector';
import { Clamp, Row } from './row';
import { ABSENT, Tile } from './tile';

export const MAX_SPOTS = 6;

/** A gather point in the making. */
@unmanaged
export class Spot {
  /** The spare lane holds the footprint. */
  position: v128;
  smoothNormal: v128;
  /** Of its samples, with their number in the spare lane. */
  positionSum: v128;
  normalSum: v128;
  diffuse: v128;
  glossWeight: v128;
  /** Gloss samples over their albedo, with their squared brightness in the spare lane. */
  glossSum: v128;
  glossCount: i32;
  /** Gloss samples are taken while this is positive. */
  glossCredit: f32;
  /** Which of the sharp lights are hidden. */
  shadows: i32;

  /** Moves to a sample that lies nearer their middle. The middle itself may lie inside something. */
  @inline
  settle(position: v128, normal: v128): void {
    this.positionSum = add(this.positionSum, withW(position, 1));
    const middle = scale(this.positionSum, 1 / wOf(this.positionSum));
    if (lengthSquared(sub(position, middle)) >= lengthSquared(sub(this.position, middle)) * 0.9) return;
    this.position = position;
    this.smoothNormal = normal;
  }

  @inline
  addDiffuse(albedo: v128, normal: v128): void {
    this.diffuse = add(this.diffuse, albedo);
    this.normalSum = addScaled(this.normalSum, normal, brightness(albedo) + 1e-9);
  }

  @inline
  addGloss(radiance: v128, albedo: v128): void {
    const value = div(radiance, add(albedo, splat(1e-6)));
    if (brightness(value) < 1e18) this.glossSum = add(this.glossSum, withW(value, square(brightness(value))));
    this.glossCount++;
  }

  /** The mean of the gloss samples and its variance. One sample has no variance to show, so it is given a large one. */
  @inline
  get gloss(): v128 {
    const count = f32(this.glossCount);
    const mean = scale(this.glossSum, f32(1) / greatest(1, count));
    const variance = count > 1 ? greatest(0, wOf(mean) - square(brightness(mean))) / (count - 1) : wOf(mean);
    return withW(mean, variance);
  }
}

@unmanaged
export class Pixel {
  /** Light that needs no gather point, with coverage in the spare lane. */
  radiance: v128;
  spots: Records<Spot>;
  count: i32;
  capacity: i32;

  static create(): Pixel {
    const pixel = scratchRecord<Pixel>();
    pixel.spots = scratchRecords<Spot>(MAX_SPOTS);
    return pixel;
  }

  @inline
  begin(capacity: i32): void {
    this.radiance = zero();
    this.count = 0;
    this.capacity = capacity;
  }

  @inline
  addLight(radiance: v128): void {
    if (brightness(radiance) < Infinity) this.radiance = add(this.radiance, withW(radiance, 0));
  }

  /**
   * The spot for a point whose spare lane holds its footprint. The footprint is `slant` times longer along
   * the surface. If the pixel is full or the sample is `faint`, the most similar spot has to do.
   */
  spotFor(position: v128, normal: v128, slant: f32, shadows: i32, faint: bool): Spot {
    let best = this.spots[0];
    let least = HUGE;
    for (let i = 0; i < this.count; i++) {
      const spot = this.spots[i];
      const offset = scale(sub(position, spot.position), f32(1) / (wOf(position) + 1e-20));
      const apart = square(dot(offset, normal)) * 0.5 + lengthSquared(offset) / (square(slant) * 16);
      const difference: f32 = (1 - dot(normal, spot.smoothNormal)) * 8 + (shadows === spot.shadows ? 0 : 2);
      // The bounded distance lets the normal decide among spots that are all far away.
      const cost = difference + (apart * 4) / (apart + 3);
      if (cost >= least) continue;
      least = cost;
      best = spot;
    }
    if (least < 1) best.settle(position, normal);
    if (least < 1 || this.count === this.capacity || (faint && this.count > 0)) return best;
    const spot = this.spots[this.count++];
    spot.position = position;
    spot.positionSum = withW(position, 1);
    spot.smoothNormal = normal;
    spot.normalSum = spot.diffuse = spot.glossWeight = spot.glossSum = zero();
    spot.glossCount = 0;
    spot.glossCredit = 0;
    spot.shadows = shadows;
    return spot;
  }

  /** Writes a spot as a row. `share` is one over the number of samples. */
  store(index: i32, row: Row, cell: i32, next: i32, share: f32, clamp: Clamp): void {
    const spot = this.spots[index];
    row.position = spot.position;
    row.normal = withTag(normalize(addScaled(spot.normalSum, spot.smoothNormal, 1e-12)), cell);
    row.smoothNormal = spot.smoothNormal;
    row.weight = withTag(scale(spot.diffuse, share * INVERSE_PI), next);
    clamp.apply(row);
  }

  storeGloss(index: i32, tile: Tile, row: i32, share: f32): void {
    if (!isSet(tile.gloss)) return;
    const used = index < this.count;
    tile.gloss[row] = used && this.spots[index].glossCount > 0 ? this.spots[index].gloss : ABSENT;
    tile.glossWeights[row] = used ? scale(this.spots[index].glossWeight, share) : zero();
  }
}
