// A bounce VPL shines with a power of the cosine: the first for diffuse light, and a higher one for gloss.
// The normal's tag says how many times the cosine is squared.
import { isUnit } from '../../core/checks';
import { greatest, safeSqrt } from '../../core/scalar';
import {
  addScaled,
  brightness,
  dot,
  dotLanes,
  INVERSE_PI,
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
import { Bsdf } from '../../shading/bsdf';
import { reflect } from '../../shading/microfacet';
import { Surface } from '../../shading/surface';
import { Light } from '../light';

// @inline
export function bounceProfile(light: Light, direction: v128): f32 {
  let share = greatest(0, dot(light.normal, direction));
  for (let i = tagOf(light.normal); i > 0; i--) share *= share;
  return share;
}

// @inline
export function bounceBeam(light: Light, x: v128, y: v128, z: v128): v128 {
  const cosines = dotLanes(splatX(light.normal), splatY(light.normal), splatZ(light.normal), x, y, z);
  // The term has one cosine already. Faint ones are dropped before their powers become denormal.
  let power = v128.and(cosines, f32x4.gt(cosines, splat(0.1)));
  let product = power;
  for (let i = tagOf(light.normal); i > 1; i--) {
    power = mul(power, power);
    product = mul(product, power);
  }
  return product;
}

/** For equal flux. The power of the cosine is 2 to the `squarings`. */
// @inline
export function peakOverDiffuse(squarings: i32): f32 {
  return (f32(1 << squarings) + 1) * 0.5;
}

/** Even a mirror gets a wide lobe: with a narrower one too few VPLs would reach each point, and show as spots. */
// @inline
function squaringsFor(alpha: f32): i32 {
  return alpha < 0.15 ? 4 : alpha < 0.25 ? 3 : alpha < 0.4 ? 2 : alpha < 0.6 ? 1 : 0;
}

/** Makes a VPL of all the flux that a surface reflects, in its diffuse lobe or its glossy ones, as `pick` chooses. */
export function shapeVpl(vpl: Light, surface: Surface, bsdf: Bsdf, flux: v128, pick: f32): void {
  const normal = surface.geometricNormal;
  const all = mul(flux, bsdf.reflectance);
  const diffuse = mul(flux, bsdf.diffuse);
  // Behind glass nothing would stop the part of a tilted lobe that points into the surface.
  const plain = surface.material.lambertian || surface.material.transmission > 0;
  const glossy = !plain && pick * brightness(all) >= brightness(diffuse);
  const part = plain ? all : glossy ? positive(sub(all, diffuse)) : diffuse;
  const squarings = glossy ? squaringsFor(bsdf.alpha) : 0;
  let factor = (brightness(all) / brightness(part)) * INVERSE_PI;
  let axis = normal;
  if (squarings > 0) {
    // True lobes fade toward the surface, so the axis stays a deviation above it. The rest is made up for.
    const width = f32(1) / sqrt<f32>(f32(1 << squarings) + 1);
    const mirrored = reflect(surface.outgoing, bsdf.normal);
    const height = greatest(width, dot(mirrored, normal));
    const along = normalize(addScaled(mirrored, normal, -dot(mirrored, normal)));
    axis = addScaled(scale(normal, height), along, safeSqrt(1 - height * height));
    const aboveSurface: f32 = 0.5 + Mathf.tanh((Mathf.asin(min<f32>(1, height)) / width) * 0.9) * 0.5;
    factor *= peakOverDiffuse(squarings) / aboveSurface;
  }
  const intensity = scale(part, factor);
  assert(isUnit(axis), 'a VPL has a unit axis');
  vpl.position = surface.above;
  vpl.normal = withTag(axis, squarings);
  vpl.intensity = withW(intensity, brightness(intensity));
}
