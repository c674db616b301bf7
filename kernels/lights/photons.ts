// Instant radiosity (Keller 1997). Roulette and splitting give all VPLs about the same flux times importance.
import { copyRecord, Records, reserve, Span } from '../core/arrays';
import { hashPair, sobolPairs, uniform } from '../core/random';
import { clamp, greatest, least } from '../core/scalar';
import { scratchRecord, scratchRecords } from '../core/thread';
import { brightness, mul, scale, tagOf, withW, wOf } from '../core/vector';
import { DensityGrid } from '../gather/grid';
import { Importance } from '../gather/importance';
import { Walker } from '../shading/walker';
import { DIMENSIONS, Emission, EmissionGuide } from './emission';
import { peakOverDiffuse, shapeVpl } from './kinds/bounce';
import { Light } from './light';

/** What one trial path did, for the guide to learn from. */
@unmanaged
export class TrialPath {
  /** The sum of reflected flux times importance. */
  score: f32;
  flux: f32;
  rays: f32;
  channel: f32;
}

@unmanaged
export class PhotonJob {
  guide: EmissionGuide;
  importance: Importance;
  seed: u32;
  /** Paths for each item, and the item that this run starts at. */
  batch: i32;
  firstItem: i32;
  /** Trials only: a record and the guided numbers for each path. */
  trials: Records<TrialPath>;
  trialNumbers: Span<f32>;
  /** The flux times importance of a VPL, before division by the number of paths. */
  target: f32;
  /** VPLs in the order in which items finish, and how many are there. */
  pool: Records<Light>;
  poolSize: i32;
  pooled: Span<i32>;
  /** For each item, its first VPL in the pool and their number. */
  starts: Span<i32>;
  counts: Span<i32>;
  /** The most VPLs of one item. */
  itemCapacity: i32;
}

@unmanaged
class Photon {
  origin: v128;
  direction: v128;
  flux: v128;
  depth: i32;
  /** Picks its random sequence, which differs between the branches of a split. */
  seed: u32;
  /** That of the surface it left: what that surface sees matters too. */
  importance: f32;
}

const MAX_DEPTH = 512;
const MAX_SPLIT: f32 = 8;
const MAX_PENDING = 64;
const MOST_CLAMP_GROWTH: f32 = 25;
/** Textures are read as blurred as this angle makes them, which evens out the VPLs' colours. */
const SPREAD: f32 = 0.02;

@unmanaged
class PhotonTracer extends Walker {
  job: PhotonJob;
  emission: Emission;
  pending: Records<Photon>;
  vpls: Records<Light>;
  vplCount: i32;
  score: f32;
  rays: i32;

  static prepare(job: PhotonJob): PhotonTracer {
    const tracer = scratchRecord<PhotonTracer>();
    tracer.equip();
    tracer.job = job;
    tracer.emission = Emission.create(job.guide);
    tracer.pending = scratchRecords<Photon>(MAX_PENDING + i32(MAX_SPLIT) + 1);
    tracer.vpls = scratchRecords<Light>(job.itemCapacity);
    tracer.vplCount = 0;
    return tracer;
  }

  trace(path: u32): void {
    const first = this.pending[0];
    this.emission.draw(path, this.job.seed);
    first.origin = this.emission.origin;
    first.direction = this.emission.direction;
    first.flux = this.emission.flux;
    first.depth = 0;
    first.importance = 0;
    first.seed = this.job.seed + 2;
    this.score = 0;
    this.rays = 0;
    for (let count = i32(brightness(first.flux) > 0); count > 0; this.rays++) count = this.step(path, count - 1);
  }

  /** Takes the photon at `count` one surface further. Returns how many are then pending. */
  private step(path: u32, count: i32): i32 {
    const photon = this.pending[count];
    const depth = photon.depth;
    const seed = photon.seed;
    const surface = this.surface;
    const bsdf = this.bsdf;
    if (depth > MAX_DEPTH || !this.advance(photon.origin, photon.direction, 0, SPREAD)) return count;
    const flux = surface.attenuate(photon.flux);
    // Shading normals would make or lose energy on a path that starts at the light.
    bsdf.diffuseNormal = surface.geometricNormal;

    // Gloss and mirrors send their share into the VPL too, so caustics keep their energy and rough direction, and lose their shape.
    const reflected = mul(flux, bsdf.reflectance);
    const insideGlass = !surface.front && surface.material.transmission > 0 && !surface.material.thin;
    const importance = this.job.importance.at(surface);
    const worth: f32 = insideGlass ? 0 : brightness(reflected) * greatest(importance, photon.importance * 0.5);
    const wanted = worth / this.job.target;
    this.score += worth;
    if (uniform(seed, path) < wanted) this.deposit(scale(flux, 1 / least(1, wanted)), uniform(seed + 1, path));

    const albedo = brightness(mul(flux, bsdf.diffuse)) / brightness(flux) + bsdf.roughAlbedo + bsdf.deltaAlbedo;
    const plain = least(depth < 32 ? 1 : 0.98, albedo);
    const children = count < MAX_PENDING ? greatest(plain, least(MAX_SPLIT, wanted * 0.5)) : plain;
    let random = sobolPairs(path, seed);
    for (let child = 0, total = i32(children + wOf(random)); child < total; child++) {
      const childSeed = hashPair(seed, child);
      if (child > 0) random = sobolPairs(path, childSeed + 1);
      if (!this.turn(random)) continue;
      assert(count <= MAX_PENDING + i32(MAX_SPLIT), 'there is room for the photon');
      const next = this.pending[count];
      next.origin = this.exit;
      next.direction = this.scattered.direction;
      next.flux = scale(mul(flux, this.scattered.weight), 1 / children);
      next.depth = depth + 1;
      next.seed = childSeed;
      next.importance = importance;
      count += i32(brightness(next.flux) > 0);
    }
    return count;
  }

  @inline
  private deposit(flux: v128, pick: f32): void {
    if (this.vplCount === this.job.itemCapacity) return;
    const vpl = this.vpls[this.vplCount];
    shapeVpl(vpl, this.surface, this.bsdf, flux, pick);
    this.vplCount += i32(wOf(vpl.intensity) < 1e30);
  }
}

/** The job's `target` is infinite, so that paths neither split nor leave VPLs. */
export function tryPhotons(job: PhotonJob, item: i32): void {
  const tracer = PhotonTracer.prepare(job);
  for (let path = item * job.batch, end = path + job.batch; path < end; path++) {
    tracer.trace(path);
    const trial = job.trials[path];
    trial.score = tracer.score;
    trial.flux = brightness(tracer.emission.flux);
    trial.rays = f32(tracer.rays);
    trial.channel = f32(tracer.emission.channel);
    for (let i = 0; i < DIMENSIONS; i++) job.trialNumbers[path * DIMENSIONS + i] = tracer.emission.numbers[i];
  }
}

export function tracePhotons(job: PhotonJob, offset: i32): void {
  const item = job.firstItem + offset;
  const tracer = PhotonTracer.prepare(job);
  for (let path = item * job.batch, end = path + job.batch; path < end; path++) tracer.trace(path);
  const count = tracer.vplCount;
  const start = reserve(job.pooled, count);
  job.starts[item] = start;
  job.counts[item] = count;
  if (start + count > job.poolSize) return;
  for (let i = 0; i < count; i++) copyRecord(job.pool[start + i], tracer.vpls[i]);
}

@unmanaged
export class CollectJob {
  photons: PhotonJob;
  grid: DensityGrid;
  /** Where each item's VPLs go. */
  lights: Records<Light>;
  places: Span<i32>;
  inversePaths: f32;
  squaredClamp: f32;
  /** A brighter VPL would show as a spot, so it is clamped further out. That light is lost, but such VPLs are rare. */
  heavy: f32;
}

export function countPhotons(job: CollectJob, item: i32): void {
  const vpls = job.photons.pool.from(job.photons.starts[item]);
  for (let i = 0; i < job.photons.counts[item]; i++) job.grid.count(vpls[i].position, vpls[i].normal);
}

/** Puts an item's VPLs where its number says, whichever thread finished first. */
export function collectPhotons(job: CollectJob, item: i32): void {
  const vpls = job.photons.pool.from(job.photons.starts[item]);
  for (let i = 0; i < job.photons.counts[item]; i++) {
    const light = job.lights[job.places[item] + i];
    const intensity = scale(vpls[i].intensity, job.inversePaths);
    light.position = withW(
      vpls[i].position,
      job.squaredClamp *
        clamp(wOf(vpls[i].intensity) / (job.heavy * peakOverDiffuse(tagOf(vpls[i].normal))), 1, MOST_CLAMP_GROWTH),
    );
    light.normal = vpls[i].normal;
    light.intensity = withW(intensity, greatest(1e-37, wOf(intensity)));
  }
}
