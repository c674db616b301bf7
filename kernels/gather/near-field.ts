// Gives back the light that clamping takes from VPLs, with short rays (Kollig and Keller 2004).
import { Records, Span } from '../core/arrays';
import { GOLDEN, hash, hashedLanes, secondPhase, toUnit } from '../core/random';
import { fraction, greatest, square } from '../core/scalar';
import { scene } from '../core/thread';
import { add, addScaled, brightness, dot, max3, mul, PI, scale, splat, withW, wOf, zero } from '../core/vector';
import { cosineDirection } from '../core/warps';
import { emitterAt } from '../lights/emitters';
import { Passage, surfaceTransmittance } from '../shading/coverage';
import { Walker } from '../shading/walker';
import { cacheLevelOf, IrradianceCache } from './cache';
import { Row } from './row';
import { ABSENT } from './tile';

@unmanaged
export class NearFieldJob {
  rows: Records<Row>;
  count: i32;
  batch: i32;
  cache: IrradianceCache;
  radius: f32;
  samples: i32;
  seed: u32;
  /** Irradiance, with its variance in the spare lane. */
  result: Span<v128>;
}

const MAX_LAYERS = 4;

/** The irradiance that is missing from one cosine-weighted direction: a share 1 − d²/r² of what a surface sends. */
function missingLight(job: NearFieldJob, walker: Walker, row: Row, direction: v128, seed: u32): v128 {
  const reach = job.radius * sqrt<f32>(row.clampScale);
  const surface = walker.surface;
  let origin = row.position;
  let distance: f32 = 0;
  let passed = splat(1);
  let sum = zero();
  for (
    let layer = 0;
    layer < MAX_LAYERS && walker.advance(origin, direction, reach * 0.25, 0, reach - distance);
    layer++
  ) {
    distance += walker.hit.distance;
    const material = surface.material;
    if (surface.front || material.transmission === 0 || material.thin) {
      const irradiance = job.cache.lookUp(surface.above, surface.smoothNormal, cacheLevelOf(row), hashedLanes(seed));
      sum = addScaled(sum, mul(mul(irradiance, walker.bsdf.reflectance), passed), 1 - square(distance / reach));
    }
    const emission = surface.emission();
    if (max3(emission) > 0) {
      const squaredClamp = wOf(scene.sources.emitters[emitterAt(surface)].position) * row.clampScale;
      sum = addScaled(sum, mul(emission, passed), PI * greatest(0, 1 - square(distance) / squaredClamp));
    }
    if (!material.seeThrough) break;
    passed = mul(passed, surfaceTransmittance(walker.hit, direction, Passage.AllGlass));
    if (max3(passed) === 0) break;
    origin = surface.originToward(direction);
  }
  return sum;
}

export function gatherNearField(job: NearFieldJob, item: i32): void {
  const walker = Walker.create();
  const share: f32 = 1 / f32(job.samples);
  for (let i = item * job.batch, end = min(i + job.batch, job.count); i < end; i++) {
    const row = job.rows[i];
    let sum = zero();
    let squares: f32 = 0;
    // Neighbours' directions interleave, so that the filter sees one even set.
    const around = toUnit(row.phase + hash(job.seed));
    const upward = secondPhase(row.cellX, row.cellY) + hash(job.seed + 1);
    for (let k = 0; k < job.samples && row.gathers; k++) {
      const tilt = job.samples === 2 ? fraction(toUnit(upward) + f32(k) * 0.5) : toUnit(upward + u32(k) * GOLDEN);
      const direction = cosineDirection(withW(row.normal, 0), tilt, (f32(k) + around) * share);
      if (dot(direction, row.smoothNormal) <= 0) continue;
      const light = scale(missingLight(job, walker, row, direction, upward + u32(k)), share);
      sum = add(sum, light);
      squares += square(brightness(light));
    }
    job.result[i] = row.gathers ? withW(sum, squares) : ABSENT;
  }
}
