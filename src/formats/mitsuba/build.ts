import type { Baker } from '../baker.ts';
import type { LoadContext } from '../load-context.ts';
import { quote } from '../ply/bytes.ts';
import type { Plugin } from './plugin.ts';

/** Parameters that steer Mitsuba's sampling, filtering or files, and leave the converged picture as it is. */
const WITHOUT_EFFECT =
  /^(sampl(ingweight|evisible)|\w+samplingrate|usefastapprox|maxanisotropy|cache|accel|format|collapse|miscompensation|resolution|focusdistance|shutter(open|close)|farclip|strictnormals|flipinvalidnormals|useshadowingfunction|sampleemitters|hasspectralextinction|strategy|samplingdensity|mediumsamplingweight|monochromatic)$/;

/** What turning plugins into a scene needs everywhere. */
export class Build {
  readonly baker: Baker;
  private readonly caches = new Map<string, Map<unknown, unknown>>();

  constructor(
    readonly context: LoadContext,
    /** The main file, beside which all others are looked for. */
    readonly path: string,
    /** Written for Mitsuba 0.x, some of whose defaults differ from those of 2 and 3. */
    readonly legacy: boolean,
  ) {
    this.baker = { context, path };
  }

  /** Completes a sentence about a plugin. It names no line, so that repeats fold into one. */
  warn(plugin: Plugin, problem: string): void {
    this.context.warn(`${plugin.element.source.path}: ${plugin.title} ${problem}.`);
  }

  warnOfUnread(plugin: Plugin): void {
    for (const { name, element, plugin: inner } of plugin.unread()) {
      if (WITHOUT_EFFECT.test(name.replaceAll('_', '').toLowerCase())) continue;
      this.warn(plugin, `ignores its ${inner?.title ?? (name ? quote(name) : `<${element.tag}>`)}`);
    }
  }

  /** Makes a thing of some kind once for each key. */
  once<T>(kind: string, key: unknown, create: () => T): T {
    const cache = this.caches.get(kind) ?? new Map<unknown, unknown>();
    this.caches.set(kind, cache);
    if (!cache.has(key)) cache.set(key, create());
    return cache.get(key) as T;
  }
}
