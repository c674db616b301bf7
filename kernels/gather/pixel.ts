// Collects a pixel's samples. Those on the same surface share one gather point, so that edges cost few rows.
import { isSet, Records } from '../core/arrays';
import { square } from '../core/scalar';
import { scratchRecord, scratchRecords } from '../core/thread';
import {
  add,
  addScaled,
  brightness,
  dot,
  HUGE,
  INVERSE_PI,
  lengthSquared,
  normalize,
  scale,
  sub,
  withTag,
  withW,
  wOf,
  zero,
} from '../core/vector';
import { Clamp, Row } from './row';
import { Tile } from './tile';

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
  /** Which of the sharp lights are hidden, and how many layers hide it. Samples of another kind get another spot. */
  kind: i32;

  /** Adds a sample. The spot moves to one that lies nearer their middle, since the middle itself may lie inside something. */
  @inline
  add(position: v128, smoothNormal: v128, normal: v128, diffuse: v128, gloss: v128, isNear: bool): void {
    this.addAlbedos(diffuse, gloss);
    this.normalSum = addScaled(this.normalSum, normal, brightness(diffuse) + brightness(gloss) * 1e-3 + 1e-9);
    if (!isNear) return;
    this.positionSum = add(this.positionSum, withW(position, 1));
    const middle = scale(this.positionSum, 1 / wOf(this.positionSum));
    if (lengthSquared(sub(position, middle)) >= lengthSquared(sub(this.position, middle)) * 0.9) return;
    this.position = position;
    this.smoothNormal = smoothNormal;
  }

  /** Adds a sample, and moves to it with the probability of its share of the albedo. That is noisier, and unbiased. */
  @inline
  draw(position: v128, smoothNormal: v128, normal: v128, diffuse: v128, gloss: v128, random: f32): void {
    const isFirst = lengthSquared(this.normalSum) === 0;
    this.addAlbedos(diffuse, gloss);
    if (!isFirst && !(random * brightness(this.diffuse) < brightness(diffuse))) return;
    this.position = position;
    this.smoothNormal = smoothNormal;
    this.normalSum = normal;
  }

  @inline
  private addAlbedos(diffuse: v128, gloss: v128): void {
    this.diffuse = add(this.diffuse, diffuse);
    this.glossWeight = add(this.glossWeight, gloss);
  }
}

@unmanaged
export class Pixel {
  /** Light that needs no gather point, with coverage in the spare lane. */
  radiance: v128;
  spots: Records<Spot>;
  count: i32;
  capacity: i32;
  /** Whether the last `spotFor` found a spot on the same surface, or made one. */
  matched: bool;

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
  spotFor(position: v128, normal: v128, slant: f32, kind: i32, faint: bool): Spot {
    let best = this.spots[0];
    let least = HUGE;
    for (let i = 0; i < this.count; i++) {
      const spot = this.spots[i];
      const offset = scale(sub(position, spot.position), f32(1) / (wOf(position) + 1e-20));
      const apart = square(dot(offset, normal)) * 0.5 + lengthSquared(offset) / (square(slant) * 16);
      const difference: f32 = (1 - dot(normal, spot.smoothNormal)) * 8 + (kind === spot.kind ? 0 : 2);
      // The bounded distance lets the normal decide among spots that are all far away.
      const cost = difference + (apart * 4) / (apart + 3);
      if (cost >= least) continue;
      least = cost;
      best = spot;
    }
    this.matched = least < 1;
    if (this.matched || this.count === this.capacity || (faint && this.count > 0)) return best;
    this.matched = true;
    const spot = this.spots[this.count++];
    spot.position = position;
    spot.smoothNormal = normal;
    spot.positionSum = spot.normalSum = spot.diffuse = spot.glossWeight = zero();
    spot.kind = kind;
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
    if (isSet(tile.glossWeights))
      tile.glossWeights[row] = index < this.count ? scale(this.spots[index].glossWeight, share) : zero();
  }
}
