// Turns lightmaps into textures, and puts them on materials.
import { type Document, type Material, type Texture, TextureInfo } from '@gltf-transform/core';
import { KHRMaterialsUnlit } from '@gltf-transform/extensions';
import { type DisplayImage, type DisplayOptions, toDisplay } from '../../film/display.ts';
import { autoExposure } from '../../film/exposure.ts';
import type { PlatformCodecs } from '../../formats/images/codecs.ts';
import { quantile } from '../../lights/survey.ts';
import { flood } from '../atlas/fill.ts';
import type { Painting } from '../paint.ts';
import type { Lightmap } from '../result.ts';
import { MOZ_LIGHTMAP, MOZLightmap } from './extension.ts';

/** Makes the material that stands for `source` on one atlas, read through one UV set. */
export type MaterialMaker = (source: Material | null, atlas: number, texCoord: number) => Material;

/** Eight bits can't hold both a room and the spot beside its lamp, so light is clipped at a multiple of a high quantile. */
const [HEADROOM, BRIGHT_SHARE] = [8, 0.95];
const METERED_TEXELS = 1 << 16;

async function createTexture(
  document: Document,
  name: string,
  image: DisplayImage,
  codecs: PlatformCodecs,
): Promise<Texture> {
  const bytes = await codecs.encodeRaster(image, 'png');
  return document.createTexture(name).setMimeType('image/png').setImage(new Uint8Array(bytes));
}

function setSampling(info: TextureInfo, texCoord: number): void {
  const { WrapMode, MagFilter, MinFilter } = TextureInfo;
  info.setTexCoord(texCoord).setWrapS(WrapMode.CLAMP_TO_EDGE).setWrapT(WrapMode.CLAMP_TO_EDGE);
  info.setMagFilter(MagFilter.LINEAR).setMinFilter(MinFilter.LINEAR);
}

/** An even sample of the used texels of all atlases, as RGB. */
function sampleTexels(canvases: Pick<Lightmap, 'image' | 'coverage'>[]): number[][] {
  const step = Math.ceil((canvases.length * canvases[0].coverage.length) / METERED_TEXELS) | 1;
  const sample: number[][] = [];
  for (const { image, coverage } of canvases) {
    for (let i = 0; i < coverage.length; i += step)
      if (coverage[i]) sample.push([...image.data.subarray(3 * i, 3 * i + 3)]);
  }
  return sample;
}

export async function lightmapMaterials(
  document: Document,
  lightmaps: Lightmap[],
  codecs: PlatformCodecs,
): Promise<MaterialMaker> {
  const extension = document.createExtension(MOZLightmap);
  const peaks = sampleTexels(lightmaps).map((rgb) => Math.max(...rgb));
  const lit = peaks.filter((peak) => peak > 0);
  const intensity = Math.min(quantile(lit, 1) ?? 1, HEADROOM * (quantile(lit, BRIGHT_SHARE) ?? 1));
  const textures: Texture[] = [];
  for (const [atlas, lightmap] of lightmaps.entries()) {
    const image = toDisplay(flood(lightmap), { toneMapping: 'linear', exposure: -Math.log2(intensity) });
    textures.push(await createTexture(document, `lightmap_${atlas}`, image, codecs));
  }
  return (source, atlas, texCoord) => {
    const lightmap = extension.createLightmap().setLight(textures[atlas], intensity);
    setSampling(lightmap.textureInfo, texCoord);
    return (source?.clone() ?? document.createMaterial()).setExtension(MOZ_LIGHTMAP, lightmap);
  };
}

function withOpacity(image: DisplayImage, { opacity }: Painting): DisplayImage {
  const alphas = flood(opacity).data;
  if (alphas.every((alpha) => alpha > 0.999)) return image;
  const data = new Uint8Array(4 * alphas.length).map((_, i) =>
    i % 4 < 3 ? image.data[i - (i >> 2)] : Math.round(255 * alphas[i >> 2]),
  );
  return { ...image, channels: 4, data };
}

export async function unlitMaterials(
  document: Document,
  paintings: Painting[],
  display: DisplayOptions,
  codecs: PlatformCodecs,
): Promise<MaterialMaker> {
  const extension = document.createExtension(KHRMaterialsUnlit);
  const sample = sampleTexels(paintings);
  const side = Math.max(1, Math.floor(Math.sqrt(sample.length)));
  const exposure =
    display.exposure ??
    autoExposure({
      width: side,
      height: side,
      channels: 3,
      data: Float32Array.from(sample.slice(0, side ** 2).flat()),
    });
  const textures: Texture[] = [];
  for (const [atlas, painting] of paintings.entries()) {
    const image = withOpacity(toDisplay(flood(painting), { ...display, exposure }), painting);
    textures.push(await createTexture(document, `baked_${atlas}`, image, codecs));
  }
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
