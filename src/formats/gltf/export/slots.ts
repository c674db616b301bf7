import type { Texture as GltfTexture, TextureInfo } from '@gltf-transform/core';
import type { TextureMap } from '../../../scene/material.ts';
import type { Rgb } from '../../../scene/math.ts';
import { quote } from '../report.ts';
import type { Output } from './output.ts';
import { peakOf } from './pack.ts';
import { type ImageWriter, placementOf, type UvSource, writeSampling } from './textures.ts';

/** One number of a material: a factor that glTF allows, times `gain` times a channel of the map. */
export interface Term {
  factor: number;
  map?: TextureMap;
  channel: number;
  gain: number;
  bias?: number;
}

/** Moves what exceeds 1 from the map to the factor, and what exceeds `most` from the factor to the map. */
export function scalarTerm(value: number, map?: TextureMap, most = 1, channel: number = map?.channel ?? 0): Term {
  const factor = Math.min(Math.max(value, 0) * (map ? peakOf(map.texture, channel) : 1), most);
  return { factor, map, channel, gain: factor > 0 ? value / factor : 1 };
}

export const colorTerms = (color: Rgb, map?: TextureMap, most = 1): Term[] =>
  color.map((value, channel) => scalarTerm(value, map, most, channel));
/** A map of directions, which is copied as it is. */
export const vectorTerms = (map?: TextureMap): Term[] =>
  [0, 1, 2].map((channel) => ({ factor: 1, map, channel, gain: 1 }));
/** A normal map with its factor on green worked in. One above 1 goes to `scale`, and red shrinks instead. */
export function normalTerms(map: TextureMap | undefined, scale: number, green = 1): { terms: Term[]; scale: number } {
  const most = Math.max(1, Math.abs(green));
  const gains = [1 / most, green / most, 1];
  return {
    terms: gains.map((gain, channel) => ({ factor: 1, map, channel, gain, bias: (1 - gain) / 2 })),
    scale: scale * most,
  };
}
/** A channel of a slot's image that nothing reads. */
export const UNUSED = undefined;
export const factorsOf = (terms: Term[]): Rgb => [terms[0].factor, terms[1].factor, terms[2].factor];

/**
 * Fills one texture slot of a material, if any of its terms has a map.
 * @param terms Red, green, blue and alpha of the slot's image.
 * @param attach Puts the image in the slot, and gives the slot's sampling.
 */
export type SlotWriter = (
  terms: (Term | undefined)[],
  srgb: boolean,
  attach: (image: GltfTexture) => TextureInfo | null,
) => Promise<void>;

export function createSlotWriter(
  name: string,
  uvSources: UvSource[],
  writeImage: ImageWriter,
  output: Output,
): SlotWriter {
  return async (terms, srgb, attach) => {
    const maps = terms.flatMap((term) => term?.map ?? []);
    if (maps.length === 0) return;
    if (new Set(maps.map(placementOf)).size > 1) {
      output.warn(
        `Material ${quote(name)} has maps that glTF keeps in one image, but that lie differently; the first one's placement is used.`,
      );
    }
    const sources = terms.map(
      (term) => term?.map && { texture: term.map.texture, channel: term.channel, gain: term.gain, bias: term.bias },
    );
    const info = attach(await writeImage(sources, srgb));
    if (info) writeSampling(info, maps[0], uvSources, output);
  };
}
