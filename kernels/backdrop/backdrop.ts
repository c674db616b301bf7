// Finds what shows of the background and the ground's shadow, beside the model and through its clear glass. Every
// method leaves those rays dark, so this one pass serves them all, and comes after the denoiser.
import { Camera } from '../cameras/camera';
import { isSet, none, Span } from '../core/arrays';
import { hashPair, sobolPairs, uniform } from '../core/random';
import { scratchRecord, scratchRecords, scratchSpan } from '../core/thread';
import {
  add,
  addScaled,
  brightness,
  div,
  dot,
  max3,
  mul,
  positive,
  scale,
  splat,
  sub,
  vec3,
  wOf,
  xOf,
  yOf,
  zero,
  zOf,
} from '../core/vector';
import { tentOffset } from '../core/warps';
import { Sky } from '../lights/sky';
import { NULL_LOBE } from '../lobes/lobe';
import { readMap, TextureMap } from '../shading/texture';
import { Walker } from '../shading/walker';
import { Ground, Shade, ShadowCatcher } from './ground';

@unmanaged
export class BackdropJob {
  /** The background, or the factor on `panorama` or `picture`. */
  colour: v128;
  camera: Camera;
  panorama: Sky;
  /** Over the film, in pixels. */
  picture: TextureMap;
  ground: Ground;
  /** For each pixel of the result, the share of its rays that did not go straight out of the scene. */
  coverage: Span<f32>;
  /** For each pixel from `firstLine` on: the background that it shows, and the share that shadow leaves of that. */
  seen: Span<v128>;
  lit: Span<v128>;
  /** Of the result. Each item is a square of `block` pixels, in one row of them. */
  width: i32;
  height: i32;
  firstLine: i32;
  block: i32;
  stride: i32;
  /** For a pixel with glass in it; 0 if the scene has none. */
  glassSamples: i32;
  /** The pixels of each square of this side, 1 or even, share out `directions` toward the sky and pool what they find. */
  period: i32;
  directions: i32;
  seed: u32;
}

const MAX_DEPTH = 24;
/** A pixel has no glass if so many samples find none. */
const SCOUTS = 4;
/** For the edges of sharp shadows. */
const SHARP_SAMPLES = 4;
/** For a panorama that is out of focus. */
const LENS_SAMPLES = 64;

// @inline
function setOf(x: i32, y: i32, period: i32): i32 {
  return (y % period) * period + (x % period);
}

@unmanaged
class BackdropTracer extends Walker {
  /** The last ray of the last path that left the scene. */
  origin: v128;
  direction: v128;
  job: BackdropJob;
  /** Whether the last path was refracted, and whether it passed any surface. */
  bent: bool;
  crossed: bool;
  /** Whether a ray of the current pixel left the scene. */
  escaped: bool;

  /** Makes `cameraRay` the pixel's sample number `index`. */
  aim(x: i32, y: i32, index: i32): void {
    const job = this.job;
    const random = index < 0 ? splat(0.5) : sobolPairs(index, job.seed);
    const filmX = f32(x * job.stride) + 0.5 + tentOffset(xOf(random));
    const filmY = f32(y * job.stride) + 0.5 + tentOffset(yOf(random));
    this.leave(job.camera, filmX, filmY, zOf(random), wOf(random));
  }

  private background(x: i32, y: i32, direction: v128): v128 {
    const job = this.job;
    if (isSet(job.panorama)) return mul(job.colour, job.panorama.lookUp(direction, true));
    if (!isSet(job.picture)) return job.colour;
    return mul(job.colour, readMap(job.picture, vec3(f32(x * job.stride) + 0.5, f32(y * job.stride) + 0.5, 0), 1));
  }

  /** The background behind a pixel with nothing in the way. */
  private openBackground(x: i32, y: i32): v128 {
    const count = this.job.camera.aperture > 0 && isSet(this.job.panorama) ? LENS_SAMPLES : 1;
    let sum = zero();
    for (let i = 0; i < count; i++) {
      this.aim(x, y, count > 1 ? i : -1);
      sum = add(sum, this.background(x, y, this.cameraRay.direction));
    }
    return scale(sum, f32(1) / f32(count));
  }

  /** Draws one of the delta lobes that go on through the surface. */
  private passOn(pick: f32): bool {
    const bsdf = this.bsdf;
    let total = brightness(bsdf.straight);
    for (let i = 0; i < bsdf.specularCount; i++) if (bsdf.specular[i].transmits) total += bsdf.specular[i].weight;
    let chosen = NULL_LOBE;
    let weight = brightness(bsdf.straight);
    let rest = pick * total;
    for (let i = 0; i < bsdf.specularCount && rest >= weight; i++) {
      if (!bsdf.specular[i].transmits) continue;
      rest -= weight;
      weight = bsdf.specular[i].weight;
      chosen = i;
    }
    if (!(weight > 0)) return false;
    bsdf.takeDelta(chosen, this.scattered);
    this.scattered.weight = scale(this.scattered.weight, total / weight);
    this.bent = this.bent || chosen !== NULL_LOBE;
    return true;
  }

  /** What `cameraRay` has left of its weight when it leaves the scene through glass alone. */
  private follow(pick: f32): v128 {
    const ray = this.cameraRay;
    let origin = ray.origin;
    let direction = ray.direction;
    let width = ray.width;
    let weight = splat(1);
    this.media = zero();
    this.bent = this.crossed = false;
    for (let depth = 0; this.travel(origin, direction, width * 0.5, ray.spread * 0.5); depth++) {
      width += ray.spread * this.hit.distance;
      weight = this.attenuate(weight);
      if (depth === MAX_DEPTH || !this.passOn(pick)) return zero();
      this.crossed = true;
      weight = mul(weight, this.scattered.weight);
      origin = this.exit;
      direction = this.scattered.direction;
      this.cross();
    }
    this.origin = origin;
    this.direction = direction;
    return weight;
  }

  /** The background that a pixel shows. Leaves one of the rays that saw it in `origin` and `direction`. */
  see(x: i32, y: i32): v128 {
    const job = this.job;
    const open: f32 = 1 - job.coverage[y * job.width + x];
    const plain = open > 0 ? scale(this.openBackground(x, y), open) : zero();
    // Pixels that pool their shadows also share out the lens.
    this.aim(x, y, job.camera.aperture > 0 && job.period > 1 ? setOf(x, y, job.period) : -1);
    this.origin = this.cameraRay.origin;
    this.direction = this.cameraRay.direction;
    this.bent = false;
    this.escaped = open > 0;
    if (open >= 1 || job.glassSamples === 0) return plain;

    let straight = zero();
    let straightWeight: f32 = 0;
    let refracted = zero();
    let hasGlass: bool = false;
    let count = 0;
    const shift = uniform(hashPair(job.seed, y * job.stride), x * job.stride);
    for (; count < job.glassSamples && (hasGlass || count < SCOUTS); count++) {
      this.aim(x, y, count);
      const weight = this.follow((f32(count) + shift) / f32(job.glassSamples));
      hasGlass = hasGlass || this.crossed;
      if (!(max3(weight) > 0)) continue;
      const light = mul(weight, this.background(x, y, this.direction));
      if (this.bent) refracted = add(refracted, light);
      else {
        straight = add(straight, light);
        straightWeight += brightness(weight);
      }
      this.escaped = true;
    }
    // The method's own coverage decides how much goes straight, so that the two leave no seam. This only tints it.
    return addScaled(
      straightWeight > 0 ? scale(straight, open / straightWeight) : plain,
      refracted,
      f32(1) / f32(count),
    );
  }

  addSharpShade(catcher: ShadowCatcher, x: i32, y: i32, shade: Shade): void {
    const isOpen = this.job.coverage[y * this.job.width + x] <= 0;
    if (!isOpen) catcher.addSharp(shade, 1);
    for (let i = 0; i < SHARP_SAMPLES && isOpen; i++) {
      this.aim(x, y, i);
      if (catcher.meet(this.cameraRay.origin, this.cameraRay.direction))
        catcher.addSharp(shade, f32(1) / f32(SHARP_SAMPLES));
    }
  }
}

/** A box as wide as the period, whose ends count half: it weighs every set of directions alike. */
// @inline
function tapWeight(offset: i32, period: i32): f32 {
  return 2 * abs(offset) === period ? 0.5 : 1;
}

export function traceBackdrop(job: BackdropJob, item: i32): void {
  const tracer = scratchRecord<BackdropTracer>();
  tracer.equip();
  tracer.bsdf.carriesRadiance = true;
  tracer.job = job;
  const ground = job.ground;
  const period = job.period;
  const hasGround = isSet(ground) && dot(sub(job.camera.origin, ground.point), ground.normal) > 0;
  const catcher = hasGround
    ? ShadowCatcher.prepare(ground, period * period, job.directions / (period * period), job.seed)
    : none<ShadowCatcher>();
  const halo = hasGround ? period >> 1 : 0;
  const side = job.block + 2 * halo;
  const left = item * job.block - halo;
  const top = job.firstLine - halo;
  const seen = scratchSpan<v128>(side * side);
  const soft = scratchRecords<Shade>(side * side);
  const sharp = scratchRecords<Shade>(side * side);
  /** 1 where a pixel has an estimate of the shadow. */
  const met = scratchSpan<f32>(side * side);

  for (let at = 0; at < side * side; at++) {
    const x = left + (at % side);
    const y = top + at / side;
    soft[at].clear();
    sharp[at].clear();
    met[at] = 0;
    if (x < 0 || y < 0 || x >= job.width || y >= job.height) continue;
    seen[at] = tracer.see(x, y);
    if (!hasGround || !tracer.escaped || !catcher.meet(tracer.origin, tracer.direction)) continue;
    met[at] = 1;
    catcher.addSoft(soft[at], setOf(x, y, period));
    if (catcher.hasSharpLights) tracer.addSharpShade(catcher, x, y, sharp[at]);
  }

  for (let v = halo; v < min(side - halo, job.height - top); v++) {
    for (let u = halo; u < min(side - halo, job.width - left); u++) {
      const at = v * side + u;
      const shade = sharp[at];
      if (met[at] > 0) {
        let total: f32 = 0;
        for (let j = -halo; j <= halo; j++) {
          for (let i = -halo; i <= halo; i++)
            total += tapWeight(i, period) * tapWeight(j, period) * met[at + j * side + i];
        }
        for (let j = -halo; j <= halo; j++) {
          for (let i = -halo; i <= halo; i++) {
            shade.include(soft[at + j * side + i], (tapWeight(i, period) * tapWeight(j, period)) / total);
          }
        }
      }
      const pixel = (v - halo) * job.width + left + u;
      job.seen[pixel] = seen[at];
      job.lit[pixel] = positive(sub(splat(1), div(shade.lost, add(shade.whole, splat(1e-30)))));
    }
  }
}
