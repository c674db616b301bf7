// A survey of where light is gathered, and of the surfaces that it is gathered from.

import { Camera } from '../cameras/camera';
import { Records, Span } from '../core/arrays';
import { hashPair, sobolPairs } from '../core/random';
import { clamp, greatest, least, square } from '../core/scalar';
import { addScaled, dot, neg, splat, withTag, xOf, yOf, zOf } from '../core/vector';
import { cosineDirection } from '../core/warps';
import { DIFFUSE, ROUGH } from '../lobes/lobe';
import { Surface } from '../shading/surface';
import { Walker } from '../shading/walker';
import { DensityGrid } from './grid';
import { Row } from './row';

@unmanaged
export class SurveyJob {
  camera: Camera;
  /** A sample of the gather points, and for each a surface that it sees. */
  receivers: Records<Row>;
  senders: Records<Row>;
  count: i32;
  batch: i32;
  grid: DensityGrid;
  seed: u32;
}

const MAX_DEPTH = 12;
/** Each ray marks the space that it crosses at this many points. */
const AIR_POINTS = 4;

/** Follows camera paths until they scatter diffusely. */
export function findReceivers(job: SurveyJob, item: i32): void {
  const walker = Walker.create();
  const camera = job.camera;
  for (let i = item * job.batch, end = min(i + job.batch, job.count); i < end; i++) {
    const row = job.receivers[i];
    row.clear();
    const film = sobolPairs(i, job.seed);
    const x = xOf(film) * f32(camera.width);
    const y = yOf(film) * f32(camera.height);
    let direction = walker.leave(camera, x, y).direction;
    let origin = walker.cameraRay.origin;
    let footprint = camera.pixelWidth;
    for (let depth = 0; depth < MAX_DEPTH && walker.advance(origin, direction, footprint, 0.05); depth++) {
      footprint += walker.hit.distance * camera.pixelSpread;
      // A path that escapes after gloss leaves its last surface, which still says where the picture is.
      row.place(walker.surface, footprint, i);
      row.weight = withTag(splat(1), 0);
      if (walker.surface.material.lambertian) break;
      if (!walker.turn(sobolPairs(i, job.seed + depth + 1)) || walker.scattered.group === DIFFUSE) break;
      if (walker.scattered.group === ROUGH && walker.scattered.transmits && walker.bsdf.isTranslucent) {
        walker.surface.turnOver();
        row.place(walker.surface, footprint, i);
        break;
      }
      direction = walker.scattered.direction;
      origin = walker.exit;
    }
  }
}

/** Counts each receiver, and the surfaces that a ray from it meets, in the grid. */
export function findSenders(job: SurveyJob, item: i32): void {
  const walker = Walker.create();
  const surface = walker.surface;
  for (let i = item * job.batch, end = min(i + job.batch, job.count); i < end; i++) {
    const receiver = job.receivers[i];
    const sender = job.senders[i];
    sender.clear();
    if (!receiver.isUsed) continue;
    job.grid.count(receiver.position, receiver.smoothNormal);
    const random = sobolPairs(i, hashPair(job.seed, 1));
    const direction = cosineDirection(receiver.smoothNormal, xOf(random), yOf(random));
    let origin = receiver.position;
    for (let depth = 0; depth < MAX_DEPTH && walker.advance(origin, direction, 1, 0); depth++) {
      sender.place(surface, 0, 0);
      job.grid.count(surface.above, surface.geometricNormal);
      for (let k = 0; k < AIR_POINTS; k++) {
        job.grid.countAir(
          addScaled(origin, direction, (walker.hit.distance * (f32(k) + zOf(random))) / f32(AIR_POINTS)),
        );
      }
      if (!surface.material.seeThrough || (surface.coverage === 1 && surface.material.transmission === 0)) break;
      origin = surface.originToward(direction);
    }
  }
}

@unmanaged
export class DensityJob {
  grid: DensityGrid;
  rows: Records<Row>;
  /** Every so many rows are read. */
  step: i32;
  count: i32;
  densities: Span<f32>;
}

export function readDensities(job: DensityJob, _item: i32): void {
  for (let i = 0; i < job.count; i++) {
    const row = job.rows[i * job.step];
    job.densities[i] = row.isUsed ? job.grid.density(row.position, row.smoothNormal) : 0;
  }
}

/** No surface is ruled out, since the survey is only a sample. */
export const LEAST_IMPORTANCE: f32 = 0.002;
const AIR_IMPORTANCE: f32 = 0.7;

/** How much a VPL matters to the picture, from nearly 0 to 1. */
@unmanaged
export class Importance {
  grid: DensityGrid;
  /** The density at which it reaches 1. */
  saturation: f32;

  /**
   * The survey misses crevices and ledges, where a heavy VPL would show as a spot. So a surface also counts if
   * its light came through space that the survey's rays cross. Looking back a cell's depth rules out the far
   * side of a wall.
   */
  at(surface: Surface): f32 {
    const grid = this.grid;
    const seen = grid.density(surface.above, surface.geometricNormal) / this.saturation;
    if (seen >= 1) return 1;
    const size = grid.sizeAt(surface.position);
    const depth = (size * 1.5) / (dot(surface.outgoing, surface.geometricNormal) + 0.01);
    const air = grid.airCounter(
      addScaled(surface.position, surface.outgoing, least(depth, surface.hit.distance * 0.5)),
    )[0];
    // Far away the benefit of the doubt fades with the cells' area, or a vast ground would take most of the VPLs.
    return greatest(seen, clamp(f32(air - 1) * 0.1, LEAST_IMPORTANCE, AIR_IMPORTANCE) * square(grid.cellSize / size));
  }

  /** For a surface that sends light to both sides. */
  atEitherSide(surface: Surface): f32 {
    const behind = neg(surface.geometricNormal);
    return clamp(this.grid.density(surface.originToward(behind), behind) / this.saturation, this.at(surface), 1);
  }
}
