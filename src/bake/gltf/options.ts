import type { DisplayOptions } from '../../film/display.ts';
import { TONE_MAPPINGS } from '../../film/tone-mapping.ts';
import { OptionError } from '../../scene/errors.ts';
import { type BakeOptions, checkBakeOptions, DEFAULT_SIZE } from '../options.ts';

export const COMPRESSIONS = ['meshopt', 'draco', 'none'] as const;
export const TEXTURE_FORMATS = ['png', 'webp', 'ktx2'] as const;
export type Compression = (typeof COMPRESSIONS)[number];
export type TextureFormat = (typeof TEXTURE_FORMATS)[number];

/** That of a file which uses these extensions. */
export function compressionIn(extensions: string[] = []): Compression {
  if (extensions.includes('KHR_draco_mesh_compression')) return 'draco';
  return extensions.some((name) => name.endsWith('_meshopt_compression')) ? 'meshopt' : 'none';
}

/** `exposure` and `toneMapping` go with `unlit`. */
export interface GltfBakeOptions extends BakeOptions, DisplayOptions {
  /** Paints colour and light onto unlit materials, in place of `MOZ_lightmap`. */
  unlit?: boolean;
  /** Also bakes ambient occlusion into each material's `occlusionTexture`, for viewers that know no lightmaps. */
  ao?: boolean;
  /** How far a surface occludes, in world units. Default: a tenth of the scene's diagonal. */
  aoDistance?: number;
  /** Of the geometry in the GLB. Default: as the input was. Browsers have no Draco encoder. */
  compress?: Compression;
  /** Of the textures that the bake makes. Default 'png'. KTX2 needs Node and the package ktx2-encoder. */
  textureFormat?: TextureFormat;
}

/** The encoder takes 12 million texels. */
export const MAX_KTX2_SIDE = 3072;

const OWN = ['unlit', 'exposure', 'toneMapping', 'ao', 'aoDistance', 'compress', 'textureFormat'];
const MAX_STOPS = 64;

/** The options that `bake` takes too. */
export const lightOptions = (options: GltfBakeOptions): BakeOptions =>
  Object.fromEntries(Object.entries(options).filter(([key]) => !OWN.includes(key)));

/**
 * As `checkBakeOptions`, for a bake that makes glTF.
 * @param others The caller's own options, for the message that lists them all.
 */
export function checkGltfBakeOptions(
  options: GltfBakeOptions,
  nameOf: (key: string) => string = String,
  others: string[] = [],
): void {
  checkBakeOptions(lightOptions(options), nameOf, [...OWN, ...others]);
  const { unlit, exposure, ao, aoDistance, textureFormat, size = DEFAULT_SIZE } = options;
  const refuse = (key: string, reason: string): never => {
    throw new OptionError(`${nameOf(key)} ${reason}`);
  };
  const given = (key: keyof GltfBakeOptions): boolean => options[key] !== undefined;
  for (const key of ['unlit', 'ao'] as const)
    if (given(key) && typeof options[key] !== 'boolean') refuse(key, 'must be true or false');
  const choices = [
    ['toneMapping', TONE_MAPPINGS],
    ['compress', COMPRESSIONS],
    ['textureFormat', TEXTURE_FORMATS],
  ] as const;
  for (const [key, names] of choices)
    if (given(key) && !names.some((name) => name === options[key])) refuse(key, `must be one of ${names.join(', ')}`);

  if (unlit && options.indirect) refuse('unlit', `needs all the light, so it excludes ${nameOf('indirect')}`);
  if (unlit && ao) refuse('unlit', `materials take no occlusion, so it excludes ${nameOf('ao')}`);
  for (const key of ['exposure', 'toneMapping'] as const)
    if (given(key) && !unlit) refuse(key, `needs ${nameOf('unlit')}`);
  if (!(Math.abs(exposure ?? 0) <= MAX_STOPS)) refuse('exposure', `must be from -${MAX_STOPS} to ${MAX_STOPS} stops`);
  if (given('aoDistance') && !ao) refuse('aoDistance', `needs ${nameOf('ao')}`);
  if (given('aoDistance') && !(Number.isFinite(aoDistance) && Number(aoDistance) > 0))
    refuse('aoDistance', 'must be a number above 0');
  if (textureFormat === 'ktx2' && (size % 4 > 0 || size > MAX_KTX2_SIDE))
    refuse('size', `must be a multiple of 4, and at most ${MAX_KTX2_SIDE}, for KTX2`);
}
