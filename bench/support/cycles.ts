// Runs Blender's Cycles and Open Image Denoise, through the scripts in ./blender.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Size } from '../../src/core/view.ts';
import { compareImages, type Image, readImage, writeImage } from '../../src/index.ts';
import { exportScene } from './blender/export.ts';
import { fromParts, type Reference } from './references.ts';
import { CACHE, loadNamed, type SceneName, Skipped } from './scenes.ts';

/** Pixel (i, j) has its centre at (first + i·step, first + j·step) of the full picture, whose top left corner is 0. */
export interface Grid {
  columns: number;
  rows: number;
  first: number;
  step: number;
}

export interface CyclesJob {
  /** Whatever the step, the filter is as wide as that of the full picture's pixels. */
  grid: Grid;
  samples: number;
  seed: number;
  /** No bounce limits, clamps or blurred caustics, and a box filter over the grid's cells. */
  unbiased?: boolean;
  /** PFM files. */
  outputs: { colour: string; albedo?: string; normal?: string };
}

export interface Cost {
  seconds: number;
  cpuSeconds: number;
}

export interface DenoisedPicture extends Cost {
  image: Image;
}

export const CYCLES_SAMPLES = 16;
/** Samples in each of the files that a reference is the mean of. Asking for more keeps those that exist. */
const CYCLES_PART = 1024;

const script = (name: string): string => join(import.meta.dirname, 'blender', name);

export function requireBlender(): void {
  const { error } = spawnSync('blender', ['--version']);
  if (error) throw new Skipped(`Blender did not start (${error.message})`);
}

export function requireDenoiser(): void {
  const { error, status, stderr } = spawnSync('python3', [script('denoise.py')], { encoding: 'utf8' });
  if (status === 0) return;
  const cause = error?.message ?? stderr.trim();
  throw new Skipped(`Open Image Denoise did not load (${cause}); set OIDN_LIBRARY to its shared library`);
}

function runScript(program: string, call: string[]): Cost[] {
  const { error, status, stdout, stderr } = spawnSync(program, call, { encoding: 'utf8', maxBuffer: 1 << 30 });
  if (status !== 0) throw new Error(`${program} failed: ${error?.message ?? stderr.slice(-2000)}`);
  return [...stdout.matchAll(/^COST (.+)/gm)].map((match) => JSON.parse(match[1]));
}

/** Runs a script of ./blender in Blender, on a .blend file if one is given. */
export function runBlender(name: string, args: string[], blend?: string): Cost[] {
  const call = ['--background', ...(blend ? [blend] : []), '--python-exit-code', '1', '--python', script(name)];
  return runScript('blender', [...call, '--', ...args]);
}

/** @param files As `denoise.py` takes them. */
export const runDenoiser = (files: string[]): Cost => runScript('python3', [script('denoise.py'), ...files])[0];

/** Renders a folder from `exportScene`. The first job's cost runs from building the BVH to the last sample. */
export function runCycles(folder: string, jobs: CyclesJob[]): Cost[] {
  return jobs.length > 0 ? runBlender('render.py', [folder, JSON.stringify(jobs)]) : [];
}

/** Every Nth pixel from (0, 0), as with our own `stride`. */
export function stridedGrid({ width, height }: Size, stride: number): Grid {
  return { columns: Math.ceil(width / stride), rows: Math.ceil(height / stride), first: 0.5, step: stride };
}

/** The converted scene stays beside all that Cycles rendered from it, so that picture and reference always match. */
async function folderOf(name: SceneName, size: Size): Promise<string> {
  const folder = join(CACHE, 'cycles', `${name.replace(':', '-')}-${size.width}x${size.height}`);
  if (!existsSync(join(folder, 'scene.json'))) exportScene(folder, await loadNamed(name), size);
  return folder;
}

async function renderAndDenoise(folder: string, size: Size): Promise<DenoisedPicture> {
  const scratch = mkdtempSync(join(tmpdir(), 'lightweave-cycles-'));
  try {
    const files = ['colour', 'albedo', 'normal', 'denoised'].map((name) => join(scratch, `${name}.pfm`));
    const [colour, albedo, normal, denoised] = files;
    const job = { grid: stridedGrid(size, 1), samples: CYCLES_SAMPLES, seed: 0, outputs: { colour, albedo, normal } };
    const [rendering] = runCycles(folder, [job]);
    const denoising = runDenoiser(files);
    return {
      image: await readImage(denoised),
      seconds: rendering.seconds + denoising.seconds,
      cpuSeconds: rendering.cpuSeconds + denoising.cpuSeconds,
    };
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

/** The full picture, with the cost of its latest render. With `retime`, that render is made now. */
export async function denoisedCycles(name: SceneName, size: Size, retime = false): Promise<DenoisedPicture> {
  const folder = await folderOf(name, size);
  const [picturePath, costPath] = [join(folder, 'denoised.exr'), join(folder, 'cost.json')];
  if (retime || !existsSync(costPath)) {
    const { image, ...cost } = await renderAndDenoise(folder, size);
    console.error(`  ${name}, Cycles: ${cost.seconds.toFixed(1)} s`);
    if (!existsSync(picturePath)) await writeImage(picturePath, image);
    // The seed is fixed, so only another Blender, denoiser or script changes the picture by more than its rounding.
    if (compareImages(image, await readImage(picturePath)).error > 0.002) {
      throw new Error(`Cycles' picture of ${name} has changed, so its reference is out of date: delete ${folder}`);
    }
    writeFileSync(costPath, JSON.stringify(cost));
  }
  return { image: await readImage(picturePath), ...JSON.parse(readFileSync(costPath, 'utf8')) };
}

/** What Cycles converges to with the settings of `denoisedCycles`. */
export async function cyclesReference(
  name: SceneName,
  size: Size,
  { stride, samples }: { stride: number; samples: number },
): Promise<Reference> {
  const folder = await folderOf(name, size);
  const jobs = Array.from({ length: samples / CYCLES_PART }, (_, i) => ({
    grid: stridedGrid(size, stride),
    samples: CYCLES_PART,
    seed: 1 + i,
    outputs: { colour: join(folder, `reference-${stride}-${i}.pfm`) },
  }));
  const missing = jobs.filter(({ outputs }) => !existsSync(outputs.colour));
  if (missing.length > 0) console.error(`  reference: ${name} by Cycles, ${missing.length} of ${jobs.length} parts`);
  runCycles(folder, missing);
  return fromParts(await Promise.all(jobs.map(({ outputs }) => readImage(outputs.colour))), stride);
}
