// Which light is a caustic: the bright share of a source, by way of sharp lobes alone. Photons carry that to the
// rows. VPLs and the near field leave it out, and carry all the rest.
import { isSet, Records } from '../core/arrays';
import { greatest } from '../core/scalar';
import { brightness, HUGE } from '../core/vector';
import { LightSampler } from '../lights/direct';
import { BsdfSample, NULL, ROUGH, SPECULAR } from '../lobes/lobe';
import { Bsdf } from '../shading/bsdf';
import { Surface } from '../shading/surface';
import { Splat } from './splats';

/** A rougher lobe blurs light about as much as a glossy VPL does. */
const SHARP_ALPHA: f32 = 0.07;

@unmanaged
export class CausticRule {
  /** The radiance up to which an emitter and the sky count as dim. */
  dimEmitter: f32;
  dimSky: f32;
  /** An instance whose `glint` is less than this casts no caustic. */
  minGlint: f32;
  /** The photons' light, once they are traced. */
  splats: Records<Splat>;
  splatCount: i32;
}

/** The share of a source's radiance that lies above `dim`. */
// @inline
function shareAbove(radiance: v128, dim: f32): f32 {
  return greatest(0, 1 - dim / (brightness(radiance) + 1e-30));
}

// In all of these the rule is 0 if there are no photons.

// @inline
export function emitterShare(rule: CausticRule, radiance: v128): f32 {
  return isSet(rule) ? shareAbove(radiance, rule.dimEmitter) : 0;
}

// @inline
export function skyShare(rule: CausticRule, radiance: v128): f32 {
  return isSet(rule) ? shareAbove(radiance, rule.dimSky) : 0;
}

/** The same for the light that was drawn last. */
export function sampledShare(rule: CausticRule, lights: LightSampler): f32 {
  if (lights.pdf === 0) return isSet(rule) ? 1 : 0;
  return lights.distance === HUGE
    ? skyShare(rule, lights.skySample.radiance)
    : emitterShare(rule, lights.point.radiance);
}

/** Glass that shadow rays pass. */
// @inline
export function isClearGlass(surface: Surface): bool {
  return surface.material.transmission > 0 && !surface.instance.isLens;
}

/** Shadow rays account for all that happens inside clear glass. */
// @inline
export function isInsideClearGlass(surface: Surface): bool {
  return !surface.front && !surface.material.thin && isClearGlass(surface);
}

/** Whether a shadow ray goes the same way as this sample. */
// @inline
export function goesStraight(surface: Surface, sample: BsdfSample): bool {
  return sample.group === NULL || (sample.transmits && isClearGlass(surface));
}

/** The groups of lobes that keep a beam together. */
// @inline
export function sharpGroups(bsdf: Bsdf): i32 {
  return (bsdf.specularCount > 0 ? SPECULAR : 0) | (bsdf.roughCount > 0 && bsdf.alpha < SHARP_ALPHA ? ROUGH : 0);
}

/** The groups of lobes that cast caustics here. */
export function castingGroups(rule: CausticRule, surface: Surface, bsdf: Bsdf): i32 {
  if (!isSet(rule) || surface.instance.glint < rule.minGlint || isInsideClearGlass(surface)) return 0;
  return sharpGroups(bsdf);
}
