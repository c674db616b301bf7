import type { DisplayOptions } from '../../film/display.ts';
import { TONE_MAPPINGS } from '../../film/tone-mapping.ts';
import { OptionError } from '../../scene/errors.ts';
import { type BakeOptions, checkBakeOptions } from '../options.ts';

/** `exposure` and `toneMapping` go with `unlit`. */
export interface GltfBakeOptions extends BakeOptions, DisplayOptions {
  /** Paints colour and light into one texture on unlit materials, in place of `MOZ_lightmap`. */
  unlit?: boolean;
}

const MOST_STOPS = 64;

/** As `checkBakeOptions`, for a bake that makes glTF. */
export function checkGltfBakeOptions(options: GltfBakeOptions, nameOf: (key: string) => string = String): void {
  const { unlit, exposure, toneMapping, ...rest } = options;
  checkBakeOptions(rest, nameOf);
  const refuse = (key: string, reason: string): never => {
    throw new OptionError(`${nameOf(key)} ${reason}`);
  };
  if (unlit !== undefined && typeof unlit !== 'boolean') refuse('unlit', 'must be true or false');
  if (unlit && rest.indirect) refuse('unlit', `needs all the light, so it excludes ${nameOf('indirect')}`);
  if (!unlit && exposure !== undefined) refuse('exposure', `needs ${nameOf('unlit')}`);
  if (!unlit && toneMapping !== undefined) refuse('toneMapping', `needs ${nameOf('unlit')}`);
  if (!(Math.abs(exposure ?? 0) <= MOST_STOPS))
    refuse('exposure', `must be from -${MOST_STOPS} to ${MOST_STOPS} stops`);
  if (toneMapping && !TONE_MAPPINGS.includes(toneMapping))
    refuse('toneMapping', `must be one of ${TONE_MAPPINGS.join(', ')}`);
}
