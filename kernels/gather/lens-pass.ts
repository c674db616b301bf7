// Depth of field in the camera pass. A few pilot samples through the lens tell which pixels of a block are blurred, and
// how many samples each needs. The pilots are not part of the picture, which keeps it unbiased.
import { Records } from '../core/arrays';
import { sobolPairs } from '../core/random';
import { clamp, greatest, least, safeSqrt, square } from '../core/scalar';
import { scratchRecord, scratchRecords } from '../core/thread';
import { add, brightness, HUGE, lengthSquared, scale, vec3, wOf, xOf, yOf, zero, zOf } from '../core/vector';
import { tentOffset } from '../core/warps';
import { Block } from './camera-pass';
import { MAX_SPOTS } from './pixel';
import { BLURRED, GLARING, SOFT } from './tile';

const PILOTS = 2;
/** Pixels each way whose pilots count for a pixel. */
const WINDOW = 3;
/** A circle of confusion of a smaller radius, in pixels, adds under 10% to the width of the pixel filter. */
export const MIN_BLUR: f32 = 0.35;
/** From this radius on, a blur is wider than that of `softenLine`. */
const SOFT_BLUR: f32 = 2;
/** The samples of a pixel, over those of an edge: for each unit of relative deviation, and at the least and the most. */
const EFFORT: f32 = 4;
const MIN_EFFORT: f32 = 0.25;
const MAX_EFFORT: f32 = 16;
/** Differences in facing and in coverage make noise too, about so much beside those in brightness. */
const SHAPE_VARIANCE: f32 = 0.25;

/** Sums over pilot samples. */
@unmanaged
class Pilots {
  /** Of 1, of the brightness in units of white, and of its square. */
  moments: v128;
  normal: v128;
  /** The greatest, and the least at a first surface. */
  blur: f32;
  leastBlur: f32;
  /** The sharp lights that are hidden from some of them, and from all. */
  someShadows: i32;
  allShadows: i32;

  clear(): void {
    this.moments = this.normal = zero();
    this.blur = 0;
    this.leastBlur = HUGE;
    this.someShadows = 0;
    this.allShadows = -1;
  }

  @inline
  add(moments: v128, normal: v128, blur: f32, leastBlur: f32, someShadows: i32, allShadows: i32): void {
    this.moments = add(this.moments, moments);
    this.normal = add(this.normal, normal);
    this.blur = greatest(this.blur, blur);
    this.leastBlur = least(this.leastBlur, leastBlur);
    this.someShadows |= someShadows;
    this.allShadows &= allShadows;
  }

  /** Of one sample, weighed as the gloss pass weighs it. */
  get deviation(): f32 {
    const share = f32(1) / xOf(this.moments);
    const mean = yOf(this.moments) * share;
    const variance = (zOf(this.moments) * share - square(mean)) / ((mean + 0.05) * greatest(1, mean));
    return safeSqrt(variance + (1 - lengthSquared(scale(this.normal, share))) * SHAPE_VARIANCE);
  }
}

@unmanaged
export class LensPass {
  block: Block;
  /** For each pixel of the block. */
  pilots: Records<Pilots>;
  /** Those around the current pixel. */
  around: Pilots;
  glares: bool;

  static survey(block: Block): LensPass {
    const pass = scratchRecord<LensPass>();
    pass.block = block;
    pass.pilots = scratchRecords<Pilots>(block.width * block.height);
    pass.around = scratchRecord<Pilots>();
    block.sampler.splitShadows = true;
    block.sampler.drawsSpots = false;
    block.sampler.textureWidth = 0.5;
    for (let at = 0; at < block.width * block.height; at++) {
      const x = block.left + (at % block.width);
      const y = block.top + at / block.width;
      pass.pilots[at].clear();
      for (let i = 0; i < PILOTS && block.isNeeded(x, y); i++) pass.tracePilot(pass.pilots[at], x, y, i);
    }
    return pass;
  }

  /** For a cell of the tile. */
  private trace(x: i32, y: i32, index: i32): void {
    const tile = this.block.job.tile;
    const sampler = this.block.sampler;
    const point = sobolPairs(index, ~sampler.seed);
    const filmX = f32(tile.left + x) + 0.5 + tentOffset(xOf(point));
    sampler.trace(filmX, f32(tile.top + y) + 0.5 + tentOffset(yOf(point)), zOf(point), wOf(point), index);
  }

  private tracePilot(pilots: Pilots, x: i32, y: i32, index: i32): void {
    const sampler = this.block.sampler;
    const pixel = sampler.pixel;
    this.block.beginPixel(x, y, MAX_SPOTS);
    sampler.seed += 1;
    this.trace(x, y, index);
    let albedo = scale(pixel.radiance, 1 / (this.block.job.white + 1e-18));
    for (let k = 0; k < pixel.count; k++) albedo = add(albedo, add(pixel.spots[k].diffuse, pixel.spots[k].glossWeight));
    const value = clamp(brightness(albedo), 0, 1e6);
    // The sky counts as a surface that faces away.
    const normal = pixel.count > 0 ? pixel.spots[0].smoothNormal : sampler.camera.forward;
    const kind = pixel.count > 0 ? pixel.spots[0].kind : 0;
    pilots.add(vec3(1, value, square(value)), normal, sampler.blur, sampler.firstBlur, kind, kind);
  }

  /** Makes a cell of the tile the current pixel. */
  isBlurred(x: i32, y: i32): bool {
    const block = this.block;
    const around = this.around;
    around.clear();
    for (let v = max(0, y - block.top - WINDOW); v < min(block.height, y - block.top + WINDOW + 1); v++) {
      for (let u = max(0, x - block.left - WINDOW); u < min(block.width, x - block.left + WINDOW + 1); u++) {
        const pilots = this.pilots[v * block.width + u];
        around.add(pilots.moments, pilots.normal, pilots.blur, pilots.leastBlur, pilots.someShadows, pilots.allShadows);
      }
    }
    this.glares = (i32(block.job.tile.traits[y * block.job.tile.width + x]) & GLARING) !== 0;
    return this.glares || around.blur > MIN_BLUR;
  }

  /** Fills the sampler's pixel for the current cell. Returns the number of samples that it sums. */
  shade(x: i32, y: i32): i32 {
    const block = this.block;
    const sampler = block.sampler;
    sampler.splitShadows = this.around.someShadows !== this.around.allShadows;
    const floor = this.glares ? MAX_EFFORT : sampler.splitShadows ? f32(1) : MIN_EFFORT;
    const effort = clamp(this.around.deviation * EFFORT, floor, MAX_EFFORT);
    // Sobol points are best in powers of two.
    const count = 1 << (31 - clz(max(2, i32(f32(block.job.edgeSamples) * effort * Mathf.SQRT2))));
    sampler.drawsSpots = true;
    sampler.textureWidth = f32(0.9) / sqrt<f32>(f32(min(count, block.job.edgeSamples)));
    for (let i = 0; i < count; i++) this.trace(x, y, i);
    block.traits |= this.around.leastBlur > SOFT_BLUR ? BLURRED | SOFT : BLURRED;
    return count;
  }
}
