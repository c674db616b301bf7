// A normal that a map tilts by θ turns (1 − cos θ)/2 of the Lambertian lobe into the surface, where it finds no light.
// This lobe is that part, mirrored back above the horizon. It is 0 for light more than θ above it.
import { clamp, greatest, onCircle, safeSqrt, square } from '../core/scalar';
import {
  addScaled,
  combine,
  cross,
  dot,
  INVERSE_PI,
  max3,
  normalize,
  scale,
  vec3,
  withW,
  xOf,
  yOf,
  zero,
} from '../core/vector';
import { LayerStack } from '../shading/layer-stack';
import { flipAcross } from '../shading/microfacet';
import { Surface } from '../shading/surface';
import { LobeKind } from './index';
import { BsdfSample, Lobe } from './lobe';

/** It fades in between tilts of 20° and 30°. Gentler ones lose at most 3%, which is not worth a lobe's rays. */
const FAINT_COSINE: f32 = 0.94;
const FULL_COSINE: f32 = 0.866;

@unmanaged
export class HorizonLobe extends Lobe {
  /** The normal before the map. `normal` is the tilted one, mirrored in the surface. */
  up: v128;
  cosTilt: f32;
}

export function addHorizon(stack: LayerStack, surface: Surface): void {
  const up = surface.smoothNormal;
  const cosTilt = dot(surface.normal, up);
  if (!(cosTilt < FAINT_COSINE && max3(stack.diffuse) > 0)) return;
  const share: f32 = (1 - cosTilt) * 0.5 * clamp((FAINT_COSINE - cosTilt) / (FAINT_COSINE - FULL_COSINE), 0, 1);
  const mirrored = flipAcross(surface.normal, up);
  const lobe = stack.addRough<HorizonLobe>(LobeKind.Horizon, mirrored, 1, scale(stack.diffuse, share));
  lobe.up = up;
  lobe.cosTilt = cosTilt;
}

export function horizonF(lobe: HorizonLobe, incoming: v128, transmits: bool): v128 {
  if (transmits || dot(lobe.up, incoming) <= 0) return zero();
  const pdf: f32 = (greatest(0, dot(lobe.normal, incoming)) * INVERSE_PI * 2) / (1 - lobe.cosTilt);
  return scale(withW(lobe.albedo, lobe.weight), pdf);
}

/** Seen along its normal the lobe is a crescent of the unit disc, and each chord of the disc is squeezed into that. */
export function sampleHorizon(lobe: HorizonLobe, u: f32, v: f32, result: BsdfSample): void {
  const point = scale(onCircle(v), sqrt<f32>(u));
  const halfChord = safeSqrt(1 - square(yOf(point)));
  const x: f32 = halfChord - (halfChord - xOf(point)) * (1 - lobe.cosTilt) * 0.5;
  const upward = normalize(addScaled(lobe.up, lobe.normal, lobe.cosTilt));
  const local = vec3(x, yOf(point), safeSqrt(square(halfChord) - square(x)));
  result.direction = combine(upward, cross(lobe.normal, upward), lobe.normal, local);
}
