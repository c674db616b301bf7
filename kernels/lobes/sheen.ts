// The fibres of cloth: the "Charlie" distribution of Conty Estevez and Kulla 2017, with their fit of its shadowing.
import { clamp, greatest, least, square } from '../core/scalar';
import {
  add,
  brightness,
  dot,
  INVERSE_PI,
  lower,
  max3,
  mul,
  normalize,
  positive,
  scale,
  splat,
  withW,
  zero,
} from '../core/vector';
import { aroundAxis } from '../core/warps';
import { sheenAlbedo } from '../shading/albedo';
import { LayerStack } from '../shading/layer-stack';
import { Surface } from '../shading/surface';
import { LobeKind } from './index';
import { BsdfSample, Lobe } from './lobe';

/** Smoother sheen would be a rim too thin to sample. */
export const MIN_SHEEN_ROUGHNESS: f32 = 0.1;

@unmanaged
export class SheenLobe extends Lobe {
  fibreAlpha: f32;
  /** Λ of the outgoing direction. */
  lambdaOut: f32;
  /** With all the factors that the incoming direction leaves alone. */
  color: v128;
}

export function charlie(cosHalf: f32, alpha: f32): f32 {
  return (2 + 1 / alpha) * Mathf.pow(greatest(0, 1 - square(cosHalf)), 0.5 / alpha) * INVERSE_PI * 0.5;
}

/** The fit of log Λ, between its coefficients for α = 1 and for α = 0. */
function logLambda(cosine: f32, alpha: f32): f32 {
  const t = square(1 - alpha);
  const power = Mathf.pow(cosine, 0.19823 - 0.03022 * t);
  const curve = (f32(21.5473) + 3.7772 * t) / (1 + (f32(3.82987) - 0.50552 * t) * power);
  return curve + (f32(-1.9776) + 0.70367 * t) * cosine - 4.32054 - 0.53913 * t;
}

export function sheenLambda(cosine: f32, alpha: f32): f32 {
  if (cosine < 0.5) return Mathf.exp(logLambda(cosine, alpha));
  return Mathf.exp(2 * logLambda(0.5, alpha) - logLambda(greatest(0, 1 - cosine), alpha));
}

export function addSheen(stack: LayerStack, surface: Surface): void {
  const material = surface.material;
  const color = lower(positive(mul(material.sheenColor, surface.color(material.sheenColorMap))), splat(1));
  const roughness = clamp(
    material.sheenRoughness * surface.channel(material.sheenRoughnessMap),
    MIN_SHEEN_ROUGHNESS,
    1,
  );
  const white = sheenAlbedo(stack.cosOut, roughness);
  const albedo = scale(color, least(1, white) * stack.remaining);
  if (!(brightness(albedo) > 1e-6)) return;
  const lobe = stack.addRough<SheenLobe>(LobeKind.Sheen, stack.normal, 1, albedo);
  lobe.fibreAlpha = square(roughness);
  lobe.lambdaOut = sheenLambda(stack.cosOut, lobe.fibreAlpha);
  lobe.color = scale(color, stack.remaining / (4 * stack.cosOut * greatest(1, white)));
  stack.remaining = greatest(0, stack.remaining - max3(albedo));
}

export function sheenF(lobe: SheenLobe, outgoing: v128, incoming: v128, transmits: bool): v128 {
  const cosIn = dot(lobe.normal, incoming);
  if (transmits || cosIn <= 0) return zero();
  const fibres = charlie(dot(lobe.normal, normalize(add(incoming, outgoing))), lobe.fibreAlpha);
  const shadowing: f32 = 1 + lobe.lambdaOut + sheenLambda(cosIn, lobe.fibreAlpha);
  return withW(scale(lobe.color, fibres / shadowing), lobe.weight * INVERSE_PI * 0.5);
}

/** Evenly over the hemisphere, which suits it better than drawing facets does. */
// @inline
export function sampleSheen(lobe: Lobe, u: f32, v: f32, result: BsdfSample): void {
  result.direction = aroundAxis(lobe.normal, 1 - u, v);
}
