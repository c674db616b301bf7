import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compareImages, diffuseOnly, readImage, writeScene } from '../../src/index.ts';
import type { Point } from './plot.ts';
import { CACHE, loadNamed, type SceneName, Skipped } from './scenes.ts';

export interface CyclesView {
  name: SceneName;
  diffuseOnly: boolean;
  width: number;
  height: number;
}

type Job = [width: number, height: number, stride: number, samples: number, seed: number, output: string];

/** Errors are measured on every Nth pixel, as ours are. */
const STRIDE = 16;
const CONVERGED_SAMPLES = 4096;

/** Returns each job's seconds, from building the BVH to the last sample. */
function runBlender(view: CyclesView, glb: string, jobs: Job[]): number[] {
  const call = [
    '--background',
    '--python',
    join(import.meta.dirname, 'cycles.py'),
    '--',
    glb,
    view.diffuseOnly ? 'diffuse' : 'full',
    JSON.stringify(jobs),
  ];
  const { error, stdout, stderr } = spawnSync('blender', call, { encoding: 'utf8', maxBuffer: 1 << 30 });
  if (error) throw new Skipped(`Blender did not start (${error.message})`);
  const seconds = [...stdout.matchAll(/^SECONDS (\S+)/gm)].map((match) => Number(match[1]));
  if (seconds.length < jobs.length) throw new Error(`Blender failed: ${stderr.slice(-2000)}`);
  return seconds;
}

async function convert(view: CyclesView): Promise<string> {
  const scene = await loadNamed(view.name);
  mkdirSync(CACHE, { recursive: true });
  const glb = join(CACHE, `${view.name.replace(':', '-')}${view.diffuseOnly ? '-diffuse' : ''}.glb`);
  await writeScene(glb, view.diffuseOnly ? diffuseOnly(scene) : scene);
  return glb;
}

/** Cycles' error at each number of samples, against its own converged picture. */
export async function cyclesErrors(view: CyclesView, samples: number[]): Promise<number[]> {
  const glb = await convert(view);
  const script = readFileSync(join(import.meta.dirname, 'blender_scene.py'));
  const hash = createHash('sha256').update(readFileSync(glb)).update(script).digest('hex').slice(0, 16);
  const { width, height } = view;
  const jobs = [CONVERGED_SAMPLES, ...samples].map(
    (count, seed): Job => [width, height, STRIDE, count, seed, join(CACHE, `${hash}-${width}-${count}.exr`)],
  );
  const missing = jobs.filter((job) => !existsSync(job[5]));
  if (missing.length > 0) runBlender(view, glb, missing);
  const [converged, ...pictures] = await Promise.all(jobs.map((job) => readImage(job[5])));
  return pictures.map((picture) => compareImages(picture, converged).error);
}

/** Times are those of the full picture. */
export async function cyclesCurve(view: CyclesView, samples: number[]): Promise<Point[]> {
  const errors = await cyclesErrors(view, samples);
  const jobs = samples.map((count): Job => [view.width, view.height, 1, count, 0, join(CACHE, 'cycles.exr')]);
  return runBlender(view, await convert(view), jobs).map((seconds, i) => ({ seconds, error: errors[i] }));
}
