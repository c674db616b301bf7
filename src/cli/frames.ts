// The part of `render` that makes a sequence.
import { stat } from 'node:fs/promises';
import { checkSequenceOptions, type SequenceOptions } from '../animation/options.ts';
import type { Progress, RenderOptions } from '../core/options.ts';
import type { RenderResult, RenderStats } from '../core/result.ts';
import { accuracy, duration, flagOf, plural } from '../core/wording.ts';
import { OptionError } from '../scene/errors.ts';
import type { Scene } from '../scene/scene.ts';
import { framePath, isNumbered } from './frames-names.ts';
import type { NamedFiles } from './outputs.ts';
import { showProgress } from './progress.ts';
import type { RenderFlags } from './render-flags.ts';
import { writePicture, writeStats } from './render-output.ts';
import type { Terminal } from './terminal.ts';

export interface FramePlan {
  options: SequenceOptions;
  /** The frames that are still to be made, in order. */
  wanted: number[];
}

/** Gives each wanted frame once, in any order. */
export type FrameSource = (
  scene: Scene,
  plan: FramePlan,
  onProgress: (progress: Progress) => void,
) => AsyncIterable<{ frame: number; result: RenderResult }>;

const now = (): number => performance.now() / 1000;

/** Files appear whole or not at all, so one that has any bytes is finished. */
const isFinished = (path: string): Promise<boolean> =>
  stat(path).then(
    (entry) => entry.isFile() && entry.size > 0,
    () => false,
  );

/** Checks the flags of a sequence, and claims its files. There is no plan for a still. */
export async function planFrames(
  flags: RenderFlags,
  still: RenderOptions,
  files: NamedFiles,
): Promise<FramePlan | undefined> {
  const { frames, fps, orbit, resume, output } = flags;
  if (!frames) {
    const idle = ['fps', 'orbit', 'resume'].find((key) => key in flags);
    if (idle) throw new OptionError(`${flagOf(idle)} needs --frames, as in --frames 0-119`);
    return undefined;
  }
  const options = { ...still, frames, fps, orbit };
  checkSequenceOptions(options, flagOf);
  if (frames.first < frames.last && !isNumbered(output)) {
    throw new OptionError("--frames needs a run of # in the output's name for the number, as in frame_###.png");
  }
  const wanted: number[] = [];
  for (let frame = frames.first; frame <= frames.last; frame++) {
    const path = framePath(output, frame);
    if (resume && (await isFinished(path))) continue;
    await files.claim([path]);
    wanted.push(frame);
  }
  return { options, wanted };
}

const framesFromHere: FrameSource = async function* (scene, { options, wanted }, onProgress) {
  const { prepareSequence } = await import('../animation/sequence.ts');
  const sequence = await prepareSequence(scene, {
    ...options,
    onProgress: ({ stage }) => onProgress({ stage, fraction: 0 }),
  });
  try {
    for (const [done, frame] of wanted.entries()) {
      const report = ({ fraction }: Progress): void =>
        onProgress({ stage: `Frame ${frame}`, fraction: (done + fraction) / wanted.length });
      yield { frame, result: await sequence.renderFrame(frame, { onProgress: report }) };
    }
  } finally {
    await sequence.dispose();
  }
};

/** The first frame's figures, with the mean of the rays, the sum of each stage's time, and the worst of the rest. */
function combineStats(all: RenderStats[]): RenderStats {
  const sum = (read: (stats: RenderStats) => number): number => all.reduce((total, stats) => total + read(stats), 0);
  const greatest = (['kernelMemoryBytes', 'estimatedError', 'estimatedMatrixError', 'passes'] as const)
    .filter((key) => key in all[0])
    .map((key) => [key, all.reduce((most, stats) => Math.max(most, stats[key] ?? 0), 0)]);
  const stages = new Set(all.flatMap(({ seconds }) => Object.keys(seconds)));
  const seconds = Object.fromEntries([...stages].map((stage) => [stage, sum((stats) => stats.seconds[stage] ?? 0)]));
  return {
    ...all[0],
    shadowRaysPerPixel: sum((stats) => stats.shadowRaysPerPixel) / all.length,
    otherRaysPerPixel: sum((stats) => stats.otherRaysPerPixel) / all.length,
    ...Object.fromEntries(greatest),
    seconds: seconds as RenderStats['seconds'],
  };
}

/**
 * Returns the stats of the whole sequence.
 * @param load The seconds that loading took.
 */
export async function renderFrames(
  scene: Scene,
  plan: FramePlan,
  flags: RenderFlags,
  terminal: Terminal,
  load: number,
  source: FrameSource = framesFromHere,
): Promise<object> {
  const start = now();
  const told = new Set<string>();
  const isNew = (text: string): boolean => told.size < told.add(text).size;
  const all: RenderStats[] = [];
  let write = 0;
  for await (const { frame, result } of source(scene, plan, showProgress(terminal))) {
    for (const warning of result.warnings.filter(isNew)) terminal.warn(warning);
    for (const notice of result.notices.filter(isNew)) terminal.line(`note: ${notice}`);
    const rendered = now();
    await writePicture(framePath(flags.output, frame), result, flags);
    write += now() - rendered;
    all.push(result.stats);
  }

  const stats = combineStats(all);
  const total = load + now() - start;
  const figures = { ...stats, frames: all.length, seconds: { load, ...stats.seconds, write, total } };
  await writeStats(flags.stats, figures, terminal);
  const { first, last } = plan.options.frames;
  const skipped = last - first + 1 - all.length;
  const made = `${plural(all.length, 'frame')} as ${flags.output}, ${stats.width}×${stats.height}`;
  const times = `${duration(total)} (${duration((total - load) / all.length)} a frame)`;
  terminal.say(`Wrote ${made}, in ${times}${skipped > 0 ? `, and kept ${plural(skipped, 'finished one')}` : ''}.`);
  if (accuracy(stats)) terminal.say(`At most: ${accuracy(stats)}.`);
  return figures;
}
