import type * as THREE from 'three';
import { halfValues } from '../formats/images/half.ts';
import type { Texture, TextureMap, Wrap } from '../scene/material.ts';

export type Warn = (message: string) => void;

export interface TextureReader {
  /** Rows stay in the order in which they are stored. */
  flat(source: THREE.Texture): Texture | undefined;
  /** The faces toward +X, -X, +Y, -Y, +Z and -Z. */
  cube(source: THREE.Texture): Texture[] | undefined;
}

// The values of three's constants.
const WRAPS: Record<number, Wrap> = { 1000: 'repeat', 1001: 'clamp', 1002: 'mirror' };
const NEAREST_FILTER = 1003;
const [UNSIGNED_BYTE_TYPE, HALF_FLOAT_TYPE] = [1009, 1016];
const RGBA_FORMAT = 1023;
const CUBE_UV_MAPPING = 306;
const COLOUR_SPACES = ['', 'srgb', 'srgb-linear'];

interface Pixels {
  width: number;
  height: number;
  data?: ArrayLike<number> | null;
}

function drawnTexels(image: Pixels, width: number, height: number): Uint8Array | undefined {
  const context = globalThis.OffscreenCanvas && new OffscreenCanvas(width, height).getContext('2d');
  try {
    context?.drawImage(image as ImageBitmap, 0, 0, width, height);
    return context ? new Uint8Array(context.getImageData(0, 0, width, height).data.buffer) : undefined;
  } catch {
    // It is no image, or comes from another origin.
    return undefined;
  }
}

/** Channels that the data lacks are 0, and alpha is full, as in WebGL. */
function storedTexels(data: ArrayLike<number>, pixels: number, type: number): Texture['data'] | undefined {
  const isBytes = data instanceof Uint8Array || data instanceof Uint8ClampedArray;
  const halves = type === HALF_FLOAT_TYPE && !(data instanceof Float32Array) ? halfValues() : undefined;
  const channels = data.length / pixels;
  if (![1, 2, 3, 4].includes(channels) || !(isBytes || halves || data instanceof Float32Array)) return undefined;
  const texels = new (isBytes ? Uint8Array : Float32Array)(4 * pixels);
  for (let from = 0, to = 0; to < texels.length; to += 4) {
    texels[to + 3] = isBytes ? 255 : 1;
    for (let c = 0; c < channels; c++, from++) texels[to + c] = halves ? halves[data[from]] : data[from];
  }
  return texels;
}

/** A cube texture doesn't know its render target, which `readRenderTargetPixels` would need. So this asks WebGL. */
function readBack(source: THREE.Texture, renderer: THREE.WebGLRenderer, face?: number): Pixels | undefined {
  const handle = Object(renderer.properties?.get(source)).__webglTexture;
  if (!handle) return undefined;
  const { width, height } = [source.image].flat()[0] as Pixels;
  const gl = renderer.getContext() as WebGL2RenderingContext;
  const [previous, framebuffer] = [gl.getParameter(gl.READ_FRAMEBUFFER_BINDING), gl.createFramebuffer()];
  const target = face === undefined ? gl.TEXTURE_2D : gl.TEXTURE_CUBE_MAP_POSITIVE_X + face;
  gl.bindFramebuffer(gl.READ_FRAMEBUFFER, framebuffer);
  gl.framebufferTexture2D(gl.READ_FRAMEBUFFER, gl.COLOR_ATTACHMENT0, target, handle, 0);
  const isBytes = source.type === UNSIGNED_BYTE_TYPE;
  const data = new (isBytes ? Uint8Array : Float32Array)(4 * width * height);
  gl.getError();
  gl.readPixels(0, 0, width, height, gl.RGBA, isBytes ? gl.UNSIGNED_BYTE : gl.FLOAT, data);
  const failed = gl.getError() !== gl.NO_ERROR;
  gl.bindFramebuffer(gl.READ_FRAMEBUFFER, previous);
  gl.deleteFramebuffer(framebuffer);
  return failed ? undefined : { width, height, data };
}

/** The largest level of the image or of one face, or why there is none. */
function pixelsOf(source: THREE.Texture, renderer?: THREE.WebGLRenderer, face?: number): Pixels | string {
  const isCube = Array.isArray(source.image);
  if (Number(source.mapping) === CUBE_UV_MAPPING)
    return 'it is a PMREM in the layout of an older three.js; use its source';
  if (isCube !== (face !== undefined)) return 'it is a cube map';
  if (source.isRenderTargetTexture) {
    if (!renderer) return 'it is a render target or a PMREM, which only the "renderer" option of fromThree can read';
    return readBack(source, renderer, face) ?? 'this renderer has not drawn it, or is no WebGLRenderer';
  }
  const image = face === undefined ? source.image : (source.image as unknown[])[face];
  if (!image) return 'it is not loaded';
  if (!('isCompressedTexture' in source)) return Object(image).isDataTexture ? Object(image).image : (image as Pixels);
  const [largest] = (isCube ? (image as THREE.Texture) : source).mipmaps;
  return source.format === RGBA_FORMAT && largest ? (largest as Pixels) : 'it is compressed for the GPU';
}

export function createTextureReader(warn: Warn, renderer?: THREE.WebGLRenderer): TextureReader {
  function convert(source: THREE.Texture, face?: number): Texture | undefined {
    const { name, type, colorSpace } = source;
    const leaveOut = (reason: string): undefined => void warn(`Texture "${name}" is left out: ${reason}.`);
    const pixels = pixelsOf(source, renderer, face);
    if (typeof pixels === 'string') return leaveOut(pixels);
    const { videoWidth, videoHeight, displayWidth, displayHeight } = pixels as Partial<HTMLVideoElement & VideoFrame>;
    const [width, height] = [videoWidth ?? displayWidth ?? pixels.width, videoHeight ?? displayHeight ?? pixels.height];
    if (!(width > 0 && height > 0) || Object(pixels).complete === false) return leaveOut('it is not loaded');
    const data = pixels.data ? storedTexels(pixels.data, width * height, type) : drawnTexels(pixels, width, height);
    if (!data) return leaveOut("its pixels can't be read here");
    if (!COLOUR_SPACES.includes(colorSpace)) warn(`Texture "${name}": its colour space ${colorSpace} is ignored.`);
    if (source.premultiplyAlpha) warn(`Texture "${name}": its premultiplyAlpha is ignored.`);
    return { name, width, height, data, srgb: colorSpace === 'srgb' && data instanceof Uint8Array };
  }

  const known = new Map<string, Texture | undefined>();
  function read(source: THREE.Texture, face?: number): Texture | undefined {
    const key = `${source.source.uuid} ${source.colorSpace} ${face}`;
    if (!known.has(key)) known.set(key, convert(source, face));
    return known.get(key);
  }

  return {
    flat: (source) => read(source),
    cube(source) {
      const faces = [0, 1, 2, 3, 4, 5].flatMap((face) => read(source, face) ?? []);
      return faces.length === 6 ? faces : undefined;
    },
  };
}

/** Whether v = 0 lies in the last stored row. WebGL flips only what it uploads, and never an ImageBitmap. */
export const isFlipped = ({ flipY, image, isRenderTargetTexture }: THREE.Texture): boolean =>
  flipY && !isRenderTargetTexture && !(globalThis.ImageBitmap && [image].flat()[0] instanceof ImageBitmap);

export function convertMap(source: THREE.Texture, texture: Texture, channel?: TextureMap['channel']): TextureMap {
  if (source.matrixAutoUpdate) source.updateMatrix();
  const [a, b, , c, d, , e, f] = source.matrix.elements;
  return {
    texture,
    channel,
    transform: isFlipped(source) ? [a, -b, c, -d, e, 1 - f] : [a, b, c, d, e, f],
    wrapU: WRAPS[source.wrapS],
    wrapV: WRAPS[source.wrapT],
    nearest: source.magFilter === NEAREST_FILTER,
  };
}
