// Fits lightmaps into 8-bit textures, and puts them on materials.
import type { Document, Material } from '@gltf-transform/core';
import { count } from '../../core/wording.ts';
import { toDisplayPaced } from '../../film/display.ts';
import { quantile } from '../../lights/survey.ts';
import { inOrder, paced } from '../../pace.ts';
import { flood } from '../atlas/fill.ts';
import type { Lightmap } from '../result.ts';
import { MOZ_LIGHTMAP, MOZLightmap } from './extension.ts';
import { type Encoding, encodeTexture, type PendingTexture, sampleAsAtlas, sampleTexels, toBytes } from './textures.ts';

/** Gives a material what was baked for one atlas, read through one UV set. */
export type Finish = (document: Document, material: Material, atlas: number, texCoord: number) => void;

/** The main map reaches the brightest texel, unless that is this many times a high quantile, as right beside a lamp. */
const [HEADROOM, BRIGHT_SHARE] = [256, 0.95];
/** A second, dim map is added if this share of the lit texels has less than 1/`COARSE` of the main map's range. */
const [DIM_SHARE, COARSE] = [0.15, 48];
/** The dim map reaches at least this far, so that the main map's steps are under 8% where it takes over. */
const MIN_DIM_RANGE = 1 / 48;
const DIM_HEADROOM = 8;

/** Visits the brightest channel of each texel. */
async function forEachPeak(
  lightmaps: Lightmap[],
  signal: AbortSignal | undefined,
  visit: (peak: number) => void,
): Promise<void> {
  for (const { width, height, data } of lightmaps.map(({ image }) => image)) {
    await paced(height, signal, (y) => {
      for (let at = 3 * y * width; at < 3 * (y + 1) * width; at += 3)
        visit(Math.max(data[at], data[at + 1], data[at + 2]));
    });
  }
}

async function chooseRanges(
  lightmaps: Lightmap[],
  notices: string[],
  signal?: AbortSignal,
): Promise<[main: number, dim?: number]> {
  let brightest = 0;
  await forEachPeak(lightmaps, signal, (peak) => {
    brightest = Math.max(brightest, peak);
  });
  // What is a millionth of the brightest light is as good as black.
  const lit = (await sampleTexels(lightmaps, signal))
    .map((rgb) => Math.max(...rgb))
    .filter((peak) => peak > 1e-6 * brightest);
  const main = Math.min(brightest, HEADROOM * (quantile(lit, BRIGHT_SHARE) ?? Infinity)) || 1;
  if (main < brightest) {
    let clipped = 0;
    await forEachPeak(lightmaps, signal, (peak) => {
      clipped += Number(peak > main);
    });
    const [limit, peak] = [main, brightest].map((value) => Number(value.toPrecision(3)));
    notices.push(
      `The GLB clips ${count(clipped)} of its texels at an irradiance of ${limit}, though they reach ${peak}: its 8 bits can't hold ` +
        'them and the rest of the scene. Move or dim the lamp that is so near or so narrow, or use the unclipped lightmap file.',
    );
  }
  const dim = quantile(lit, DIM_SHARE) ?? main;
  return dim < main / COARSE ? [main, Math.max(MIN_DIM_RANGE * main, DIM_HEADROOM * dim)] : [main];
}

export async function encodeLightmaps(lightmaps: Lightmap[], encoding: Encoding, notices: string[]): Promise<Finish> {
  const { signal } = encoding;
  const [intensity, dimIntensity] = await chooseRanges(lightmaps, notices, signal);
  const textures = await inOrder(lightmaps, async ({ image, coverage, direction }, atlas) => {
    const filled = await flood({ image, coverage }, signal);
    const expose = async (name: string, range: number): Promise<PendingTexture> => {
      const display = await toDisplayPaced(filled, { toneMapping: 'linear', exposure: -Math.log2(range) }, signal);
      return encodeTexture(`${name}_${atlas}`, display, 'light', encoding);
    };
    const toward = direction && (await toBytes(await flood({ image: direction, coverage }, signal), -1, signal));
    return {
      main: await expose('lightmap', intensity),
      dim: dimIntensity ? await expose('lightmap_dim', dimIntensity) : undefined,
      direction: toward && (await encodeTexture(`lightmap_direction_${atlas}`, toward, 'data', encoding)),
    };
  });
  return (document, material, atlas, texCoord) => {
    const { main, dim, direction } = textures[atlas];
    const lightmap = document.createExtension(MOZLightmap).createLightmap().setLight(main(document), intensity);
    const directionTexture = material.getNormalTexture() && direction?.(document);
    sampleAsAtlas(
      lightmap.setDetails({ dimTexture: dim?.(document), dimIntensity, directionTexture }).textureInfo,
      texCoord,
    );
    material.setExtension(MOZ_LIGHTMAP, lightmap);
  };
}
