// Samples the lobes that are left to paths, a block of pixels at a time. Each pixel takes a first sample or two, and
// then as many more as its neighbours' noise calls for. Its own have no say in that, which keeps the result unbiased.
import { Camera } from '../cameras/camera';
import { isSet, Records, Span } from '../core/arrays';
import { hashedLanes, hashPair, latticeOffsets, shifted, sobolPairs, uniform } from '../core/random';
import { greatest, least, safeSqrt, square } from '../core/scalar';
import { scratchRecord, scratchSpan, scratchZeros } from '../core/thread';
import {
  add,
  addScaled,
  brightness,
  div,
  dot,
  HUGE,
  INVERSE_PI,
  lengthSquared,
  max3,
  mul,
  PI,
  positive,
  splat,
  sub,
  vec3,
  withW,
  wOf,
  xOf,
  yOf,
  zero,
  zOf,
} from '../core/vector';
import { tentOffset } from '../core/warps';
import { keepsView } from '../lobes/lobe';
import { Walker } from '../shading/walker';
import { IrradianceCache } from './cache';
import { GlossTracer } from './gloss';
import { MAX_SPOTS } from './pixel';
import { isBroad, Routing, sampledAlbedo, sampledGroups } from './routing';
import { ABSENT, BROAD, EDGE, Tile } from './tile';

/** The rows whose gloss goes through their filter. That of the others goes straight to their cells. */
export enum Filtering {
  None,
  Broad,
  All,
}

@unmanaged
export class GlossJob {
  camera: Camera;
  tile: Tile;
  cache: IrradianceCache;
  routing: Routing;
  /** The side of an item's square of pixels. */
  block: i32;
  /** The samples of a pixel whose one sample deviates by as much as the picture is bright. */
  samples: f32;
  filtering: Filtering;
  transparent: bool;
  seed: u32;
}

const MAX_DEPTH = 256;
/** Pixels each way whose first samples tell a pixel's noise. */
const WINDOW = 3;
/** The most samples, over the job's. */
const MAX_EFFORT: f32 = 3;
/** Of those of a pixel of white gloss, the samples that are taken before its noise is known. */
const FIRST_SHARE: f32 = 0.2;
/** The denoisers do little for an edge, more for a smooth surface, and most for broad gloss on a plane. */
const SMOOTH_EXPOSURE: f32 = 0.7;
const BROAD_EXPOSURE: f32 = 0.2;
/** A row with this share of its pixel's gloss is worth some more tries to meet it. */
const MAJOR_ROW: f32 = 0.2;
/** In units of white. A brighter sample counts as this in the statistics, whose squares must stay finite. */
const MAX_VALUE: f32 = 1e9;
/** The relative variance that sums of equal samples can show. */
const ROUNDING: f32 = 1e-4;
const MAX_TRIES = 16;
const FEW_SAMPLES: f32 = 6;
/** Pixels whose gloss is filtered share the first points of a sequence, each with offsets of its own. */
const SHARED_POINTS = 32;
/** The width, in pixels, over which textures are filtered. */
const TEXTURE_WIDTH: f32 = 0.4;

/** Over a row's samples. Their light over their albedo is a ratio estimate, which the row's exact albedo then scales. */
@unmanaged
class RowSums {
  /** With the squared brightness, in units of white, in the spare lane. */
  light: v128;
  /** With the number of samples in the spare lane. */
  albedo: v128;
}

@unmanaged
class GlossSampler extends Walker {
  job: GlossJob;
  tracer: GlossTracer;
  points: Span<v128>;
  /** A typical radiance of white in this picture. */
  white: f32;

  // Of the current pixel.
  cell: i32;
  x: i32;
  y: i32;
  seed: u32;
  /** Its samples interleave with its neighbours'. */
  isInterleaved: bool;
  /** A bit for each of its rows that has met gloss which is not broad. */
  sharpRows: i32;
  /** The share of the samples that it needs, for the help that it gets from its neighbours. */
  exposure: f32;
  sums: Records<RowSums>;
  /** With v a sample's brightness over its albedo a, in units of white: the sums of a·v, a·v² and a. */
  moments: v128;

  static prepare(job: GlossJob): GlossSampler {
    const sampler = scratchRecord<GlossSampler>();
    sampler.equip();
    sampler.bsdf.carriesRadiance = true;
    sampler.job = job;
    sampler.tracer = GlossTracer.prepare(job.cache);
    sampler.white = job.cache.typical * INVERSE_PI + 1e-18;
    sampler.points = scratchSpan<v128>(2 * SHARED_POINTS);
    for (let i = 0; i < 2 * SHARED_POINTS; i++) sampler.points[i] = sobolPairs(i >> 1, job.seed + (i & 1));
    return sampler;
  }

  moveTo(x: i32, y: i32, sums: Records<RowSums>): void {
    const tile = this.job.tile;
    this.cell = y * tile.width + x;
    this.x = tile.left + x;
    this.y = tile.top + y;
    this.seed = hashPair(this.job.seed, this.y * this.job.camera.width + this.x);
    const traits = i32(tile.traits[this.cell]);
    this.isInterleaved =
      this.job.filtering === Filtering.All || (this.job.filtering === Filtering.Broad && (traits & BROAD) !== 0);
    this.sharpRows = 0;
    this.exposure = traits & EDGE ? 1 : traits & BROAD ? BROAD_EXPOSURE : SMOOTH_EXPOSURE;
    this.sums = sums;
    this.moments = zero();
  }

  /** The brightness of the pixel's gloss albedo, and of its diffuse one. */
  albedos(): v128 {
    const tile = this.job.tile;
    let sum = zero();
    let index = this.cell;
    do {
      sum = add(sum, vec3(brightness(tile.glossWeights[index]), brightness(tile.rows[index].weight) * PI, 0));
      index = tile.rows[index].next;
    } while (index !== 0);
    return sum;
  }

  /** Whether a row with much of this gloss albedo has no sample yet. */
  missesRow(albedo: f32): bool {
    const tile = this.job.tile;
    for (let index = this.cell, k = 0; k === 0 || index !== 0; index = tile.rows[index].next, k++) {
      if (wOf(this.sums[k].albedo) === 0 && brightness(tile.glossWeights[index]) > albedo * MAJOR_ROW) return true;
    }
    return false;
  }

  /** Interleaved samples suit the filter, but the network would take their pattern for detail. */
  @inline
  private numbers(index: i32, use: i32): v128 {
    if (!this.isInterleaved || index >= SHARED_POINTS) return sobolPairs(index, this.seed + use);
    return shifted(this.points[2 * index + use], latticeOffsets(this.x, this.y));
  }

  /** Takes the pixel's sample number `index`, at the first surface and at those that are followed to from there. */
  trace(index: i32): void {
    const surface = this.surface;
    const bsdf = this.bsdf;
    const film = sobolPairs(index, this.seed + 2);
    const x = f32(this.x) + 0.5 + tentOffset(xOf(film));
    const ray = this.leave(this.job.camera, x, f32(this.y) + 0.5 + tentOffset(yOf(film)), zOf(film), wOf(film));
    let origin = ray.origin;
    let direction = ray.direction;
    let width = ray.width;
    let weight = splat(1);
    let seesBackdrop = this.job.transparent;
    this.media = zero();
    for (let depth = 0; depth < MAX_DEPTH; depth++) {
      if (!this.travel(origin, direction, width * TEXTURE_WIDTH, ray.spread * TEXTURE_WIDTH)) return;
      const seed = hashPair(this.seed + 3 + depth, index);
      width += ray.spread * this.hit.distance;
      weight = this.attenuate(weight);
      const followed = this.job.routing.route(surface, bsdf);
      bsdf.keep(sampledGroups(followed));
      if (bsdf.keptAlbedo > 0) {
        this.tracer.media = this.media;
        this.tracer.seesBackdrop = seesBackdrop;
        const albedo = sampledAlbedo(bsdf, followed);
        const radiance = this.tracer.sample(
          surface,
          bsdf,
          albedo,
          this.numbers(index, 0),
          this.numbers(index, 1),
          seed,
        );
        this.record(mul(weight, radiance), mul(weight, albedo), width);
      }
      bsdf.keep(followed);
      if (!(bsdf.keptAlbedo > 0 && this.turn(hashedLanes(~seed)))) return;
      weight = mul(weight, this.scattered.weight);
      seesBackdrop = seesBackdrop && keepsView(this.scattered);
      origin = this.exit;
      this.cross();
      direction = this.scattered.direction;
    }
  }

  /** Credits a sample to the row that is most like the surface. */
  private record(light: v128, albedo: v128, footprint: f32): void {
    const tile = this.job.tile;
    const surface = this.surface;
    const value = least(MAX_VALUE, brightness(light) / this.white);
    const weight = brightness(albedo);
    if (!(brightness(light) < HUGE && weight > 1e-9)) return;
    let best = 0;
    let minCost = HUGE;
    for (let index = this.cell, k = 0; k === 0 || index !== 0; index = tile.rows[index].next, k++) {
      const row = tile.rows[index];
      const apart = lengthSquared(sub(row.position, surface.position)) / (square(footprint) * 16 + 1e-36);
      const cost = apart / (apart + 1) - dot(row.smoothNormal, surface.smoothNormal) * 2;
      if (cost >= minCost || max3(tile.glossWeights[index]) === 0) continue;
      minCost = cost;
      best = k;
    }
    if (!isBroad(surface, this.bsdf)) this.sharpRows |= 1 << best;
    const sums = this.sums[best];
    sums.light = add(sums.light, withW(light, square(value)));
    sums.albedo = add(sums.albedo, withW(albedo, 1));
    this.moments = add(this.moments, vec3(value, square(value) / weight, weight));
  }

  /** Writes the rows' gloss. `variance` is that of the pixel's. */
  store(variance: f32): void {
    const tile = this.job.tile;
    const cell = this.cell;
    let allLight = zero();
    let allAlbedo = zero();
    for (let k = 0; k < MAX_SPOTS; k++) {
      allLight = add(allLight, this.sums[k].light);
      allAlbedo = add(allAlbedo, this.sums[k].albedo);
    }
    const filtering = this.job.filtering;
    const sharpRows = filtering === Filtering.Broad ? this.sharpRows : filtering === Filtering.None ? -1 : 0;
    // Samples are not always credited to the right row, so many of them do better as one estimate for the whole pixel.
    const isPooled = sharpRows !== 0 && wOf(allAlbedo) >= FEW_SAMPLES;
    let sum = zero();
    for (let index = cell, k = 0; k === 0 || index !== 0; index = tile.rows[index].next, k++) {
      const isOwn = !isPooled && wOf(this.sums[k].albedo) > 0;
      const gloss = this.ratio(isOwn ? this.sums[k].light : allLight, isOwn ? this.sums[k].albedo : allAlbedo);
      if (sharpRows & (isOwn ? 1 << k : -1)) sum = add(sum, mul(gloss, tile.glossWeights[index]));
      else if (max3(tile.glossWeights[index]) > 0 && wOf(allAlbedo) > 0) tile.gloss[index] = gloss;
    }
    if (sharpRows === 0) return;
    tile.cells[cell] = add(tile.cells[cell], withW(sum, 0));
    if (isSet(tile.notes)) tile.notes[cell] = add(tile.notes[cell], f32x4(variance, 0, brightness(sum), 0));
  }

  /** Radiance over albedo, and its variance. One sample has no variance to show, so it is given a large one. */
  private ratio(light: v128, albedo: v128): v128 {
    const count = wOf(albedo);
    const squared = square(least(MAX_VALUE, brightness(light) / this.white));
    const variance = count > 1 ? greatest(0, wOf(light) * count - squared) / (count - 1) : squared;
    return withW(
      positive(div(light, add(albedo, splat(1e-12)))),
      variance * square(this.white / (brightness(albedo) + 1e-9)),
    );
  }
}

/** The sum of the moments of the pixels around (x, y) in a block. */
function momentsAround(moments: Span<v128>, width: i32, height: i32, x: i32, y: i32): v128 {
  let sum = zero();
  for (let v = max(0, y - WINDOW); v <= min(height - 1, y + WINDOW); v++) {
    for (let u = max(0, x - WINDOW); u <= min(width - 1, x + WINDOW); u++) {
      if (u !== x || v !== y) sum = add(sum, moments[v * width + u]);
    }
  }
  return sum;
}

/** Whether the samples all found the same light, as in a mirror that shows one lamp. The network could only spoil that. */
// @inline
function allAgree(moments: v128): bool {
  return yOf(moments) * zOf(moments) < square(xOf(moments)) * (1 + ROUNDING);
}

export function sampleGloss(job: GlossJob, item: i32): void {
  const tile = job.tile;
  const blocksAcross = (tile.width + job.block - 1) / job.block;
  const left = (item % blocksAcross) * job.block;
  const top = (item / blocksAcross) * job.block;
  const width = min(job.block, tile.width - left);
  const height = min(job.block, tile.height - top);
  const sampler = GlossSampler.prepare(job);
  const sums = changetype<Records<RowSums>>(scratchZeros<v128>(2 * MAX_SPOTS * width * height));
  const moments = scratchZeros<v128>(width * height);
  const counts = scratchZeros<i32>(width * height);
  const sharpRows = scratchSpan<i32>(width * height);

  for (let at = 0; at < width * height; at++) {
    sampler.moveTo(left + (at % width), top + at / width, sums.from(at * MAX_SPOTS));
    for (let index = sampler.cell, k = 0; k === 0 || index !== 0; index = tile.rows[index].next, k++)
      tile.gloss[index] = ABSENT;
    const albedo = xOf(sampler.albedos());
    if (albedo === 0 || !tile.isLit(sampler.x, sampler.y)) continue;
    const first = max(1, i32(job.samples * albedo * sampler.exposure * FIRST_SHARE));
    let count = 0;
    while (count < first || (count < MAX_TRIES && sampler.missesRow(albedo))) sampler.trace(count++);
    counts[at] = count;
    moments[at] = sampler.moments;
    sharpRows[at] = sampler.sharpRows;
  }

  for (let at = 0; at < width * height; at++) {
    let count = counts[at];
    if (count === 0) continue;
    sampler.moveTo(left + (at % width), top + at / width, sums.from(at * MAX_SPOTS));
    sampler.sharpRows = sharpRows[at];
    const albedos = sampler.albedos();
    const neighbours = momentsAround(moments, width, height, at % width, at / width);
    // A pixel with no glossy neighbours is taken to be as noisy as it is bright.
    const around = addScaled(neighbours, vec3(1, 2, 1), xOf(albedos));
    const mean = greatest(0, xOf(around) / zOf(around));
    const deviation = xOf(albedos) * safeSqrt(yOf(around) / zOf(around) - square(mean));
    // Error shows in proportion to the picture's brightness as well as to the pixel's own, so both count.
    const level = xOf(albedos) * mean + yOf(albedos) * 0.5 + 0.02;
    const allowed = sqrt<f32>(level) * greatest(1, level / 4);
    const need = deviation / allowed;
    const effort = least(MAX_EFFORT, least(need, sqrt<f32>(need))) * sampler.exposure;
    const wanted = i32(job.samples * effort + uniform(sampler.seed, 0));
    while (count < wanted) sampler.trace(count++);
    const isExact = zOf(neighbours) > 0 && allAgree(add(add(neighbours, moments[at]), sampler.moments));
    sampler.store(isExact ? 0 : square(deviation * sampler.white) / f32(count));
  }
}
