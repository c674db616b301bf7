// A bounce VPL shines with a power of the cosine: the first for diffuse light, and a higher one for gloss.
// The normal's tag says how many times the cosine is squared.
import { isUnit } from '../../core/checks';
import { greatest, least } from '../../core/scalar';
import {
  brightness,
  dot,
  dotLanes,
  INVERSE_PI,
  lengthSquared,
  mix,
  mul,
  normalize,
  positive,
  scale,
  splat,
  splatX,
  splatY,
  splatZ,
  sub,
  tagOf,
  withTag,
  withW,
} from '../../core/vector';
import { Surface } from '../../shading/surface';
import { Light } from '../light';

/** Smaller powers are dropped, before they become denormal and slow. */
const FAINT: f32 = 1e-3;

// @inline
export function bounceProfile(light: Light, direction: v128): f32 {
  let share = greatest(0, dot(light.normal, direction));
  for (let i = tagOf(light.normal); i > 0; i--) share = share > FAINT ? share * share : 0;
  return share;
}

// @inline
export function bounceBeam(light: Light, x: v128, y: v128, z: v128): v128 {
  const cosines = dotLanes(splatX(light.normal), splatY(light.normal), splatZ(light.normal), x, y, z);
  // The term has one cosine already.
  let power = positive(cosines);
  let product = power;
  for (let i = tagOf(light.normal); i > 1; i--) {
    power = v128.and(mul(power, power), f32x4.gt(power, splat(FAINT)));
    product = mul(product, power);
  }
  return product;
}

/** For equal flux. The power of the cosine is 2 to the `squarings`. */
// @inline
export function peakOverDiffuse(squarings: i32): f32 {
  return (f32(1 << squarings) + 1) * 0.5;
}

/** A lobe under two degrees wide. A narrower one would lose its cosine to rounding. */
export const MAX_SQUARINGS = 10;

export function shapeDiffuseVpl(vpl: Light, surface: Surface, flux: v128): void {
  vpl.position = surface.above;
  vpl.normal = withTag(surface.geometricNormal, 0);
  vpl.intensity = withW(scale(flux, INVERSE_PI), brightness(flux) * INVERSE_PI);
}

/**
 * Moves a direction drawn from a GGX lobe uphill, by half the VPL's variance times the gradient of the lobe's
 * logarithm. That undoes the VPL's blur to first order (data sharpening: Choi and Hall 1999).
 */
export function sharpen(direction: v128, mirrored: v128, alpha: f32, squarings: i32): v128 {
  const variance = f32(1) / f32((1 << squarings) + 2);
  const shift = (variance * 2) / (alpha * alpha * 4 + lengthSquared(sub(direction, mirrored)));
  return normalize(mix(direction, mirrored, least(1, shift)));
}

/**
 * A VPL that sends `flux` in a narrow lobe about a direction drawn from the BSDF. Many of them add up to the true
 * lobe, blurred by their own: a kernel density estimate. `hidden` says that the surface stops what points into it.
 */
export function shapeGlossyVpl(
  vpl: Light,
  surface: Surface,
  flux: v128,
  axis: v128,
  squarings: i32,
  hidden: bool,
): void {
  assert(isUnit(axis) && squarings > 0 && squarings <= MAX_SQUARINGS, 'a glossy VPL has an axis and a lobe');
  // The lobe is nearly Gaussian, and tanh is nearly the integral of that.
  const deviations = abs<f32>(dot(axis, surface.geometricNormal)) * sqrt<f32>(f32(1 << squarings) + 2);
  const aboveSurface: f32 = hidden && deviations < 4 ? 0.5 + Mathf.tanh(deviations * 0.85) * 0.5 : 1;
  const intensity = scale(flux, (peakOverDiffuse(squarings) * INVERSE_PI) / aboveSurface);
  vpl.position = surface.originToward(axis);
  vpl.normal = withTag(axis, squarings);
  vpl.intensity = withW(intensity, brightness(intensity));
}
