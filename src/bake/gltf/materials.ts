// Turns lightmaps into textures, and puts them on materials.

import { type Document, type Material, type Texture, TextureInfo } from '@gltf-transform/core';
import { KHRMaterialsUnlit } from '@gltf-transform/extensions';
import { type DisplayImage, type DisplayOptions, toDisplayPaced } from '../../film/display.ts';
import { autoExposure } from '../../film/exposure.ts';
import type { PlatformCodecs } from '../../formats/images/codecs.ts';
import { quantile } from '../../lights/survey.ts';
import { inOrder, paced, unlessAborted } from '../../pace.ts';
import { flood } from '../atlas/fill.ts';
import type { Painting } from '../paint.ts';
import type { Lightmap } from '../result.ts';
import { MOZ_LIGHTMAP, MOZLightmap } from './extension.ts';

/** Makes the material that stands for `source` on one atlas, read through one UV set. */
export type MaterialMaker = (source: Material | null, atlas: number, texCoord: number) => Material;

/** Eight bits can't hold both a room and the spot beside its lamp, so light is clipped at a multiple of a high quantile. */
const [HEADROOM, BRIGHT_SHARE] = [8, 0.95];
const METERED_TEXELS = 1 << 16;

interface Encoding {
  codecs: PlatformCodecs;
  signal?: AbortSignal;
}

const encodePng = (image: DisplayImage, { codecs, signal }: Encoding): Promise<Uint8Array> =>
  unlessAborted(codecs.encodeRaster(image, 'png'), signal);

/** Comes after all that can be aborted, since it changes the document. */
const addTextures = (document: Document, prefix: string, pngs: Uint8Array[]): Texture[] =>
  pngs.map((png, atlas) =>
    document.createTexture(`${prefix}_${atlas}`).setMimeType('image/png').setImage(new Uint8Array(png)),
  );

function setSampling(info: TextureInfo, texCoord: number): void {
  const { WrapMode, MagFilter, MinFilter } = TextureInfo;
  info.setTexCoord(texCoord).setWrapS(WrapMode.CLAMP_TO_EDGE).setWrapT(WrapMode.CLAMP_TO_EDGE);
  info.setMagFilter(MagFilter.LINEAR).setMinFilter(MinFilter.LINEAR);
}

/** An even sample of the used texels of all atlases, as RGB. */
async function sampleTexels(
  canvases: Pick<Lightmap, 'image' | 'coverage'>[],
  signal?: AbortSignal,
): Promise<number[][]> {
  const step = Math.ceil((canvases.length * canvases[0].coverage.length) / METERED_TEXELS) | 1;
  const sample: number[][] = [];
  for (const { image, coverage } of canvases) {
    await paced(Math.ceil(coverage.length / step), signal, (n) => {
      const at = 3 * n * step;
      if (coverage[n * step]) sample.push([image.data[at], image.data[at + 1], image.data[at + 2]]);
    });
  }
  return sample;
}

export async function lightmapMaterials(
  document: Document,
  lightmaps: Lightmap[],
  encoding: Encoding,
): Promise<MaterialMaker> {
  const { signal } = encoding;
  const peaks = (await sampleTexels(lightmaps, signal)).map((rgb) => Math.max(...rgb));
  const lit = peaks.filter((peak) => peak > 0);
  const intensity = Math.min(quantile(lit, 1) ?? 1, HEADROOM * (quantile(lit, BRIGHT_SHARE) ?? 1));
  const display = { toneMapping: 'linear', exposure: -Math.log2(intensity) } as const;
  const pngs = await inOrder(lightmaps, async (lightmap) =>
    encodePng(await toDisplayPaced(await flood(lightmap, signal), display, signal), encoding),
  );
  const textures = addTextures(document, 'lightmap', pngs);
  const extension = document.createExtension(MOZLightmap);
  return (source, atlas, texCoord) => {
    const lightmap = extension.createLightmap().setLight(textures[atlas], intensity);
    setSampling(lightmap.textureInfo, texCoord);
    return (source?.clone() ?? document.createMaterial()).setExtension(MOZ_LIGHTMAP, lightmap);
  };
}

async function withOpacity(image: DisplayImage, { opacity }: Painting, signal?: AbortSignal): Promise<DisplayImage> {
  const alphas = (await flood(opacity, signal)).data;
  const data = new Uint8Array(4 * alphas.length);
  let isOpaque = true;
  await paced(image.height, signal, (y) => {
    for (let i = y * image.width; i < (y + 1) * image.width; i++) {
      for (let k = 0; k < 3; k++) data[4 * i + k] = image.data[3 * i + k];
      data[4 * i + 3] = Math.round(255 * alphas[i]);
      isOpaque &&= alphas[i] > 0.999;
    }
  });
  return isOpaque ? image : { ...image, channels: 4, data };
}

export async function unlitMaterials(
  document: Document,
  paintings: Painting[],
  display: DisplayOptions,
  encoding: Encoding,
): Promise<MaterialMaker> {
  const { signal } = encoding;
  const sample = await sampleTexels(paintings, signal);
  const side = Math.max(1, Math.floor(Math.sqrt(sample.length)));
  const exposure =
    display.exposure ??
    autoExposure({
      width: side,
      height: side,
      channels: 3,
      data: Float32Array.from(sample.slice(0, side ** 2).flat()),
    });
  const pngs = await inOrder(paintings, async (painting) => {
    const image = await toDisplayPaced(await flood(painting, signal), { ...display, exposure }, signal);
    return encodePng(await withOpacity(image, painting, signal), encoding);
  });
  const textures = addTextures(document, 'baked', pngs);
  const extension = document.createExtension(KHRMaterialsUnlit);
  return (source, atlas, texCoord) => {
    const material = document
      .createMaterial(source?.getName())
      .setMetallicFactor(0)
      .setBaseColorTexture(textures[atlas]);
    if (source)
      material
        .setAlphaMode(source.getAlphaMode())
        .setDoubleSided(source.getDoubleSided())
        .setExtras(source.getExtras());
    setSampling(material.getBaseColorTextureInfo() as TextureInfo, texCoord);
    return material.setExtension('KHR_materials_unlit', extension.createUnlit());
  };
}
