import type * as THREE from 'three';
import { halfValues } from '../formats/images/half.ts';
import type { Texture, TextureMap, Wrap } from '../scene/material.ts';

export type Warn = (message: string) => void;
export type TextureConverter = (texture: THREE.Texture) => Texture | undefined;

// The values of three's constants.
const WRAPS: Record<number, Wrap> = { 1000: 'repeat', 1001: 'clamp', 1002: 'mirror' };
const NEAREST_FILTER = 1003;
const HALF_FLOAT_TYPE = 1016;

interface Pixels {
  width: number;
  height: number;
  data?: ArrayLike<number>;
}

function drawnTexels(image: Pixels): Uint8Array | undefined {
  const context = globalThis.OffscreenCanvas && new OffscreenCanvas(image.width, image.height).getContext('2d');
  context?.drawImage(image as ImageBitmap, 0, 0);
  return context ? new Uint8Array(context.getImageData(0, 0, image.width, image.height).data.buffer) : undefined;
}

/** Channels that the data lacks are 0, and alpha is full, as in WebGL. */
function storedTexels({ width, height, data }: Required<Pixels>, type: number): Texture['data'] | undefined {
  const isBytes = data instanceof Uint8Array || data instanceof Uint8ClampedArray;
  const halves = type === HALF_FLOAT_TYPE ? halfValues() : undefined;
  const channels = data.length / (width * height);
  if (![1, 2, 3, 4].includes(channels) || !(isBytes || halves || data instanceof Float32Array)) return undefined;
  const texels = new (isBytes ? Uint8Array : Float32Array)(4 * width * height);
  for (let from = 0, to = 0; to < texels.length; to += 4) {
    texels[to + 3] = isBytes ? 255 : 1;
    for (let c = 0; c < channels; c++, from++) texels[to + c] = halves ? halves[data[from]] : data[from];
  }
  return texels;
}

/** Rows stay in the order in which they are stored. */
export function createTextureConverter(warn: Warn): TextureConverter {
  const known = new Map<string, Texture | undefined>();
  function convert(source: THREE.Texture): Texture | undefined {
    const { name, type, colorSpace } = source;
    const image = source.image as Pixels | null;
    const isReadable = image?.width && !('isCompressedTexture' in source) && !source.isRenderTargetTexture;
    const data = isReadable && (image.data ? storedTexels(image as Required<Pixels>, type) : drawnTexels(image));
    if (data) {
      return {
        name,
        width: image.width,
        height: image.height,
        data,
        srgb: colorSpace === 'srgb' && data.BYTES_PER_ELEMENT === 1,
      };
    }
    warn(`Texture "${name}" is left out: it is not loaded, or is compressed, a cube map or a render target.`);
    return undefined;
  }
  return (texture) => {
    const key = `${texture.source.uuid} ${texture.colorSpace}`;
    const converted = known.has(key) ? known.get(key) : convert(texture);
    known.set(key, converted);
    return converted;
  };
}

/** Whether v = 0 lies in the last stored row. WebGL never flips an ImageBitmap. */
export const isFlipped = ({ flipY, image }: THREE.Texture): boolean =>
  flipY && !(globalThis.ImageBitmap && image instanceof ImageBitmap);

export function convertMap(source: THREE.Texture, texture: Texture, channel: TextureMap['channel']): TextureMap {
  if (source.matrixAutoUpdate) source.updateMatrix();
  const [a, b, , c, d, , e, f] = source.matrix.elements;
  return {
    texture,
    channel,
    uvSet: source.channel === 1 ? 1 : 0,
    transform: isFlipped(source) ? [a, -b, c, -d, e, 1 - f] : [a, b, c, d, e, f],
    wrapU: WRAPS[source.wrapS],
    wrapV: WRAPS[source.wrapT],
    nearest: source.magFilter === NEAREST_FILTER,
  };
}
