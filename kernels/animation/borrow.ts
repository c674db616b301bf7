// Finds the light that a key frame has for the surface points of another frame's rows.
import { isSet, Records, Span } from '../core/arrays';
import { clamp, greatest, least, square } from '../core/scalar';
import { scratchRecord } from '../core/thread';
import {
  add,
  addScaled,
  brightness,
  dot,
  lengthSquared,
  normalize,
  scale,
  sub,
  vec3,
  withW,
  wOf,
  xOf,
  yOf,
  zero,
} from '../core/vector';
import { Camera } from '../gather/camera';
import { Row } from '../gather/row';
import { Tile } from '../gather/tile';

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

/** Where a point appears on the film, in pixels; far outside it for a point behind the camera. */
function project(camera: Camera, point: v128): v128 {
  const offset = sub(point, camera.origin);
  const depth = camera.orthographic ? f32(1) : dot(offset, camera.forward);
  if (!(depth > 0)) return vec3(-1e9, -1e9, 0);
  const onFilm = sub(scale(offset, 1 / depth), camera.corner);
  const pixel = lengthSquared(camera.right);
  return vec3(dot(onFilm, camera.right) / pixel, dot(onFilm, camera.down) / pixel, 0);
}

/** A row that is seen in a mirror appears behind it, as far off as its footprint tells. */
function apparentPosition(camera: Camera, row: Row, x: f32, y: f32): v128 {
  if (camera.orthographic || lengthSquared(sub(project(camera, row.position), vec3(x, y, 0))) < 4) return row.position;
  return addScaled(camera.origin, camera.direction(x, y), row.footprint / camera.pixelSpread);
}

/** Sums the key's rows around one point. */
@unmanaged
class Lender extends Loan {
  normal: v128;
  job: BorrowJob;
  row: Row;
  /** One over the squared distance along the surface at which a row no longer counts. */
  inverseReach: f32;

  /** Takes the cells within `radius` of a point of the key's film, under a tent. */
  gather(x: f32, y: f32, radius: i32): void {
    const tile = this.job.keyTile;
    const centreX = x - f32(tile.left) - 0.5;
    const centreY = y - f32(tile.top) - 0.5;
    const left = i32(floor<f32>(centreX)) - radius + 1;
    const top = i32(floor<f32>(centreY)) - radius + 1;
    this.irradiance = this.gloss = this.normal = zero();
    this.weight = this.glossWeight = 0;
    for (let j = max(0, top); j < min(tile.height, top + 2 * radius); j++) {
      for (let i = max(0, left); i < min(tile.width, left + 2 * radius); i++) {
        const tent =
          (f32(1) - abs<f32>(f32(i) - centreX) / f32(radius)) * (f32(1) - abs<f32>(f32(j) - centreY) / f32(radius));
        let index = j * tile.width + i;
        do {
          this.take(index, tent);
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

  @inline
  private take(index: i32, tent: f32): void {
    const job = this.job;
    const other = job.keyTile.rows[index];
    const weight = tent * this.likeness(other);
    if (!(weight > 0)) return;
    if (isSet(job.keyGloss) && wOf(job.keyGloss[index]) >= 0) {
      this.gloss = addScaled(this.gloss, job.keyGloss[index], weight);
      this.glossWeight += weight;
    }
    // A row that mattered little to its own frame got few rays.
    const trusted = weight * least(1, (brightness(other.weight) * 2) / (brightness(this.row.weight) + 1e-30));
    this.irradiance = addScaled(this.irradiance, job.keyIrradiance[index], trusted);
    this.normal = addScaled(this.normal, withW(other.normal, 0), trusted);
    this.weight += trusted;
  }

  @inline
  get hasIrradiance(): bool {
    return this.weight > LEAST_COVER && lengthSquared(sub(normalize(this.normal), this.row.normal)) < square(MOST_TILT);
  }
}

function borrowRow(lender: Lender, index: i32, x: f32, y: f32): void {
  const job = lender.job;
  const row = job.tile.rows[index];
  const seen = project(job.keyCamera, apparentPosition(job.camera, row, x, y));
  const place = f32x4(xOf(seen), yOf(seen), xOf(seen), yOf(seen));
  if (i32x4.bitmask(f32x4.ge(place, job.keyArea)) !== 0b0011) return;
  const slant = greatest(LEAST_SLANT, abs<f32>(dot(job.camera.direction(x, y), row.smoothNormal)));
  lender.row = row;
  lender.inverseReach = square(slant / (row.footprint * MOST_DISTANCE));
  lender.gather(xOf(seen), yOf(seen), 1);
  if (row.gathers ? !lender.hasIrradiance : lender.glossWeight <= LEAST_COVER) lender.gather(xOf(seen), yOf(seen), 2);

  const loan = job.loans[index];
  if (lender.hasIrradiance) {
    const weight = job.share * clamp(lender.weight * 2, 0, 1);
    loan.irradiance = addScaled(loan.irradiance, lender.irradiance, weight / lender.weight);
    loan.weight += weight;
  }
  if (lender.glossWeight > LEAST_COVER) {
    const weight = job.share * clamp(lender.glossWeight * 2, 0, 1);
    loan.gloss = addScaled(loan.gloss, lender.gloss, weight / lender.glossWeight);
    loan.glossWeight += weight;
  }
}

/** Adds one tile of a key frame to the loans of one line's rows. */
export function borrowLight(job: BorrowJob, line: i32): void {
  const tile = job.tile;
  const lender = scratchRecord<Lender>();
  lender.job = job;
  for (let x = 0; x < tile.width; x++) {
    let index = line * tile.width + x;
    do {
      if (tile.rows[index].isUsed) borrowRow(lender, index, f32(tile.left + x) + 0.5, f32(tile.top + line) + 0.5);
      index = tile.rows[index].next;
    } while (index !== 0);
  }
}
