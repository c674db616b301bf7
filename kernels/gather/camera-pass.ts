// Makes the gather points of a tile, a block of pixels at a time, under a tent filter of radius 1.

import { Hit } from '../bvh/ray';
import { Camera } from '../cameras/camera';
import { copyRecord, isSet, Records, reserve, Span } from '../core/arrays';
import { hashPair, latticeOffsets } from '../core/random';
import { scene, scratchRecord, scratchRecords } from '../core/thread';
import { add, addScaled, brightness, max3, scale, withW, wOf, zero } from '../core/vector';
import { tentOffset } from '../core/warps';
import { IrradianceCache } from './cache';
import { CameraSampler } from './camera-sample';
import { highlights } from './gloss';
import { GlossBudget } from './gloss-budget';
import { MAX_SPOTS, Spot } from './pixel';
import { foldBroadGloss, PROBE_WIDTH, Probe } from './probe';
import { Clamp, cellTag } from './row';
import { areFewLights } from './sharp-shadows';
import { Tile } from './tile';

/** What a pixel sees that changes with the lights. */
export enum Sight {
  /** Nothing but its rows. */
  Rows,
  /** The gloss of one smooth surface. */
  Gloss,
  Sky,
  /** Several surfaces, or an even lamp. */
  Mixed,
  /** The edge of a lamp or of the sky. */
  SourceEdge,
}

@unmanaged
export class CameraJob {
  camera: Camera;
  tile: Tile;
  cache: IrradianceCache;
  clamp: Clamp;
  /** The side of an item's square of pixels. */
  block: i32;
  /** The further rows that a block may make, for each of its pixels. */
  spareRows: i32;
  /** For a pixel on an edge: 4, 8 or 16. */
  edgeSamples: i32;
  glossSamples: f32;
  /** Takes plain pixels from their centres alone. */
  skipCorners: bool;
  transparent: bool;
  seed: u32;
  /** If set, gloss is left to `relightCamera`, which gets each cell's `Sight` and the hit at its centre. */
  sights: Span<u8>;
  hits: Records<Hit>;
}

/** With these weights and their own blur, five probes have about the tent's variance. */
const CENTRE_WEIGHT: f32 = 0.55;
const CORNER_WEIGHT: f32 = (1 - CENTRE_WEIGHT) / 4;

/**
 * Sixteen points with a row and a column each, in four centred groups of four quarter turns.
 * Each hexadecimal digit is one coordinate of a group's first point, in 32nds.
 */
const PATTERN: u32 = 0x917f3bd5;

@unmanaged
export class Block {
  job: CameraJob;
  sampler: CameraSampler;
  /** Both grids are `stride` wide. The centres have a border of one pixel. */
  centres: Records<Probe>;
  corners: Records<Probe>;
  stride: i32;
  /** Its cells in the tile. */
  left: i32;
  top: i32;
  width: i32;
  height: i32;

  static prepare(job: CameraJob, item: i32): Block {
    const tile = job.tile;
    const blocksAcross = (tile.width + job.block - 1) / job.block;
    const block = scratchRecord<Block>();
    block.job = job;
    block.left = (item % blocksAcross) * job.block;
    block.top = (item / blocksAcross) * job.block;
    block.width = min(job.block, tile.width - block.left);
    block.height = min(job.block, tile.height - block.top);
    block.sampler = CameraSampler.prepare(job.camera, job.cache, job.seed);
    block.sampler.transparent = job.transparent;
    block.sampler.budget = GlossBudget.create(block.width, job.glossSamples, job.cache.typical);
    return block;
  }

  /** For a cell of the tile, which may make so many gather points. */
  @inline
  beginPixel(x: i32, y: i32, spots: i32): void {
    const sampler = this.sampler;
    const filmX = this.job.tile.left + x;
    const filmY = this.job.tile.top + y;
    sampler.seed = hashPair(this.job.seed, filmY * this.job.camera.width + filmX);
    sampler.glossTracer.offsets = latticeOffsets(filmX, filmY);
    sampler.samplesGloss = this.job.tile.isLit(filmX, filmY);
    sampler.seesSource = false;
    sampler.budget.moveTo(x - this.left);
    sampler.pixel.begin(spots);
  }

  @inline
  learnGloss(): void {
    const spot = this.sampler.pixel.spots[0];
    if (this.sampler.pixel.count === 0 || spot.glossCount === 0) return;
    const count = f32(spot.glossCount);
    this.sampler.budget.learn(brightness(spot.glossSum) / count, wOf(spot.glossSum) / count);
  }

  /** Probe `k` of the pixel whose centre is probe `at`: the centre, then the corners. */
  @inline
  probe(at: i32, k: i32): Probe {
    if (k === 0 || this.job.skipCorners) return this.centres[at];
    return this.corners[at + (k & 1) + ((k - 1) >> 1) * this.stride];
  }

  /** Fills the sampler's pixel. Returns the number of samples that it sums. */
  shade(at: i32, x: i32, y: i32): i32 {
    const centre = this.centres[at];
    const stride = this.stride;
    let smooth: bool = true;
    let shadows = 0;
    for (let k = 1; k <= 4; k++) {
      const corner = this.probe(at, k);
      const beside = this.centres[at + (k < 3 ? 2 * k - 3 : (2 * k - 7) * stride)];
      const across = this.centres[at + (2 * (k & 1) - 1) + (k < 3 ? -stride : stride)];
      // The tent barely reaches the diagonal neighbours, so they count only where a lamp or the sky begins.
      const glares = across.signature !== centre.signature && max3(add(across.radiance, centre.radiance)) > 0;
      smooth = smooth && centre.matches(corner) && centre.matches(beside) && !glares;
      smooth = smooth && corner.specular === centre.specular;
      shadows |= (corner.shadows ^ centre.shadows) | (beside.shadows ^ centre.shadows);
    }
    if (!smooth || shadows !== 0 || centre.specular)
      return this.supersample(x, y, smooth && shadows === 0, shadows !== 0);
    this.blendProbes(at);
    return 1;
  }

  private blendProbes(at: i32): void {
    const pixel = this.sampler.pixel;
    const centre = this.centres[at];
    let radiance = zero();
    let diffuse = zero();
    let gloss = zero();
    let normal = zero();
    for (let k = 0; k <= 4; k++) {
      const probe = this.probe(at, k);
      const weight = k === 0 ? CENTRE_WEIGHT : CORNER_WEIGHT;
      radiance = addScaled(radiance, probe.radiance, weight);
      diffuse = addScaled(diffuse, probe.diffuse, weight);
      gloss = addScaled(gloss, probe.glossWeight, weight);
      normal = add(normal, probe.normal);
    }
    if (centre.signature < 0 && this.job.transparent) return;
    pixel.radiance = withW(radiance, 1);
    if (!(max3(add(diffuse, gloss)) > 0)) return;
    const spot = pixel.spotFor(centre.position, centre.smoothNormal, 1, 0, false);
    spot.addDiffuse(diffuse, normal);
    spot.glossWeight = gloss;
    if (max3(gloss) > 0 && !isSet(this.job.sights)) this.shadeGloss(at, spot);
  }

  /** Spreads the gloss samples over the probes, so that more samples also smooth the highlights. */
  private shadeGloss(at: i32, spot: Spot): void {
    const sampler = this.sampler;
    const samples = max(1, i32(sampler.budget.quota(brightness(spot.glossWeight), brightness(spot.diffuse)) + 0.5));
    const probes = samples < 5 || this.job.skipCorners ? 1 : 5;
    for (let k = 0; k < probes; k++) {
      const probe = this.probe(at, k);
      const own = (samples - k + probes - 1) / probes;
      this.shadeHit(probe.hit, probe.direction, wOf(probe.position) * PROBE_WIDTH, spot, own, 1 / f32(probes));
    }
  }

  /** Takes so many samples of the gloss at a hit, and adds a `share` of its highlights. */
  shadeHit(hit: Hit, direction: v128, width: f32, spot: Spot, samples: i32, share: f32): void {
    const sampler = this.sampler;
    if (!sampler.samplesGloss && sampler.shadows.count === 0) return;
    sampler.surface.locate(hit, direction, width);
    sampler.bsdf.prepare(sampler.surface);
    foldBroadGloss(sampler.bsdf);
    if (sampler.isolate().roughAlbedo === 0) return;
    if (sampler.shadows.count > 0) sampler.pixel.addLight(scale(highlights(sampler.surface, sampler.bsdf), share));
    for (let sample = 0; sample < samples && sampler.samplesGloss; sample++) sampler.sampleGloss(spot);
  }

  /** Adds sample `i` of the pattern to the pixel at (x, y) on the film. */
  traceSample(x: i32, y: i32, i: i32): void {
    const digits = PATTERN >> (8 * (i >> 2));
    const first = f32(digits & 15) * (i & 2 ? f32(-1.0 / 32) : f32(1.0 / 32));
    const second = f32((digits >> 4) & 15) * (i & 2 ? f32(-1.0 / 32) : f32(1.0 / 32));
    const dx = tentOffset(0.5 + (i & 1 ? -second : first));
    const dy = tentOffset(0.5 + (i & 1 ? first : second));
    this.sampler.trace(f32(x) + 0.5 + dx, f32(y) + 0.5 + dy, i);
  }

  /** Of the pixel that has just been shaded with so many samples. */
  sight(centre: Probe, samples: i32): Sight {
    const pixel = this.sampler.pixel;
    if (this.sampler.seesSource) return samples > 4 ? Sight.SourceEdge : Sight.Mixed;
    if (samples === 1 && max3(pixel.radiance) > 0) return centre.signature < 0 ? Sight.Sky : Sight.Mixed;
    for (let i = 0; i < pixel.count; i++) {
      if (max3(pixel.spots[i].glossWeight) > 0) return samples === 1 ? Sight.Gloss : Sight.Mixed;
    }
    return Sight.Rows;
  }

  /** On a `smooth` mirror or pane, it stops after the first four samples if they all meet the same things. */
  private supersample(x: i32, y: i32, smooth: bool, splitShadows: bool): i32 {
    const sampler = this.sampler;
    const most = this.job.edgeSamples;
    sampler.splitShadows = splitShadows;
    sampler.glossRate = smooth ? 0.25 : 1 / f32(most);
    sampler.textureWidth = smooth || most === 4 ? 0.45 : 0.25;
    let signature: u32 = 0;
    let spots = 0;
    for (let i = 0; i < most; i++) {
      if (i === 4 && smooth) return 4;
      this.traceSample(x, y, i);
      smooth = smooth && (i === 0 || (sampler.signature === signature && sampler.pixel.count === spots));
      signature = sampler.signature;
      spots = sampler.pixel.count;
    }
    return most;
  }

  store(cell: i32, tag: i32, share: f32): void {
    const tile = this.job.tile;
    const pixel = this.sampler.pixel;
    const further = pixel.count > 1 ? reserve(tile.rowCount, pixel.count - 1) : 0;
    tile.cells[cell] = scale(pixel.radiance, share);
    if (pixel.count === 0) tile.rows[cell].clear();
    for (let i = 0; i < max(1, pixel.count); i++) {
      const row = i === 0 ? cell : further + i - 1;
      if (i < pixel.count)
        pixel.store(i, tile.rows[row], tag, i + 1 < pixel.count ? further + i : 0, share, this.job.clamp);
      pixel.storeGloss(i, tile, row, share);
    }
  }
}

/** Among many point lights, picks those that dominate at four points of a block. */
function chooseSharpShadows(sampler: CameraSampler, left: f32, top: f32, width: f32, height: f32): void {
  const camera = sampler.camera;
  for (let i = 0; i < 4 && scene.sources.pointCount > 0 && !areFewLights(); i++) {
    const x = left + width * (i & 1 ? 0.75 : 0.25);
    const y = top + height * (i & 2 ? 0.75 : 0.25);
    const ray = sampler.leave(camera, x, y);
    if (!sampler.advance(ray.origin, ray.direction, 1, 0)) continue;
    sampler.vertex.set(sampler.surface, sampler.bsdf);
    sampler.shadows.addStrongest(sampler.vertex, scene.sources.tree.roots[0], 1);
  }
}

export function traceCamera(job: CameraJob, item: i32): void {
  const tile = job.tile;
  const block = Block.prepare(job, item);
  const sampler = block.sampler;
  const left = block.left;
  const top = block.top;
  const width = block.width;
  const height = block.height;
  chooseSharpShadows(sampler, f32(tile.left + left), f32(tile.top + top), f32(width), f32(height));
  block.stride = width + 2;
  block.centres = scratchRecords<Probe>(block.stride * (height + 2));
  block.corners = scratchRecords<Probe>(block.stride * (height + 2));

  for (let y = 0, at = 0; y < height + 2; y++) {
    for (let x = 0; x < block.stride; x++, at++) {
      const filmX = f32(tile.left + left + x - 1);
      const filmY = f32(tile.top + top + y - 1);
      block.centres[at].trace(
        sampler,
        sampler.shadows,
        job.camera,
        filmX + 0.5,
        filmY + 0.5,
        job.skipCorners ? 1 : PROBE_WIDTH,
      );
      if (x > 0 && y > 0 && !job.skipCorners)
        block.corners[at].trace(sampler, sampler.shadows, job.camera, filmX, filmY, PROBE_WIDTH);
    }
  }

  let spare = 0;
  for (let y = top; y < top + height; y++) {
    for (let x = left; x < left + width; x++) {
      const filmX = tile.left + x;
      const filmY = tile.top + y;
      spare += job.spareRows;
      block.beginPixel(x, y, min(MAX_SPOTS, 1 + spare));
      if (isSet(job.sights)) sampler.samplesGloss = false;
      const at = (y - top + 1) * block.stride + x - left + 1;
      const cell = y * tile.width + x;
      const samples = block.shade(at, filmX, filmY);
      block.store(cell, cellTag(filmX, filmY), f32(1) / f32(samples));
      block.learnGloss();
      if (isSet(job.sights)) {
        job.sights[cell] = u8(block.sight(block.centres[at], samples));
        copyRecord(job.hits[cell], block.centres[at].hit);
      }
      spare -= max(0, sampler.pixel.count - 1);
    }
  }
}
