// Makes the gather points of a tile, a block of pixels at a time, under a tent filter of radius 1.

import { Camera } from '../cameras/camera';
import { isSet, none, Records, reserve } from '../core/arrays';
import { hashPair, sobolPairs } from '../core/random';
import { greatest, least } from '../core/scalar';
import { scene, scratchRecord, scratchRecords } from '../core/thread';
import { add, addScaled, brightness, HUGE, max3, scale, withW, wOf, xOf, yOf, zero, zOf } from '../core/vector';
import { tentOffset } from '../core/warps';
import { CameraSampler } from './camera-sample';
import { LensPass } from './lens-pass';
import { MAX_SPOTS } from './pixel';
import { PROBE_WIDTH, Probe } from './probe';
import { Routing } from './routing';
import { Clamp, cellTag } from './row';
import { areFewLights } from './sharp-shadows';
import { BROAD, EDGE, SOURCE, Tile, WANTED } from './tile';

@unmanaged
export class CameraJob {
  camera: Camera;
  tile: Tile;
  routing: Routing;
  clamp: Clamp;
  /** The side of an item's square of pixels. */
  block: i32;
  /** The further rows that a block may make, for each of its pixels. */
  spareRows: i32;
  /** For a pixel on an edge. */
  edgeSamples: i32;
  /** If above 0, a plain pixel takes so many samples instead of its probes, and all samples fall by chance. */
  randomSamples: i32;
  /** On an edge, gather points lie at samples drawn by chance. */
  drawsSpots: bool;
  /** A typical radiance of white in this picture. */
  white: f32;
  /** Takes plain pixels from their centres alone. */
  skipCorners: bool;
  transparent: bool;
  seed: u32;
}

/** With these weights and their own blur, five probes have about the tent's variance. */
const CENTRE_WEIGHT: f32 = 0.55;
const CORNER_WEIGHT: f32 = (1 - CENTRE_WEIGHT) / 4;

/**
 * Sixteen points with a row and a column each, in four centred groups of four quarter turns.
 * Each hexadecimal digit is one coordinate of a group's first point, in 32nds.
 */
const PATTERN: u32 = 0x917f3bd5;
const PATTERN_SIZE = 16;
/** Where one sample sees so many times white more than another, each would show as a step; so there are more of them. */
const GLARE: f32 = 4;
const GLARE_EFFORT = 8;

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
  /** Those found for the current pixel. */
  traits: i32;

  static prepare(job: CameraJob, item: i32): Block {
    const tile = job.tile;
    const blocksAcross = (tile.width + job.block - 1) / job.block;
    const block = scratchRecord<Block>();
    block.job = job;
    block.left = (item % blocksAcross) * job.block;
    block.top = (item / blocksAcross) * job.block;
    block.width = min(job.block, tile.width - block.left);
    block.height = min(job.block, tile.height - block.top);
    block.sampler = CameraSampler.prepare(job.camera, job.routing);
    block.sampler.transparent = job.transparent;
    return block;
  }

  /** For a cell of the tile, which may make so many gather points. */
  @inline
  beginPixel(x: i32, y: i32, spots: i32): void {
    const sampler = this.sampler;
    const filmX = this.job.tile.left + x;
    const filmY = this.job.tile.top + y;
    sampler.seed = hashPair(this.job.seed, filmY * this.job.camera.width + filmX);
    sampler.pixel.begin(spots);
  }

  /** Whether one of its pixels within one of this cell of the tile is wanted. */
  isNeeded(x: i32, y: i32): bool {
    const tile = this.job.tile;
    for (let v = max(this.top, y - 1); v < min(this.top + this.height, y + 2); v++) {
      for (let u = max(this.left, x - 1); u < min(this.left + this.width, x + 2); u++) {
        if (tile.traits[v * tile.width + u] & WANTED) return true;
      }
    }
    return false;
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
      const step = abs<f32>(brightness(corner.radiance) - brightness(centre.radiance));
      smooth =
        smooth && corner.specular === centre.specular && step <= (this.job.white + brightness(centre.radiance)) * 0.5;
      shadows |= (corner.shadows ^ centre.shadows) | (beside.shadows ^ centre.shadows);
    }
    smooth = smooth && shadows === 0;
    if (smooth && centre.broad && !centre.specular) this.traits |= BROAD;
    if (!smooth || centre.specular || this.job.randomSamples > 0) return this.supersample(x, y, smooth, shadows !== 0);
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
    spot.add(centre.position, centre.smoothNormal, normal, diffuse, gloss, false);
  }

  /** Adds sample `i` to the pixel at (x, y) on the film. */
  private traceSample(x: i32, y: i32, i: i32): void {
    const job = this.job;
    let point: v128;
    if (job.randomSamples > 0) point = sobolPairs(i, ~this.sampler.seed);
    else if (i >= PATTERN_SIZE) point = sobolPairs(i, job.seed);
    else {
      const digits = PATTERN >> (8 * (i >> 2));
      const first = f32(digits & 15) * (i & 2 ? f32(-1.0 / 32) : f32(1.0 / 32));
      const second = f32((digits >> 4) & 15) * (i & 2 ? f32(-1.0 / 32) : f32(1.0 / 32));
      point = f32x4(0.5 + (i & 1 ? -second : first), 0.5 + (i & 1 ? first : second), 0.5, 0.5);
    }
    const filmX = f32(x) + 0.5 + tentOffset(xOf(point));
    this.sampler.trace(filmX, f32(y) + 0.5 + tentOffset(yOf(point)), zOf(point), wOf(point), i);
  }

  /** A `smooth` pixel stops after its first samples if they all meet the same things. Returns their number. */
  supersample(x: i32, y: i32, smooth: bool, splitShadows: bool): i32 {
    const job = this.job;
    const sampler = this.sampler;
    const pixel = sampler.pixel;
    const few = max(4, job.randomSamples);
    sampler.splitShadows = splitShadows;
    sampler.drawsSpots = job.drawsSpots && !smooth;
    sampler.textureWidth = f32(0.9) / sqrt<f32>(f32(smooth ? few : job.edgeSamples));
    let signature: u32 = 0;
    let spots = 0;
    let dimmest = HUGE;
    let brightest: f32 = 0;
    let count = 0;
    for (let wanted = job.edgeSamples; count < wanted && !(smooth && count === few); ) {
      const before = brightness(pixel.radiance);
      this.traceSample(x, y, count);
      smooth = smooth && (count === 0 || (sampler.signature === signature && pixel.count === spots));
      signature = sampler.signature;
      spots = pixel.count;
      dimmest = least(dimmest, brightness(pixel.radiance) - before);
      brightest = greatest(brightest, brightness(pixel.radiance) - before);
      if (brightest > GLARE * (dimmest + job.white)) wanted = job.edgeSamples * (job.skipCorners ? 2 : GLARE_EFFORT);
      count++;
    }
    if (!smooth) this.traits |= EDGE;
    return count;
  }

  store(cell: i32, tag: i32, share: f32): void {
    const tile = this.job.tile;
    const pixel = this.sampler.pixel;
    const further = pixel.count > 1 ? reserve(tile.rowCount, pixel.count - 1) : 0;
    tile.cells[cell] = scale(pixel.radiance, share);
    tile.traits[cell] = u8(this.traits | (max3(pixel.radiance) > 0 ? SOURCE : 0));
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

  const centreWidth: f32 = job.skipCorners ? 1 : PROBE_WIDTH;
  for (let y = 0, at = 0; y < height + 2; y++) {
    for (let x = 0; x < block.stride; x++, at++) {
      if (job.randomSamples > 0 && !block.isNeeded(left + x - 1, top + y - 1)) continue;
      const filmX = f32(tile.left + left + x - 1);
      const filmY = f32(tile.top + top + y - 1);
      block.centres[at].trace(sampler, sampler.shadows, job.routing, job.camera, filmX + 0.5, filmY + 0.5, centreWidth);
      if (x > 0 && y > 0 && !job.skipCorners) {
        block.corners[at].trace(sampler, sampler.shadows, job.routing, job.camera, filmX, filmY, PROBE_WIDTH);
      }
    }
  }

  const lens = job.camera.aperture > 0 ? LensPass.survey(block) : none<LensPass>();
  let spare = 0;
  for (let y = top; y < top + height; y++) {
    for (let x = left; x < left + width; x++) {
      const filmX = tile.left + x;
      const filmY = tile.top + y;
      const cell = y * tile.width + x;
      spare += job.spareRows;
      block.beginPixel(x, y, min(MAX_SPOTS, 1 + spare));
      block.traits = tile.traits[cell];
      let samples = 1;
      if (block.traits && isSet(lens) && lens.isBlurred(x, y)) samples = lens.shade(x, y);
      else if (block.traits) samples = block.shade((y - top + 1) * block.stride + x - left + 1, filmX, filmY);
      block.store(cell, cellTag(filmX, filmY), f32(1) / f32(samples));
      spare -= max(0, sampler.pixel.count - 1);
    }
  }
}
