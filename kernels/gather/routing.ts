// Each lobe that the camera sees is gathered from the matrix, followed to gather points beyond, or sampled by paths.
import { add, addScaled, dot, max3, neg, zero } from '../core/vector';
import { NULL, ROUGH, SPECULAR } from '../lobes/lobe';
import { Bsdf } from '../shading/bsdf';
import { Surface } from '../shading/surface';

/** Rough lobes with a smaller α can be followed, like mirrors. */
const SHARP_GLOSS: f32 = 0.02;
/** A dielectric's reflection is fainter than this, and is not worth gather points of its own. */
const FAINT_GLOSS: f32 = 0.15;
const FAINT_SPECULAR: f32 = 0.3;
/** A shading normal that is further from its triangle's describes a curve. */
const FLAT_COSINE: f32 = 0.999999;
/** Gloss from this α on is broad, where its normal is at least this near the triangle's. */
const BROAD_ALPHA: f32 = 0.08;
const EVEN_COSINE: f32 = 0.9999;

// @inline
function isFlat(surface: Surface): bool {
  return dot(surface.normal, surface.geometricNormal) > FLAT_COSINE;
}

/** Whether its gloss changes slowly enough from pixel to pixel to be filtered like diffuse light. */
// @inline
export function isBroad(surface: Surface, bsdf: Bsdf): bool {
  return (
    bsdf.specularCount === 0 && bsdf.alpha >= BROAD_ALPHA && dot(surface.normal, surface.geometricNormal) > EVEN_COSINE
  );
}

// @inline
function hasSharpGloss(bsdf: Bsdf): bool {
  for (let i = 0; i < bsdf.roughCount; i++) {
    if (bsdf.lobe(i).alpha < SHARP_GLOSS && bsdf.lobe(i).headOn > FAINT_GLOSS) return true;
  }
  return false;
}

@unmanaged
export class Routing {
  /** From this α on, a lobe that is weak in every channel is taken as diffuse. */
  broadAlpha: f32;
  /**
   * Only flat mirrors and glass are followed. Curved ones scatter their gather points, which then cost much and cannot
   * be filtered. Paths do better there, but need the network to denoise them.
   */
  flatOnly: bool;

  /** Folds broad gloss into the diffuse lobe, sets the translucent one aside, and returns the groups that are followed. */
  route(surface: Surface, bsdf: Bsdf): i32 {
    if (bsdf.isTranslucent) bsdf.includeTranslucent(false);
    // On a pure colour, gloss is all that the other channels show.
    if (bsdf.roughAlbedo > 0 && max3(addScaled(neg(bsdf.diffuse), bsdf.rough, 3)) < 0) bsdf.foldGloss(this.broadAlpha);
    if (surface.material.lambertian || (this.flatOnly && !isFlat(surface))) return NULL;
    const strong = !this.flatOnly || bsdf.albedoOf(SPECULAR) > FAINT_SPECULAR;
    return NULL | (strong ? SPECULAR : 0) | (hasSharpGloss(bsdf) ? ROUGH : 0);
  }
}

/** The groups that are left to paths. */
// @inline
export function sampledGroups(followed: i32): i32 {
  return (ROUGH | SPECULAR) & ~followed;
}

/** The albedo of the groups that are left to paths. */
export function sampledAlbedo(bsdf: Bsdf, followed: i32): v128 {
  let sum = followed & ROUGH ? zero() : bsdf.rough;
  for (let i = followed & SPECULAR ? 0 : bsdf.specularCount; i > 0; i--) sum = add(sum, bsdf.specular[i - 1].albedo);
  return sum;
}
