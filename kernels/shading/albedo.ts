// Tables of how much light a lobe scatters, which the layers need to conserve energy. A table is a stack of square
// slabs, whose rows step through the roughness and whose columns step through √cos θ. Each entry is two numbers.
import { Span } from '../core/arrays';
import { clamp, greatest, onCircle, safeSqrt, square } from '../core/scalar';
import { scene } from '../core/thread';
import { add, dot, mix, normalize, PI, scale, vec3, xOf, yOf, zero, zOf } from '../core/vector';
import { charlie, MIN_SHEEN_ROUGHNESS, sheenLambda } from '../lobes/sheen';
import { sampleStretchedNormal, stretchedShadowing } from './anisotropic';
import { dielectricFresnel, grazingWeight, MIN_COSINE, reflect, refract, SMOOTH_ALPHA } from './microfacet';

export enum AlbedoTable {
  Gloss,
  Anisotropic,
  Glass,
  Sheen,
}

// The shapes, as in src/world/albedo.ts.
const GLOSS_SIDE = 32;
const ANISOTROPIC_SIDE = 12;
const GLASS_SIDE = 22;
const SHEEN_SIDE = 32;
/** The anisotropic slabs step through the cosine of the view's azimuth, then through the ratio of the roughnesses. */
const AZIMUTHS = 6;
const RATIOS = 5;
/** Those of glass step through ∜F₀, up to that of an index of 4.6. */
const INDICES = 8;
const MAX_CONTRAST: f32 = 0.8;

const GLOSS_SAMPLES = 256;
const OTHER_SAMPLES = 96;
const SHEEN_STEPS = 16;

@unmanaged
export class AlbedoJob {
  table: AlbedoTable;
  values: Span<f32>;
}

/** GGX lobes over the XY plane, with `along` for their α on the X axis. */
function spiralNormal(outgoing: v128, along: f32, across: f32, index: i32, count: i32): v128 {
  const u = (f32(index) + 0.5) / f32(count);
  return sampleStretchedNormal(vec3(0, 0, 1), vec3(1, 0, 0), outgoing, along, across, u, f32(index) * 0.618034);
}

/** G₂/G₁: the share of a facet's light that leaves without meeting another. */
// @inline
function escaping(outgoing: v128, incoming: v128, along: f32, across: f32): f32 {
  return stretchedShadowing(vec3(0, 0, 1), vec3(1, 0, 0), outgoing, incoming, along, across);
}

function integrateGloss(outgoing: v128, along: f32, across: f32, count: i32): v128 {
  let sum = zero();
  for (let i = 0; i < count; i++) {
    const half = spiralNormal(outgoing, along, across, i, count);
    const incoming = reflect(outgoing, half);
    if (zOf(incoming) <= 0) continue;
    const grazing = grazingWeight(dot(outgoing, half));
    sum = add(sum, scale(vec3(1 - grazing, grazing, 0), escaping(outgoing, incoming, along, across)));
  }
  return scale(sum, 1 / f32(count));
}

function integrateGlass(outgoing: v128, alpha: f32, eta: f32): f32 {
  let sum: f32 = 0;
  for (let i = 0; i < OTHER_SAMPLES; i++) {
    const half = spiralNormal(outgoing, alpha, alpha, i, OTHER_SAMPLES);
    const fresnel = dielectricFresnel(dot(outgoing, half), eta);
    const reflected = reflect(outgoing, half);
    const refracted = refract(outgoing, half, eta);
    if (zOf(reflected) > 0) sum += fresnel * escaping(outgoing, reflected, alpha, alpha);
    if (fresnel < 1 && zOf(refracted) < 0) sum += (1 - fresnel) * escaping(outgoing, refracted, alpha, alpha);
  }
  return sum / f32(OTHER_SAMPLES);
}

/** The midpoint rule over half of the hemisphere, in steps that shrink toward the horizon. */
function integrateSheen(outgoing: v128, alpha: f32): f32 {
  const lambdaOut = sheenLambda(zOf(outgoing), alpha);
  let sum: f32 = 0;
  for (let i = 0; i < SHEEN_STEPS; i++) {
    const root = (f32(i) + 0.5) / f32(SHEEN_STEPS);
    const cosIn = root * root;
    let ring: f32 = 0;
    for (let k = 0; k < SHEEN_STEPS; k++) {
      const sideways = scale(onCircle((f32(k) + 0.5) / (f32(SHEEN_STEPS) * 2)), safeSqrt(1 - cosIn * cosIn));
      ring += charlie(zOf(normalize(add(outgoing, add(sideways, vec3(0, 0, cosIn))))), alpha);
    }
    sum += (ring * root) / (1 + lambdaOut + sheenLambda(cosIn, alpha));
  }
  return (sum * PI) / (zOf(outgoing) * f32(SHEEN_STEPS * SHEEN_STEPS));
}

function integrate(table: AlbedoTable, slab: i32, roughness: f32, cosine: f32): v128 {
  const alpha = greatest(SMOOTH_ALPHA, square(roughness));
  const sine = safeSqrt(1 - cosine * cosine);
  const outgoing = vec3(sine, 0, cosine);
  if (table === AlbedoTable.Gloss) return integrateGloss(outgoing, alpha, alpha, GLOSS_SAMPLES);
  if (table === AlbedoTable.Sheen) {
    return vec3(integrateSheen(outgoing, square(greatest(MIN_SHEEN_ROUGHNESS, roughness))), 0, 0);
  }
  if (table === AlbedoTable.Glass) {
    const contrast = greatest(1e-3, square((f32(slab) / f32(INDICES - 1)) * MAX_CONTRAST));
    const eta: f32 = (1 + contrast) / (1 - contrast);
    return vec3(integrateGlass(outgoing, alpha, eta), integrateGlass(outgoing, alpha, 1 / eta), 0);
  }
  const cosAzimuth = f32(slab % AZIMUTHS) / f32(AZIMUTHS - 1);
  const across = greatest(SMOOTH_ALPHA, (alpha * f32(slab / AZIMUTHS)) / f32(RATIOS - 1));
  const turned = vec3(sine * cosAzimuth, sine * safeSqrt(1 - square(cosAzimuth)), cosine);
  return integrateGloss(turned, alpha, across, OTHER_SAMPLES);
}

function sideOf(table: AlbedoTable): i32 {
  if (table === AlbedoTable.Gloss) return GLOSS_SIDE;
  return table === AlbedoTable.Anisotropic ? ANISOTROPIC_SIDE : table === AlbedoTable.Glass ? GLASS_SIDE : SHEEN_SIDE;
}

/** Each item is a row. */
export function tabulateAlbedo(job: AlbedoJob, item: i32): void {
  const side = sideOf(job.table);
  for (let column = 0; column < side; column++) {
    const cosine = greatest(MIN_COSINE, square(f32(column) / f32(side - 1)));
    const entry = integrate(job.table, item / side, f32(item % side) / f32(side - 1), cosine);
    job.values[2 * (item * side + column)] = xOf(entry);
    job.values[2 * (item * side + column) + 1] = yOf(entry);
  }
}

// @inline
function placeAmong(nodes: i32, share: f32): f32 {
  return clamp(share, 0, 0.9999) * f32(nodes - 1);
}

// @inline
function readSlab(values: Span<f32>, side: i32, slab: i32, cosine: f32, roughness: f32): v128 {
  const x = placeAmong(side, sqrt<f32>(cosine));
  const y = placeAmong(side, roughness);
  const at = 2 * ((slab * side + i32(y)) * side + i32(x));
  const pair = mix(values.lanes(at), values.lanes(at + 2 * side), y - floor<f32>(y));
  return mix(pair, v128.shuffle<f32>(pair, pair, 2, 3, 2, 3), x - floor<f32>(x));
}

/** Between two neighbouring slabs. */
function readStack(values: Span<f32>, side: i32, slab: f32, cosine: f32, roughness: f32): v128 {
  const below = readSlab(values, side, i32(slab), cosine, roughness);
  return mix(below, readSlab(values, side, i32(slab) + 1, cosine, roughness), slab - floor<f32>(slab));
}

/** A GGX lobe with Schlick's Fresnel term reflects F₀·A + F₉₀·B. Gives (A, B) in the first two lanes. */
export function glossAlbedo(cosine: f32, roughness: f32): v128 {
  return readSlab(scene.glossAlbedo, GLOSS_SIDE, 0, cosine, roughness);
}

/** The same where α is `along` in one direction, from which the view's azimuth counts, and the smaller `across`. */
export function anisotropicAlbedo(cosine: f32, cosAzimuth: f32, along: f32, across: f32): v128 {
  const values = scene.anisotropicAlbedo;
  const roughness = sqrt<f32>(along);
  const ratio = placeAmong(RATIOS, across / along);
  const slab = floor<f32>(ratio) * f32(AZIMUTHS) + placeAmong(AZIMUTHS, cosAzimuth);
  const narrow = readStack(values, ANISOTROPIC_SIDE, slab, cosine, roughness);
  const wide = readStack(values, ANISOTROPIC_SIDE, slab + f32(AZIMUTHS), cosine, roughness);
  return mix(narrow, wide, ratio - floor<f32>(ratio));
}

/** What the rough surface of a solid reflects and refracts by a single facet. */
export function glassAlbedo(cosine: f32, roughness: f32, eta: f32): f32 {
  const slab = placeAmong(INDICES, sqrt<f32>(abs<f32>(eta - 1) / (eta + 1)) / MAX_CONTRAST);
  const both = readStack(scene.glassAlbedo, GLASS_SIDE, slab, cosine, roughness);
  return eta > 1 ? xOf(both) : yOf(both);
}

/** Of white sheen. It passes 1 at grazing angles, where the fit of its shadowing fails. */
export function sheenAlbedo(cosine: f32, roughness: f32): f32 {
  return xOf(readSlab(scene.sheenAlbedo, SHEEN_SIDE, 0, cosine, roughness));
}
