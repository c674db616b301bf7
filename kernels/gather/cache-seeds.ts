// Seeds are the points at which the cache's irradiance is computed. They are drawn the way its lookups will be.
import { closestHit } from '../bvh/closest-hit';
import { Camera } from '../cameras/camera';
import { copyRecord, Records } from '../core/arrays';
import { sobolPairs } from '../core/random';
import { max3, splat, withTag, xOf, yOf } from '../core/vector';
import { cosineDirection } from '../core/warps';
import { DELTA, ROUGH } from '../lobes/lobe';
import { Surface } from '../shading/surface';
import { Walker } from '../shading/walker';
import { Clamp, Row } from './row';

@unmanaged
export class SeedJob {
  camera: Camera;
  receivers: Records<Row>;
  clamp: Clamp;
  /** One for each receiver or camera path; unused if it found nothing. */
  seeds: Records<Row>;
  count: i32;
  batch: i32;
  seed: u32;
}

/** One in so many receivers is its own seed if nothing is near. A convex object would have none, and no typical light. */
const OWN_SEED_STEP = 31;
const NEAR_TRIES = 6;
const MAX_DEPTH = 12;

function plant(job: SeedJob, index: i32, surface: Surface, footprint: f32): void {
  const row = job.seeds[index];
  row.place(surface, footprint, index);
  row.normal = withTag(surface.smoothNormal, index);
  row.weight = withTag(splat(1), 0);
  job.clamp.apply(row);
}

/** Looks for a surface within each receiver's clamping distance. */
export function seedNearField(job: SeedJob, item: i32): void {
  const walker = Walker.create();
  for (let i = item * job.batch, end = min(i + job.batch, job.count); i < end; i++) {
    const receiver = job.receivers[i];
    job.seeds[i].clear();
    if (!receiver.isUsed) continue;
    job.clamp.apply(receiver);
    if (i % OWN_SEED_STEP === 0) {
      copyRecord(job.seeds[i], receiver);
      job.seeds[i].normal = withTag(receiver.smoothNormal, i);
    }
    const reach = job.clamp.radius * sqrt<f32>(receiver.clampScale);
    for (let attempt = 0; attempt < NEAR_TRIES; attempt++) {
      const random = sobolPairs(attempt, job.seed + i);
      const direction = cosineDirection(receiver.smoothNormal, xOf(random), yOf(random));
      if (!closestHit(receiver.position, direction, reach, walker.hit)) continue;
      walker.surface.locate(walker.hit, direction, reach);
      plant(job, i, walker.surface, receiver.footprint);
      break;
    }
  }
}

/** Follows camera paths through a rough lobe, to a diffuse surface. */
export function seedGloss(job: SeedJob, item: i32): void {
  const walker = Walker.create();
  const camera = job.camera;
  const bsdf = walker.bsdf;
  for (let i = item * job.batch, end = min(i + job.batch, job.count); i < end; i++) {
    job.seeds[i].clear();
    const film = sobolPairs(i, job.seed);
    const x = xOf(film) * f32(camera.width);
    const y = yOf(film) * f32(camera.height);
    let direction = walker.leave(camera, x, y).direction;
    let origin = walker.cameraRay.origin;
    let footprint = camera.pixelWidth;
    let glossy = false;
    for (let depth = 0; depth < MAX_DEPTH && walker.advance(origin, direction, 1, 0); depth++) {
      footprint += walker.hit.distance * camera.pixelSpread;
      if (glossy) {
        plant(job, i, walker.surface, footprint);
        if (max3(bsdf.diffuse) > bsdf.roughAlbedo + bsdf.deltaAlbedo) break;
      }
      bsdf.keep(ROUGH | DELTA);
      if (!walker.turn(sobolPairs(i, job.seed + depth + 1))) break;
      glossy = glossy || walker.scattered.group === ROUGH;
      direction = walker.scattered.direction;
      origin = walker.exit;
    }
  }
}
