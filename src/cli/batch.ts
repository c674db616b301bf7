// `render`: the scenes in turn, each loaded and prepared once for all its pictures.
import type { RenderOptions } from '../core/options.ts';
import { Timeline } from '../core/timeline.ts';
import { pickCamera } from '../core/view.ts';
import { duration, plural } from '../core/wording.ts';
import { checkWritable } from '../node/files.ts';
import type { PreparedWorld } from '../render/prepare.ts';
import { InputError } from '../scene/errors.ts';
import type { Scene } from '../scene/scene.ts';
import { checkVariant } from '../scene/variants.ts';
import { type FramePlan, planFrames, renderFrames } from './frames.ts';
import { interruptible } from './interrupt.ts';
import { loadAndWarn } from './load.ts';
import { NamedFiles } from './outputs.ts';
import { queueOptions } from './queue-flags.ts';
import { checkRenderFlags, optionsOf, renderStill, type Subject } from './render.ts';
import type { RenderCall, RenderFlags } from './render-flags.ts';
import { STANDARD_OUTPUT, writeStats } from './render-output.ts';
import { checkSceneNames, hasPlaceholder, needsScene, planShots } from './shots.ts';
import { loadSurroundings } from './sky.ts';
import type { Terminal } from './terminal.ts';

/** A picture, or with a plan a sequence. */
interface Shot {
  flags: RenderFlags;
  plan?: FramePlan;
}

/** What the scenes of one call share. */
interface Batch {
  call: RenderCall;
  terminal: Terminal;
  files: NamedFiles;
  remote: ReturnType<typeof queueOptions>;
  surroundings: ReturnType<typeof loadSurroundings>;
  /** Of each shot that is done. */
  stats: object[];
  /** When the current shot's turn began, by `Terminal.elapsed`. */
  began: number;
}

const statsFile = (path?: string): string | undefined => (path === STANDARD_OUTPUT ? undefined : path);

/** Checks each shot's flags and claims its files. Sequences that are finished are left out. */
async function claimShots(all: RenderFlags[], files: NamedFiles): Promise<Shot[]> {
  const shots: Shot[] = [];
  for (const flags of all) {
    checkRenderFlags(flags);
    const plan = await planFrames(flags, optionsOf(flags), files);
    await files.claim([plan ? undefined : flags.output, statsFile(flags.stats)]);
    if (plan?.wanted.length !== 0) shots.push({ flags, plan });
  }
  return shots;
}

/** Several views share one BVH, which is built for the first. */
function subjectOf(scene: Scene, views: number, { remote }: Batch): Subject & { dispose(): Promise<void> } {
  const told = new Set<string>();
  let prepared: PreparedWorld | undefined;
  async function render(options: RenderOptions) {
    if (remote) return (await import('../queue/kinds/picture.ts')).renderOnQueue(scene, options, remote);
    if (views === 1) return (await import('../render/render.ts')).render(scene, options);
    const { PreparedWorld } = await import('../render/prepare.ts');
    const { threads, environment, diffuseOnly, ...view } = options;
    prepared ??= await PreparedWorld.build(scene, options, () => new Timeline());
    return prepared.render(view);
  }
  return { scene, render, isNew: (text) => told.size < told.add(text).size, dispose: async () => prepared?.dispose() };
}

/** @param planned Its shots, unless only the scene can name them. */
async function renderScene(source: string, planned: Shot[] | undefined, batch: Batch): Promise<void> {
  const { call, terminal, remote } = batch;
  const start = terminal.elapsed;
  const [surroundings, scene] = await Promise.all([batch.surroundings, loadAndWarn(source, call.root, terminal)]);
  let load = terminal.elapsed - start;
  const shots = planned ?? (await claimShots(planShots(source, call, scene), batch.files));
  for (const { flags } of shots) {
    pickCamera(scene, flags.camera);
    checkVariant(scene, flags.variant);
  }
  const frames = remote && (await import('./queue-frames.ts')).framesFromQueue(remote);
  const subject = subjectOf(scene, shots.length, batch);
  const shoot = ({ flags, plan }: Shot): Promise<object> =>
    plan
      ? renderFrames(scene, { ...plan, options: { ...plan.options, ...surroundings } }, flags, terminal, load, frames)
      : renderStill(subject, { ...optionsOf(flags), ...surroundings }, flags, terminal, { began: batch.began, load });
  await interruptible(terminal, async () => {
    for (const shot of shots) {
      batch.stats.push({ scene: source, output: shot.flags.output, ...(await shoot(shot)) });
      [batch.began, load] = [terminal.elapsed, 0];
    }
  }).finally(subject.dispose);
}

export async function renderCommand(sources: string[], given: RenderCall, terminal: Terminal): Promise<void> {
  const remote = queueOptions(given, terminal);
  checkSceneNames(sources, given);
  // Where the name of the stats does not tell the shots apart, they make one list.
  const listPath = hasPlaceholder(given.output) && !hasPlaceholder(given.stats ?? '') ? given.stats : undefined;
  const call = listPath ? { ...given, stats: undefined } : given;
  const [first] = planShots(sources[0], call);
  const idle = checkRenderFlags(first);
  const { env, background } = call;
  const files = await NamedFiles.reading([...sources, env, typeof background === 'string' ? background : undefined]);
  await files.claim([statsFile(listPath)]);
  const planned: (Shot[] | undefined)[] = [];
  for (const source of sources) {
    const all = planShots(source, call);
    planned.push(needsScene(call) ? undefined : await claimShots(all, files));
  }
  if (needsScene(call) && !hasPlaceholder(call.output.replace(/[^/\\]*$/, ''))) await checkWritable(first.output);
  if (planned.every((shots) => shots?.length === 0)) return terminal.say('Every frame is there already.');
  for (const warning of idle) terminal.warn(warning);

  if (!remote) (await import('../backends/cpu/engines.ts')).warmEngine(call.threads);
  const batch: Batch = { call, terminal, files, remote, surroundings: loadSurroundings(first), stats: [], began: 0 };
  // A sky that can't be read is no scene's fault.
  if (sources.length > 1) await batch.surroundings;
  const failed: string[] = [];
  for (const [i, source] of sources.entries()) {
    if (planned[i]?.length === 0) continue;
    terminal.resetWarnings();
    await renderScene(source, planned[i], batch).catch((error) => {
      if (sources.length === 1) throw error;
      terminal.failure(error, source);
      failed.push(source);
      batch.began = terminal.elapsed;
    });
  }
  await writeStats(listPath, batch.stats, terminal);
  if (batch.stats.length > 1) {
    terminal.say(
      `Made ${plural(batch.stats.length, call.frames ? 'sequence' : 'picture')} in ${duration(terminal.elapsed)}.`,
    );
  }
  if (failed.length > 0) throw new InputError(`${failed.length} of ${sources.length} scenes failed`, failed.join(', '));
}
