// Finds the light that a key frame has for the surface points of another frame's rows.

import { Camera, CameraRay } from '../cameras/camera';
import { blurRadius } from '../cameras/thin-lens';
import { isSet, Records, Span } from '../core/arrays';
import { greatest, least, square } from '../core/scalar';
import { scratchRecord } from '../core/thread';
import {
  add,
  addScaled,
  brightness,
  dot,
  length,
  lengthSquared,
  normalize,
  sub,
  vec3,
  withW,
  wOf,
  xOf,
  yOf,
  zero,
} from '../core/vector';
import { Row } from '../gather/row';
import { Tile } from '../gather/tile';
import { PlaneFit } from './fit';

/** What the key frames have lent to one row. The colours are weighted sums, with their variances in the spare lanes. */
@unmanaged
export class Loan {
  irradiance: v128;
  gloss: v128;
  weight: f32;
  glossWeight: f32;
}

@unmanaged
export class BorrowJob {
  camera: Camera;
  tile: Tile;
  loans: Records<Loan>;
  keyCamera: Camera;
  keyTile: Tile;
  keyIrradiance: Span<v128>;
  /** Or 0. */
  keyGloss: Span<v128>;
  /** The left, top, right and bottom of the part of the key's picture that this tile of it answers for. */
  keyArea: v128;
  /** The key's weight, by its nearness in time. */
  share: f32;
}

/** Rows whose normals are further apart than this cosine lie on different surfaces. */
const LEAST_COSINE: f32 = 0.9;
/** So do those that are off the plane, or along it as the camera sees it, by these many pixels. */
const MOST_HEIGHT: f32 = 0.7;
const MOST_DISTANCE: f32 = 3;
const LEAST_SLANT: f32 = 0.1;
/** A key whose matching rows have less weight than this has not seen the point. */
const LEAST_COVER: f32 = 0.04;
/** The most that the lenders' mean normal may differ from the row's, in radians. */
const MOST_TILT: f32 = 0.15;
/** A row that is nearer than the root of this, in pixels, outweighs the others. */
const SHARPNESS: f32 = 0.05;
const LEFT_AND_TOP = 0b0011;

/** Fits the key's rows around one point. */
@unmanaged
class Lender {
  /** Where the key's camera sees the row, and whether it does so with no mirror between. */
  seen: v128;
  normal: v128;
  direct: bool;
  job: BorrowJob;
  ray: CameraRay;
  row: Row;
  irradiance: PlaneFit;
  gloss: PlaneFit;
  /** How fully the rows surround the point: 1 on an open surface. */
  cover: f32;
  glossCover: f32;
  /** One over the squared distance along the surface at which a row no longer counts. */
  inverseReach: f32;

  /** Takes the rows within `radius` pixels of the point. */
  gather(radius: i32): void {
    const tile = this.job.keyTile;
    const x = i32(xOf(this.seen)) - tile.left;
    const y = i32(yOf(this.seen)) - tile.top;
    this.irradiance.clear();
    this.gloss.clear();
    this.normal = zero();
    this.cover = this.glossCover = 0;
    for (let j = max(0, y - radius); j <= min(tile.height - 1, y + radius); j++) {
      for (let i = max(0, x - radius); i <= min(tile.width - 1, x + radius); i++) {
        const centre = vec3(f32(tile.left + i) + 0.5, f32(tile.top + j) + 0.5, 0);
        let index = j * tile.width + i;
        do {
          // On an edge, a row may lie anywhere in its pixel's filter.
          const place = this.direct ? this.job.keyCamera.project(tile.rows[index].position) : centre;
          this.take(index, sub(place, this.seen), f32(1) / f32(radius));
          index = tile.rows[index].next;
        } while (index !== 0);
      }
    }
  }

  @inline
  private likeness(other: Row): f32 {
    const row = this.row;
    const offset = sub(other.position, row.position);
    const height = dot(offset, add(row.smoothNormal, other.smoothNormal)) / (row.footprint * MOST_HEIGHT * 2);
    const apart = square(height) + square(lengthSquared(offset) * this.inverseReach);
    const facing = (dot(other.smoothNormal, row.smoothNormal) - LEAST_COSINE) / (1 - LEAST_COSINE);
    return facing > 0 && apart < 1 ? facing * (1 - apart) : 0;
  }

  private take(index: i32, offset: v128, inverseRadius: f32): void {
    const job = this.job;
    const other = job.keyTile.rows[index];
    const x = xOf(offset);
    const y = yOf(offset);
    const tent = greatest(0, f32(1) - abs<f32>(x) * inverseRadius) * greatest(0, f32(1) - abs<f32>(y) * inverseRadius);
    const cover = tent > 0 ? tent * this.likeness(other) : f32(0);
    if (!(cover > 0)) return;
    const nearness = f32(1) / (x * x + y * y + SHARPNESS);
    if (isSet(job.keyGloss) && wOf(job.keyGloss[index]) >= 0) {
      this.gloss.add(job.keyGloss[index], x, y, cover * nearness);
      this.glossCover += cover;
    }
    if (!other.gathers) return;
    // A row that mattered little to its own frame got few rays.
    const trusted = cover * least(1, (brightness(other.weight) * 2) / (brightness(this.row.weight) + 1e-30));
    this.irradiance.add(job.keyIrradiance[index], x, y, trusted * nearness);
    this.normal = addScaled(this.normal, withW(other.normal, 0), trusted * nearness);
    this.cover += trusted;
  }

  @inline
  get hasIrradiance(): bool {
    return this.cover > LEAST_COVER && lengthSquared(sub(normalize(this.normal), this.row.normal)) < square(MOST_TILT);
  }
}

function borrowRow(lender: Lender, index: i32, x: f32, y: f32): void {
  const job = lender.job;
  const camera = job.camera;
  const row = job.tile.rows[index];
  const direction = camera.generateRay(lender.ray, x, y).direction;
  const blur = camera.aperture > 0 ? blurRadius(camera, lender.ray, length(sub(row.position, lender.ray.origin))) : 0;
  lender.direct =
    camera.pixelSpread === 0 || lengthSquared(sub(camera.project(row.position), vec3(x, y, 0))) < square(2 + blur);
  // A row that is seen in a mirror appears behind it, as far off as its footprint tells.
  const apparent = lender.direct
    ? row.position
    : addScaled(camera.origin, direction, row.footprint / camera.pixelSpread);
  const seen = job.keyCamera.project(apparent);
  const isPast = f32x4.ge(f32x4(xOf(seen), yOf(seen), xOf(seen), yOf(seen)), job.keyArea);
  if (i32x4.bitmask(isPast) !== LEFT_AND_TOP) return;
  const slant = greatest(LEAST_SLANT, abs<f32>(dot(direction, row.smoothNormal)));
  lender.seen = seen;
  lender.row = row;
  lender.inverseReach = square(slant / (row.footprint * MOST_DISTANCE));
  lender.gather(1);
  if (row.gathers ? !lender.hasIrradiance : lender.glossCover <= LEAST_COVER) lender.gather(2);

  const loan = job.loans[index];
  if (lender.hasIrradiance) {
    const weight = job.share * least(1, lender.cover * 2);
    loan.irradiance = addScaled(loan.irradiance, lender.irradiance.value, weight);
    loan.weight += weight;
  }
  if (lender.glossCover > LEAST_COVER) {
    const weight = job.share * least(1, lender.glossCover * 2);
    loan.gloss = addScaled(loan.gloss, lender.gloss.value, weight);
    loan.glossWeight += weight;
  }
}

/** Adds one tile of a key frame to the loans of one line's rows. */
export function borrowLight(job: BorrowJob, line: i32): void {
  const tile = job.tile;
  const lender = scratchRecord<Lender>();
  lender.job = job;
  lender.ray = scratchRecord<CameraRay>();
  lender.irradiance = scratchRecord<PlaneFit>();
  lender.gloss = scratchRecord<PlaneFit>();
  for (let x = 0; x < tile.width; x++) {
    let index = line * tile.width + x;
    do {
      if (tile.rows[index].isUsed) borrowRow(lender, index, f32(tile.left + x) + 0.5, f32(tile.top + line) + 0.5);
      index = tile.rows[index].next;
    } while (index !== 0);
  }
}
