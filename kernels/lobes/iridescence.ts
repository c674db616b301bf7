// Interference in a thin film on the base layer (Belcour and Barla 2017). It changes the Fresnel term of gloss and glass.
import { clamp, greatest, onCircle, safeSqrt, square } from '../core/scalar';
import {
  add,
  addScaled,
  combine,
  div,
  lower,
  mix,
  mul,
  neg,
  positive,
  scale,
  splat,
  sub,
  vec3,
  xOf,
  yOf,
} from '../core/vector';
import { LayerStack } from '../shading/layer-stack';
import { grazingWeight, headOnReflectance } from '../shading/microfacet';
import { Surface } from '../shading/surface';

/** Sets the film's share and thickness. */
export function prepareFilm(stack: LayerStack, surface: Surface): void {
  const material = surface.material;
  const range = material.iridescenceThickness - material.iridescenceThinnest;
  stack.filmThickness = material.iridescenceThinnest + range * surface.channel(material.iridescenceThicknessMap);
  if (stack.filmThickness > 0)
    stack.film = clamp(material.iridescence * surface.channel(material.iridescenceMap), 0, 1);
}

/** The cosine between the view and a typical facet that it sees: on a rough surface, never a grazing one. */
export function facetCosine(stack: LayerStack): f32 {
  const grazing = yOf(stack.facetAlbedo) / (xOf(stack.facetAlbedo) + yOf(stack.facetAlbedo));
  return greatest(stack.cosOut, 1 - Mathf.pow(grazing, 0.2));
}

/** The Fourier transform of a Gaussian over the wavenumber, in cycles for each nanometre. */
// @inline
function wave(path: f32, wavenumber: f32, decay: f32): f32 {
  return xOf(onCircle(path * wavenumber)) * Mathf.exp(-square(path) * decay);
}

/** The colour of the spectrum cos(2π·path/λ), by the paper's Gaussian fits of the CIE's curves. A path of 0 is white. */
function fringe(path: f32): v128 {
  const x = wave(path, 1.681e-3, 1.7086e-7) * 0.8462 + wave(path, 2.2399e-3, 1.7877e-7) * 0.1538;
  const xyz = vec3(x, wave(path, 1.7953e-3, 3.6733e-7), wave(path, 2.2084e-3, 2.6104e-7));
  // To Rec. 709, with each row divided by its sum.
  return combine(vec3(2.6897, -1.0221, 0.0612), vec3(-1.2759, 1.9783, -0.2245), vec3(-0.4138, 0.0438, 1.1633), xyz);
}

/** The reflectance of the film, over a base that would reflect `f0` along its normal in air. */
export function filmFresnel(cosine: f32, ior: f32, thickness: f32, f0: v128): v128 {
  const white = splat(1);
  const index = greatest(1, ior);
  const cosInside = safeSqrt(1 - (1 - square(cosine)) / square(index));
  const top = headOnReflectance(index) + (1 - headOnReflectance(index)) * grazingWeight(cosine);
  const root = f32x4.sqrt(lower(f0, splat(0.9999)));
  const baseIndex = div(add(white, root), sub(white, root));
  const amplitude = div(sub(baseIndex, splat(index)), add(baseIndex, splat(index)));
  const bottom = mix(mul(amplitude, amplitude), white, grazingWeight(cosInside));

  // Airy's sum: the mean over all wavelengths, and then the fringes of one and of two round trips.
  const roundTrip = lower(scale(bottom, top), splat(0.9999));
  const returned = div(scale(bottom, square(1 - top)), sub(white, roundTrip));
  // A reflection by a denser base turns the wave over.
  const step = v128.bitselect(neg(f32x4.sqrt(roundTrip)), f32x4.sqrt(roundTrip), f32x4.gt(amplitude, splat(0)));
  const path: f32 = 2 * index * thickness * cosInside;
  const fringes = mul(step, add(fringe(path), mul(step, fringe(2 * path))));
  return lower(positive(addScaled(add(splat(top), returned), mul(sub(returned, splat(1 - top)), fringes), 2)), white);
}
