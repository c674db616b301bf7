// To add a lobe: write its layer, `f` and `sample` in a file beside this one, and list them here.
import { LayerStack } from '../shading/layer-stack';
import { Surface } from '../shading/surface';
import { addCoat } from './coat';
import { prepareFacets } from './facets';
import { addGlass, GlassLobe, glassF, sampleGlass } from './glass';
import { GlossLobe, glossF, sampleGloss } from './gloss';
import { HorizonLobe, horizonF, sampleHorizon } from './horizon';
import { prepareFilm } from './iridescence';
import { BsdfSample, Lobe } from './lobe';
import { addOpaque } from './opaque';
import { addSheen, SheenLobe, sampleSheen, sheenF } from './sheen';
import { sampleTranslucent, translucentF } from './translucent';

export enum LobeKind {
  Gloss,
  Glass,
  Sheen,
  Translucent,
  Horizon,
}

/** What the layers can add up to. Glass that disperses light counts three times, and a mixture's layers twice. */
export const MAX_ROUGH_LOBES = 8;
export const MAX_SPECULAR_LOBES = 5;

/** From the top down. Each layer adds its lobes, and leaves in `stack.remaining` what it passes to the next. */
// @inline
export function addLayers(stack: LayerStack, surface: Surface): void {
  if (surface.material.clearcoat > 0) addCoat(stack, surface);
  if (surface.material.hasSheen) addSheen(stack, surface);
  prepareFacets(stack, surface);
  stack.film = 0;
  if (surface.material.iridescence > 0) prepareFilm(stack, surface);
  addOpaque(stack, surface);
  if (stack.remaining > 0) addGlass(stack, surface);
}

/** f·cos θ, with the lobe's pdf times its weight in the spare lane. `transmits` tells the side of `incoming`. */
// @inline
export function lobeF(lobe: Lobe, outgoing: v128, incoming: v128, transmits: bool): v128 {
  if (lobe.kind === LobeKind.Gloss) return glossF(changetype<GlossLobe>(lobe), outgoing, incoming, transmits);
  if (lobe.kind === LobeKind.Sheen) return sheenF(changetype<SheenLobe>(lobe), outgoing, incoming, transmits);
  if (lobe.kind === LobeKind.Translucent) return translucentF(lobe, incoming, transmits);
  if (lobe.kind === LobeKind.Horizon) return horizonF(changetype<HorizonLobe>(lobe), incoming, transmits);
  return glassF(changetype<GlassLobe>(lobe), outgoing, incoming, transmits);
}

/** Sets the direction and, if it transmits, `transmits` and `eta`. `pick` is uniform below the lobe's weight. */
// @inline
export function sampleLobe(lobe: Lobe, outgoing: v128, u: f32, v: f32, pick: f32, result: BsdfSample): void {
  if (lobe.kind === LobeKind.Gloss) sampleGloss(changetype<GlossLobe>(lobe), outgoing, u, v, result);
  else if (lobe.kind === LobeKind.Sheen) sampleSheen(lobe, u, v, result);
  else if (lobe.kind === LobeKind.Translucent) sampleTranslucent(lobe, u, v, result);
  else if (lobe.kind === LobeKind.Horizon) sampleHorizon(changetype<HorizonLobe>(lobe), u, v, result);
  else sampleGlass(changetype<GlassLobe>(lobe), outgoing, u, v, pick, result);
}
