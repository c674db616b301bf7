import { Unzlib, zlibSync } from 'fflate';
import type { DisplayImage } from '../film/display.ts';
import type { BasisModule } from '../formats/images/basis.ts';
import type { PlatformCodecs } from '../formats/images/codecs.ts';
import { ascii, concatenate } from '../formats/images/pixels.ts';
import { toImageData } from './image-data.ts';

/** Deflate expands about a thousandfold at most, so a step this small can't overshoot a limit by much. */
const INFLATE_STEP = 4096;
const JPEG_HEADER_BYTES = 4096;

function drawingContext(width: number, height: number): OffscreenCanvasRenderingContext2D {
  const context = new OffscreenCanvas(width, height).getContext('2d', { willReadFrequently: true });
  if (!context) throw new Error(`this browser has no room for a picture of ${width}×${height}`);
  return context;
}

/** Browsers turn a JPEG by its Exif tag, which textures must ignore. Spoiling the tag's name hides it. */
function withoutOrientation(bytes: Uint8Array): Blob {
  const copy = bytes.slice();
  const at = bytes[0] === 0xff ? ascii(bytes, 0, JPEG_HEADER_BYTES).indexOf('Exif\0\0') : -1;
  if (at >= 0) copy[at] = 0;
  return new Blob([copy]);
}

/** A 2D canvas premultiplies, which loses the colour of transparent texels. WebGL, where there is any, keeps it. */
function readStraightAlpha(bitmap: ImageBitmap, texels: Uint8Array): void {
  const gl = new OffscreenCanvas(1, 1).getContext('webgl2');
  if (!gl) return;
  const texture = gl.createTexture();
  gl.bindTexture(gl.TEXTURE_2D, texture);
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, bitmap);
  gl.bindFramebuffer(gl.FRAMEBUFFER, gl.createFramebuffer());
  gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, texture, 0);
  gl.readPixels(0, 0, bitmap.width, bitmap.height, gl.RGBA, gl.UNSIGNED_BYTE, texels);
  gl.getExtension('WEBGL_lose_context')?.loseContext();
}

function isOpaque(texels: Uint8Array): boolean {
  for (let i = 3; i < texels.length; i += 4) if (texels[i] < 255) return false;
  return true;
}

async function decodeRaster(bytes: Uint8Array): Promise<Uint8Array> {
  const asStored = { premultiplyAlpha: 'none', colorSpaceConversion: 'none' } as const;
  const bitmap = await createImageBitmap(withoutOrientation(bytes), asStored);
  try {
    const context = drawingContext(bitmap.width, bitmap.height);
    context.drawImage(bitmap, 0, 0);
    const texels = new Uint8Array(context.getImageData(0, 0, bitmap.width, bitmap.height).data.buffer);
    if (!isOpaque(texels)) readStraightAlpha(bitmap, texels);
    return texels;
  } finally {
    bitmap.close();
  }
}

async function encodeRaster(image: DisplayImage, format: string, lossless = false): Promise<Uint8Array> {
  const context = drawingContext(image.width, image.height);
  context.putImageData(toImageData(image), 0, 0);
  if (format === 'jpeg') {
    context.globalCompositeOperation = 'destination-over';
    context.fillStyle = 'white';
    context.fillRect(0, 0, image.width, image.height);
  }
  const blob = await context.canvas.convertToBlob({ type: `image/${format}`, quality: lossless ? 1 : 0.92 });
  if (blob.type !== `image/${format}`) throw new Error(`this browser can't write ${format}`);
  return new Uint8Array(await blob.arrayBuffer());
}

function inflate(bytes: Uint8Array, maxBytes: number): Uint8Array {
  const parts: Uint8Array[] = [];
  let size = 0;
  const stream = new Unzlib((part) => {
    size += part.length;
    if (size > maxBytes) throw new Error('its compressed data is longer than its header says');
    parts.push(part);
  });
  for (let at = 0; at < bytes.length; at += INFLATE_STEP) {
    stream.push(bytes.subarray(at, at + INFLATE_STEP), at + INFLATE_STEP >= bytes.length);
  }
  return concatenate(parts);
}

async function startBasis(): Promise<BasisModule> {
  const module = await (await import('./generated/basis.js')).start<BasisModule>();
  module.initializeBasis();
  return module;
}

let basis: Promise<BasisModule> | undefined;

/** The browser's own image codecs, fflate and the Basis transcoder. They work in workers too. */
export const browserCodecs: PlatformCodecs = {
  decodeRaster,
  encodeRaster,
  inflate,
  deflate: async (bytes) => zlibSync(bytes, { level: 1 }),
  loadBasis: () => (basis ??= startBasis()),
};
