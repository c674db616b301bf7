// Gives back the light that clamping takes from VPLs, with short rays (Kollig and Keller 2004).
import { isClearGlass, isInsideClearGlass } from '../caustics/rule';
import { isSet, Records, reserve, Span } from '../core/arrays';
import { GOLDEN, hash, hashedLanes, secondPhase, toUnit } from '../core/random';
import { greatest, least, square } from '../core/scalar';
import { scene, scratchRecord } from '../core/thread';
import { add, addScaled, brightness, dot, max3, mul, PI, scale, splat, sub, withW, wOf, zero } from '../core/vector';
import { cosineDirection } from '../core/warps';
import { emitterAt } from '../lights/emitters';
import { Passage, surfaceTransmittance } from '../shading/coverage';
import { Walker } from '../shading/walker';
import { cacheLevelOf, IrradianceCache } from './cache';
import { GlossTracer } from './gloss';
import { Row } from './row';
import { ABSENT, Tile } from './tile';

@unmanaged
export class NearFieldJob {
  rows: Records<Row>;
  count: i32;
  batch: i32;
  cache: IrradianceCache;
  radius: f32;
  /** The further rays of a row that is shut in. */
  samples: f32;
  /** Says which rows are neighbours. If it is 0, every row gets all the further rays. */
  tile: Tile;
  /** What the first rays found: for each row, and summed over blocks of cells with an empty border around them. */
  ownHits: Span<u8>;
  blockHits: Span<i32>;
  blocksAcross: i32;
  seed: u32;
  /** What an error in a row's light does to the picture. */
  importance: f32;
  indirectOnly: bool;
  /** Irradiance, with its variance in the spare lane. */
  result: Span<v128>;
}

const MAX_LAYERS = 4;

@unmanaged
class NearTracer extends Walker {
  job: NearFieldJob;
  gloss: GlossTracer;
  /** The largest share that was missing from a surface that it met. */
  nearness: f32;

  static prepare(job: NearFieldJob): NearTracer {
    const tracer = scratchRecord<NearTracer>();
    tracer.equip();
    tracer.job = job;
    tracer.gloss = GlossTracer.prepare(job.cache);
    return tracer;
  }

  /** A `share` of π times the radiance that the surface reflects back along the ray. */
  private reflectedLight(row: Row, share: f32, seed: u32): v128 {
    const surface = this.surface;
    const level = cacheLevelOf(row);
    if (!isClearGlass(surface)) {
      return scale(
        this.gloss.reflected(surface, this.bsdf, share * this.job.importance, level, hash(seed)),
        PI * share,
      );
    }
    const irradiance = this.job.cache.lookUp(surface.above, surface.smoothNormal, level, hashedLanes(seed));
    return withW(scale(mul(irradiance, this.bsdf.reflectance), share), 0);
  }

  /** The irradiance that is missing from one cosine-weighted direction: a share 1 − d²/r² of what a surface sends. */
  missingLight(row: Row, direction: v128, seed: u32): v128 {
    const job = this.job;
    const reach = job.radius * sqrt<f32>(row.clampScale);
    const surface = this.surface;
    let origin = row.position;
    let distance: f32 = 0;
    let passed = splat(1);
    let sum = zero();
    for (
      let layer = 0;
      layer < MAX_LAYERS && this.advance(origin, direction, reach * 0.25, 0, reach - distance);
      layer++
    ) {
      // Part of a leaning normal's hemisphere lies in the row's own face. On a curve that stands in for the light which
      // the triangle hides; elsewhere it would be light from nowhere.
      if (
        layer === 0 &&
        !surface.curved &&
        dot(sub(origin, surface.position), surface.geometricNormal) < 2 * surface.clearance
      )
        break;
      distance += this.hit.distance;
      const material = surface.material;
      this.nearness = greatest(this.nearness, 1 - square(distance / reach));
      if (!isInsideClearGlass(surface)) {
        sum = add(sum, mul(this.reflectedLight(row, 1 - square(distance / reach), seed), passed));
      }
      const emission = surface.emission();
      if (max3(emission) > 0 && !job.indirectOnly) {
        const squaredClamp = wOf(scene.sources.emitters[emitterAt(surface)].position) * row.clampScale;
        sum = addScaled(sum, mul(emission, passed), PI * greatest(0, 1 - square(distance) / squaredClamp));
      }
      if (!material.seeThrough) break;
      passed = mul(passed, surfaceTransmittance(this.hit, direction, Passage.AllGlass));
      if (max3(passed) === 0) break;
      origin = surface.originToward(direction);
    }
    return sum;
  }
}

/** Cells of the tile, along one side of a block that shares its count of hits. */
const BLOCK_BITS = 2;
/** Hits are counted in fixed point, so that their sum does not depend on the order. */
const HIT_UNIT: f32 = 256;

/** `first` is 0 for the probe and 1 for the further rays. */
function sampleRow(job: NearFieldJob, tracer: NearTracer, row: Row, first: u32, count: i32): v128 {
  // Neighbours' directions interleave, so that the filter sees one even set. The further rays keep away from the
  // probe: two rays that met the same bright spot would show no variance, and leave a speck.
  const around = toUnit(row.phase + hash(job.seed) + (first << 31));
  const upward = secondPhase(row.cellX, row.cellY) + hash(job.seed + 1) + first * GOLDEN;
  let sum = zero();
  tracer.nearness = 0;
  for (let k = 0; k < count; k++) {
    const direction = cosineDirection(
      withW(row.normal, 0),
      toUnit(upward + u32(k) * GOLDEN),
      (f32(k) + around) / f32(count),
    );
    if (dot(direction, row.smoothNormal) <= 0) continue;
    const light = tracer.missingLight(row, direction, upward + u32(k));
    sum = add(sum, withW(light, square(brightness(light))));
  }
  return sum;
}

// @inline
function blockOf(job: NearFieldJob, row: Row): i32 {
  const tile = job.tile;
  const x = ((row.cellX - tile.left) & 0x3fff) >> BLOCK_BITS;
  const y = ((row.cellY - tile.top) & 0x3fff) >> BLOCK_BITS;
  return (y + 1) * job.blocksAcross + x + 1;
}

/** Traces the first ray of each row. Most find nothing, and show where no more are needed. */
export function probeNearField(job: NearFieldJob, item: i32): void {
  const tracer = NearTracer.prepare(job);
  for (let i = item * job.batch, end = min(i + job.batch, job.count); i < end; i++) {
    const row = job.rows[i];
    job.result[i] = ABSENT;
    if (!row.gathers || (isSet(job.tile) && !job.tile.isLit(row.cellX, row.cellY))) continue;
    job.result[i] = sampleRow(job, tracer, row, 0, 1);
    job.ownHits[i] = u8(least(255, tracer.nearness * HIT_UNIT));
    if (isSet(job.tile) && job.ownHits[i] > 0) reserve(job.blockHits.from(blockOf(job, row)), job.ownHits[i]);
  }
}

/** A row's own first ray has no say in how many more it gets, which keeps the result unbiased. */
function furtherRays(job: NearFieldJob, index: i32): i32 {
  if (!isSet(job.tile)) return i32(job.samples);
  const row = job.rows[index];
  const hits = job.blockHits.from(blockOf(job, row));
  const beside = hits[-1] + hits[1] + hits[-job.blocksAcross] + hits[job.blocksAcross];
  const nearness = f32((hits[0] - i32(job.ownHits[index])) * 4 + beside) / (HIT_UNIT * f32(8 << (2 * BLOCK_BITS)));
  return i32(job.samples * least(1, sqrt<f32>(nearness) * f32(job.tile.spacing)) + 0.4);
}

export function gatherNearField(job: NearFieldJob, item: i32): void {
  const tracer = NearTracer.prepare(job);
  for (let i = item * job.batch, end = min(i + job.batch, job.count); i < end; i++) {
    if (wOf(job.result[i]) < 0) continue;
    const count = furtherRays(job, i);
    if (count === 0) continue;
    const mean = scale(add(job.result[i], sampleRow(job, tracer, job.rows[i], 1, count)), f32(1) / f32(count + 1));
    // The directions are stratified, so the variance falls with the power 1.5 of their number.
    job.result[i] = withW(
      mean,
      greatest(wOf(mean) * 0.1, wOf(mean) - square(brightness(mean))) / (f32(count + 1) * sqrt<f32>(f32(count + 1))),
    );
  }
}
