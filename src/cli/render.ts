// The part of `render` that checks one picture's flags and makes it.
import { checkOptions } from '../core/check-options.ts';
import type { Method, RenderOptions } from '../core/options.ts';
import type { RenderResult, RenderStats } from '../core/result.ts';
import { chooseSize } from '../core/view.ts';
import { accuracy, duration, flagOf, plural } from '../core/wording.ts';
import { checkFits, holdsAlpha, holdsRadiance, outputFormat } from '../formats/images/encode.ts';
import { OptionError } from '../scene/errors.ts';
import type { Scene } from '../scene/scene.ts';
import { showProgress } from './progress.ts';
import type { RenderFlags } from './render-flags.ts';
import { writePicture, writeStats } from './render-output.ts';
import { checkSkyFlags } from './sky.ts';
import type { Terminal } from './terminal.ts';

const MOST_STOPS = 64;
const METHOD_OF_OPTION: [keyof RenderOptions, Method][] = [
  ['spp', 'path'],
  ['sampleRate', 'sparse'],
  ['rank', 'sparse'],
  ['sliceLights', 'sparse'],
];

/** What `--time` keeps for writing the picture and ending: seconds in any case, and for each pixel. */
const WRITE_SECONDS = 0.3;
const WRITE_SECONDS_A_PIXEL = 0.3e-6;
/** A command that is later than this share of its `--time` says why. */
const LATE_SHARE = 0.1;

const now = (): number => performance.now() / 1000;

function checkOutputFlags(flags: RenderFlags): void {
  const { output, exposure = 0, layers, lightGroups, width = 1, height = 1, stride = 1 } = flags;
  const format = outputFormat(output);
  checkFits(format, width / stride, height / stride);
  if (format !== 'exr' && layers) throw new OptionError('--layers needs an .exr output');
  if (format !== 'exr' && lightGroups) throw new OptionError('--light-groups needs an .exr output');
  if (!(Math.abs(exposure) <= MOST_STOPS)) {
    throw new OptionError(`--exposure must be from -${MOST_STOPS} to ${MOST_STOPS} stops, not ${exposure}`);
  }
}

/** Harmless in a script that loops over methods or formats, so they are not errors. */
function idleFlagWarnings(flags: RenderFlags): string[] {
  const format = outputFormat(flags.output);
  const warnings = METHOD_OF_OPTION.filter(([key, method]) => key in flags && flags.method !== method).map(
    ([key, method]) => `${flagOf(key)} has no effect without --method ${method}.`,
  );
  if (flags.transparent && !holdsAlpha(format)) {
    warnings.push(`${flags.output} can't hold transparency; PNG, WebP and EXR can.`);
  }
  if (flags.debugView || holdsRadiance(format)) {
    const idle = ['exposure', 'toneMap'].filter((key) => key in flags);
    warnings.push(
      ...idle.map((key) => `${flagOf(key)} has no effect on ${flags.debugView ? 'a debug view' : 'linear output'}.`),
    );
  }
  return warnings;
}

/** The part of `--time` that is left for rendering. */
async function renderTime(scene: Scene, options: RenderOptions, spent: number): Promise<number | undefined> {
  const { timeLeft } = await import('../pipeline/refine.ts');
  const { width, height } = chooseSize(scene, options);
  return timeLeft(options.time, spent + WRITE_SECONDS + WRITE_SECONDS_A_PIXEL * width * height);
}

function summary(output: string, { image }: RenderResult, stats: RenderStats): string[] {
  const { total, load, write } = stats.seconds;
  const times = `load ${duration(load)}, render ${duration(total - load - write)}, write ${duration(write)}`;
  const facts = [
    plural(stats.triangles, 'triangle'),
    stats.vpls > 0 && plural(stats.vpls, 'VPL'),
    `${plural(stats.shadowRaysPerPixel, 'shadow ray')} a pixel`,
    Boolean(stats.droppedSamples) && `${stats.droppedSamples} of the samples dropped`,
    accuracy(stats),
  ];
  return [
    `Wrote ${output}, ${image.width}×${image.height}, in ${duration(total)} (${times}).`,
    `${stats.method}, ${stats.quality}, ${stats.backend} with ${plural(stats.threads, 'thread')}: ${facts.filter(Boolean).join(', ')}.`,
  ];
}

/** The flags that are the library's options as they stand. */
export function optionsOf(flags: RenderFlags): RenderOptions {
  const {
    output,
    exposure,
    toneMap,
    stats: statsPath,
    root,
    env,
    sky,
    sun,
    sunSize,
    skyUp,
    background,
    ...rest
  } = flags;
  const { frames, fps, orbit, resume, queue, queueWait, ...options } = rest;
  return options;
}

/** Returns warnings of flags that have no effect. */
export function checkRenderFlags(flags: RenderFlags): string[] {
  const { background } = flags;
  checkOptions({ ...optionsOf(flags), background: typeof background === 'string' ? [0, 0, 0] : background }, flagOf);
  checkSkyFlags(flags);
  checkOutputFlags(flags);
  return idleFlagWarnings(flags);
}

/** A loaded scene, and the way to its pictures. */
export interface Subject {
  scene: Scene;
  render(options: RenderOptions): Promise<RenderResult>;
  /** Whether the warning or note is yet to be told. */
  isNew(text: string): boolean;
}

/** In seconds: when a picture's turn began, by `Terminal.elapsed`, and what it has spent on loading. */
export interface Turn {
  began: number;
  load: number;
}

/** Renders and writes one picture. */
export async function renderStill(
  { scene, render, isNew }: Subject,
  options: RenderOptions,
  flags: RenderFlags,
  terminal: Terminal,
  { began, load }: Turn,
): Promise<RenderStats> {
  const { output } = flags;
  const start = now() - load;
  const time = await renderTime(scene, options, terminal.elapsed - began);
  const result = await render({ ...options, time, onProgress: showProgress(terminal) });
  for (const warning of result.warnings.filter(isNew)) terminal.warn(warning);
  for (const notice of result.notices.filter(isNew)) terminal.line(`note: ${notice}`);

  const rendered = now();
  terminal.status(`Writing ${output}`);
  await writePicture(output, result, flags);

  const end = now();
  const seconds = { load, ...result.stats.seconds, write: end - rendered, total: end - start };
  const stats = { ...result.stats, seconds };
  await writeStats(flags.stats, stats, terminal);
  if (stats.passes === 1 && terminal.elapsed - began > (1 + LATE_SHARE) * (options.time ?? Infinity)) {
    terminal.warn('The first pass took longer than --time. --quality draft or a smaller picture is quicker.');
  }
  for (const line of summary(output, result, stats)) terminal.say(line);
  return stats;
}
