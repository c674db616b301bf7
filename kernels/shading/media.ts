// The solids that a ray is inside, as the four lanes of a v128: their materials, innermost first, and then zeros.
// A value that small can be kept with each branch of a path. Where solids overlap, the one entered last fills the space.
import { isSet, none } from '../core/arrays';
import { HUGE, mul, scale, zero } from '../core/vector';
import { decay } from './coverage';
import { Material } from './material';

/** None in the open air. */
// @inline
export function innermost(media: v128): Material {
  return changetype<Material>(i32x4.extract_lane(media, 0));
}

/** A bit for each lane that holds the material. */
// @inline
function lanesWith(media: v128, material: Material): i32 {
  return i32x4.bitmask(i32x4.eq(media, i32x4.splat(changetype<i32>(material))));
}

// @inline
export function isInside(media: v128, material: Material): bool {
  return lanesWith(media, material) !== 0;
}

/** The media beyond a solid's surface. A fifth solid makes it forget the outermost. */
export function mediaBeyond(media: v128, material: Material, entering: bool): v128 {
  // Such surfaces divide space among themselves, and need not close around anything.
  if (material.relativeIor) return zero();
  if (entering) return v128.shuffle<i32>(i32x4.splat(changetype<i32>(material)), media, 0, 4, 5, 6);
  const lane = ctz(lanesWith(media, material));
  const lanes = i32x4(0, 1, 2, 3);
  return v128.bitselect(media, v128.shuffle<i32>(media, zero(), 1, 2, 3, 4), i32x4.lt_s(lanes, i32x4.splat(lane)));
}

/** The media, with one more around them all if there is room. */
export function withOutermost(media: v128, material: Material): v128 {
  if (material.relativeIor) return media;
  const free = i32x4.splat(ctz(lanesWith(media, none<Material>())));
  return v128.bitselect(i32x4.splat(changetype<i32>(material)), media, i32x4.eq(i32x4(0, 1, 2, 3), free));
}

/** The index of refraction that a solid's own is to be set against, at a surface that a ray in `media` meets. */
export function outerIor(media: v128, material: Material, front: bool): f32 {
  if (material.relativeIor) return 1;
  // Leaving a solid while inside a later one changes nothing.
  if (!front && innermost(media) !== material && isInside(media, material)) return material.ior;
  const outer = innermost(front ? media : mediaBeyond(media, material, false));
  return isSet(outer) ? outer.ior : 1;
}

/** What is left of `weight` after a distance in the innermost medium, by Beer's law. */
// @inline
export function absorb(weight: v128, media: v128, distance: f32): v128 {
  const medium = innermost(media);
  if (!isSet(medium) || !v128.any_true(medium.absorption)) return weight;
  return mul(weight, decay(scale(medium.absorption, distance)));
}

/** The same along a shadow ray. One that gets out of the scene was in no solid after all, but beyond an open mesh. */
// @inline
export function absorbToLight(weight: v128, media: v128, distance: f32): v128 {
  return distance < HUGE ? absorb(weight, media, distance) : weight;
}
