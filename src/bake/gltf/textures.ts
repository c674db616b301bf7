// The images that a bake makes, as a document's textures.
import { type Document, type Texture, TextureInfo } from '@gltf-transform/core';
import { EXTTextureWebP, KHRTextureBasisu } from '@gltf-transform/extensions';
import type { DisplayImage } from '../../film/display.ts';
import type { Image } from '../../film/image.ts';
import type { PlatformCodecs } from '../../formats/images/codecs.ts';
import { paced, unlessAborted } from '../../pace.ts';
import type { Canvas } from '../atlas/fill.ts';
import { MAX_KTX2_SIDE, type TextureFormat } from './options.ts';

export interface Encoding {
  codecs: PlatformCodecs;
  format: TextureFormat | 'jpeg';
  signal?: AbortSignal;
}

/** Adds the texture on its first call. That comes after all that can be aborted, since it changes the document. */
export type PendingTexture = (document: Document) => Texture;

const METERED_TEXELS = 1 << 16;

/** @param content Lossy WebP halves the resolution of colour, which would smear light from one chart to the next. */
export async function encodeTexture(
  name: string,
  image: DisplayImage,
  content: 'picture' | 'light' | 'data',
  { codecs, format: wanted, signal }: Encoding,
): Promise<PendingTexture> {
  // KTX2 holds blocks of 4×4 texels.
  const fitsKtx2 = [image.width, image.height].every((side) => side % 4 === 0 && side <= MAX_KTX2_SIDE);
  const format = wanted === 'ktx2' && !fitsKtx2 ? 'png' : wanted;
  const work =
    format === 'ktx2'
      ? (codecs as Required<PlatformCodecs>).encodeKtx2(image, content !== 'data')
      : codecs.encodeRaster(image, format, content !== 'picture');
  const bytes = new Uint8Array(await unlessAborted(work, signal));
  let texture: Texture | undefined;
  return (document) => {
    if (format === 'webp') document.createExtension(EXTTextureWebP).setRequired(true);
    if (format === 'ktx2') document.createExtension(KHRTextureBasisu).setRequired(true);
    texture ??= document.createTexture(name).setMimeType(`image/${format}`).setImage(bytes);
    return texture;
  };
}

/** Values from `low` to 1 as linear bytes. One channel becomes grey. */
export async function toBytes(image: Image, low: number, signal?: AbortSignal): Promise<DisplayImage> {
  const { width, height, channels } = image;
  const data = new Uint8ClampedArray(3 * width * height);
  await paced(height, signal, (y) => {
    for (let i = 3 * y * width; i < 3 * (y + 1) * width; i++)
      data[i] = (255 * (image.data[channels === 1 ? Math.floor(i / 3) : i] - low)) / (1 - low);
  });
  return { width, height, channels: 3, data: new Uint8Array(data.buffer) };
}

/** Mipmaps would blend charts that have nothing to do with each other. */
export function sampleAsAtlas(info: TextureInfo, texCoord: number): void {
  const { WrapMode, MagFilter, MinFilter } = TextureInfo;
  info.setTexCoord(texCoord).setWrapS(WrapMode.CLAMP_TO_EDGE).setWrapT(WrapMode.CLAMP_TO_EDGE);
  info.setMagFilter(MagFilter.LINEAR).setMinFilter(MinFilter.LINEAR).setExtension('KHR_texture_transform', null);
}

/** An even sample of the used texels of all atlases, as RGB. */
export async function sampleTexels(canvases: Canvas[], signal?: AbortSignal): Promise<number[][]> {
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

/** An RGB picture with an alpha channel, unless that would be opaque everywhere. */
export async function withOpacity(
  image: DisplayImage,
  opacityAt: (texel: number) => number,
  signal?: AbortSignal,
): Promise<DisplayImage> {
  const data = new Uint8Array(4 * image.width * image.height);
  let isOpaque = true;
  await paced(image.height, signal, (y) => {
    for (let i = y * image.width; i < (y + 1) * image.width; i++) {
      for (let k = 0; k < 3; k++) data[4 * i + k] = image.data[3 * i + k];
      data[4 * i + 3] = Math.round(255 * opacityAt(i));
      isOpaque &&= data[4 * i + 3] === 255;
    }
  });
  return isOpaque ? image : { ...image, channels: 4, data };
}
