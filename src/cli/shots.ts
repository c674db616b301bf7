// The pictures that one call of `render` asks for, and the names of their files.
import { basename } from 'node:path';
import { OptionError } from '../scene/errors.ts';
import type { Scene } from '../scene/scene.ts';
import type { RenderCall, RenderFlags } from './render-flags.ts';
import { skyUpOf } from './sky.ts';

/** Slowest to change first. */
const VIEW_KEYS = ['variant', 'camera', 'elevation', 'azimuth'] as const;
type ViewKey = (typeof VIEW_KEYS)[number];

const PLACEHOLDER = /\{(name|variant|camera|elevation|azimuth)\}/g;
/** Stands for the camera or the variant of a scene that has none. */
const DEFAULT_LABEL = 'default';
const MAX_SHOTS = 10_000;

/** A value of one option, and how a file's name spells it. */
interface Choice {
  value?: string | number;
  label: string;
}

const mentions = ({ output }: RenderCall, key: string): boolean => output.includes(`{${key}}`);

/** Whether the pictures can only be named once the scene is loaded. */
export const needsScene = (call: RenderCall): boolean =>
  (['variant', 'camera'] as const).some((key) => mentions(call, key) && !call[key]);

/** The file's name without its folder and its extension. */
function nameOf(source: string): string {
  const name = basename(source.replace(/^demo:/, ''));
  return name.replace(/(?<=.)\.[^.]+?(\.gz)?$/i, '');
}

function ownChoices({ cameras, variants = [] }: Scene, key: 'variant' | 'camera'): Choice[] {
  if (key === 'variant') return variants.map((value) => ({ value, label: value }));
  const isDistinct = (name: string): boolean => name !== '' && cameras.filter((one) => one.name === name).length === 1;
  return cameras.map(({ name }, index) => {
    const value = isDistinct(name) ? name : String(index);
    return { value, label: value };
  });
}

function choicesOf(call: RenderCall, key: ViewKey, scene?: Scene): Choice[] {
  const isNamed = mentions(call, key);
  const given = (values: (string | number)[]): Choice[] => values.map((value) => ({ value, label: String(value) }));
  if (key === 'azimuth' || key === 'elevation') {
    if (isNamed && !call[key]) throw new OptionError(`{${key}} in the output needs --${key}`);
    return call[key] ? given(call[key]) : [{ label: '' }];
  }
  const names = call[key];
  if (!names) {
    const own = isNamed && scene ? ownChoices(scene, key) : [];
    return own.length > 0 ? own : [{ label: DEFAULT_LABEL }];
  }
  if (!isNamed) return given(key === 'camera' ? names.slice(-1) : names);
  return given(names.flatMap((list) => list.split(',').map((name) => name.trim())));
}

/** Names come from files that anyone may have made, so none may act as a part of a path. */
function fill(pattern: string, labels: Record<string, string>, hasFrames: boolean): string {
  return pattern.replace(PLACEHOLDER, (place, key) => {
    const label = labels[key];
    if (/^\.*$|[/\\\p{Cc}]/u.test(label) || (hasFrames && label.includes('#'))) {
      throw new OptionError(`${JSON.stringify(label)} can't stand for ${place} in a file's name`);
    }
    return label;
  });
}

/**
 * The flags of each picture or sequence of one scene, with its own output and stats.
 * @param scene If `needsScene`.
 */
export function planShots(source: string, call: RenderCall, scene?: Scene): RenderFlags[] {
  const lists = VIEW_KEYS.map((key) => choicesOf(call, key, scene));
  for (const [i, key] of VIEW_KEYS.entries()) {
    if (lists[i].length > 1 && !mentions(call, key)) {
      throw new OptionError(`several values of --${key} need {${key}} in the output, as in shot_{${key}}.png`);
    }
  }
  const count = lists.reduce((product, { length }) => product * length, 1);
  if (count > MAX_SHOTS) throw new OptionError(`${count} pictures of one scene are past the limit of ${MAX_SHOTS}`);
  const combinations = lists.reduce<Choice[][]>(
    (earlier, list) => earlier.flatMap((start) => list.map((choice) => [...start, choice])),
    [[]],
  );
  return combinations.map((choices) => {
    const each = <T>(read: (choice: Choice) => T) =>
      Object.fromEntries(VIEW_KEYS.map((key, i) => [key, read(choices[i])]));
    const labels = { ...each(({ label }) => label), name: nameOf(source) };
    const named = (pattern: string): string => fill(pattern, labels, call.frames !== undefined);
    const files = { output: named(call.output), stats: call.stats && named(call.stats) };
    return { ...call, ...each(({ value }) => value), ...files, skyUp: skyUpOf(call) } as RenderFlags;
  });
}

export function checkSceneNames(sources: string[], call: RenderCall): void {
  if (sources.length > 1 && !mentions(call, 'name')) {
    throw new OptionError('several scenes need {name} in the output, as in shots/{name}.png');
  }
  const seen = new Map<string, string>();
  for (const source of sources) {
    const name = nameOf(source);
    if (seen.has(name)) throw new OptionError(`${seen.get(name)} and ${source} would both be written as ${name}`);
    seen.set(name, source);
  }
}

export const hasPlaceholder = (pattern: string): boolean => pattern.search(PLACEHOLDER) >= 0;
