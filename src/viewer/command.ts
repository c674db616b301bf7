import { flagOf } from '../core/wording.ts';
import type { DisplayOptions } from '../film/display.ts';
import type { ViewOptions } from '../render/prepare.ts';
import type { Staging } from './protocol.ts';

const DEFAULTS: Record<string, unknown> = {
  method: 'weave',
  quality: 'normal',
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

const asPath = (name: string): string => (name.startsWith('-') ? `./${name}` : name);

function wordsOf(flag: string, value: unknown): string[] {
  if (typeof value !== 'boolean') return [flag, String(value)];
  return [value ? flag : flag.replace('--', '--no-')];
}

/** The command that renders a view. `display.exposure` is on top of the scene's own or the automatic one. */
export function renderCommand(
  source: string,
  view: ViewOptions,
  display: DisplayOptions,
  staging: Staging = {},
): string {
  const { lightGains = {}, lightGroups, ...options } = view;
  const shown = view.debugView
    ? {}
    : { exposure: Number(display.exposure?.toFixed(2) ?? 0), toneMap: display.toneMapping };
  const flags = Object.entries({ ...options, ...staging, env: staging.env && asPath(staging.env.name), ...shown })
    .filter(([key, value]) => value !== undefined && value !== DEFAULTS[key])
    .flatMap(([key, value]) => wordsOf(flagOf(key), value));
  const gains = Object.entries(lightGains).flatMap(([layer, gain]) => ['--light-gains', `${layer}=${gain}`]);
  return ['lightweave', 'render', asPath(source), '-o', `${pictureName(source)}.png`, ...flags, ...gains]
    .map(quote)
    .join(' ');
}
