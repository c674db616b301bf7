import { flagOf } from '../core/wording.ts';
import type { DisplayOptions } from '../film/display.ts';
import { DEFAULT_TONE_MAPPING } from '../film/tone-mapping.ts';
import type { ViewOptions } from '../render/prepare.ts';

const DEFAULTS: Record<string, unknown> = {
  method: 'weave',
  quality: 'normal',
  toneMap: DEFAULT_TONE_MAPPING,
  exposure: 0,
};

/** One word for a POSIX shell. Control characters, which a terminal would act on when pasted, become escapes. */
export function quote(word: string): string {
  if (/^[\w@%+,./:-][\w@%+,./:=-]*$/.test(word)) return word;
  const toOctal = (character: string): string =>
    [...new TextEncoder().encode(character)].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('');
  return `'${word.replaceAll("'", "'\\''").replace(/\p{Cc}/gu, (character) => `'$'${toOctal(character)}''`)}'`;
}

/** A name for a picture of the scene, without an extension. */
export const pictureName = (source: string): string =>
  source
    .replace(/^demo:|^.*[/\\]/s, '')
    .replace(/\.[^.]*(\.gz)?$/, '')
    .replace(/[^\p{L}\p{N}]+/gu, '-')
    .replace(/^-|-$/g, '') || 'picture';

/** The command that renders a view. `display.exposure` is on top of the scene's own or the automatic one. */
export function renderCommand(source: string, view: ViewOptions, display: DisplayOptions): string {
  const { lightGains = {}, lightGroups, ...options } = view;
  const shown = view.debugView
    ? {}
    : { exposure: Number(display.exposure?.toFixed(2) ?? 0), toneMap: display.toneMapping };
  const flags = Object.entries({ ...options, ...shown })
    .filter(([key, value]) => value !== undefined && value !== DEFAULTS[key])
    .flatMap(([key, value]) => [flagOf(key), String(value)]);
  const gains = Object.entries(lightGains).flatMap(([layer, gain]) => ['--light-gains', `${layer}=${gain}`]);
  const scene = source.startsWith('-') ? `./${source}` : source;
  return ['lightweave', 'render', scene, '-o', `${pictureName(source)}.png`, ...flags, ...gains].map(quote).join(' ');
}
