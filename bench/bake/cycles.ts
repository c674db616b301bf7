// Cycles' bakes of a folder from atlas.ts, and Open Image Denoise on them.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type Image, readImage, writeImage } from '../../src/index.ts';
import { runBlender, runDenoiser } from '../support/cycles.ts';

export interface CyclesBake {
  size: number;
  samples: number;
  seed: number;
  /** Texels around each chart that repeat its edge. */
  margin: number;
  /** Bakes only these lines of the atlas, into a picture of as many. */
  lines?: number[];
  /** Bakes normals, from 0 to 1, in place of irradiance. */
  normals?: boolean;
  /** A PFM file. */
  output: string;
}

export interface TimedAtlas {
  image: Image;
  seconds: number;
}

/** Blender's default. It closes the gaps between charts, whose black the denoiser would spread. */
const MARGIN = 16;

function runBake(folder: string, job: CyclesBake): void {
  runBlender('bake.py', [JSON.stringify(job)], join(folder, 'scene.blend'));
}

/** Kept in the folder under this name. */
export function cachedBake(folder: string, name: string, job: Omit<CyclesBake, 'output'>): Promise<Image> {
  const output = join(folder, `${name}.pfm`);
  if (!existsSync(output)) {
    console.error(`  reference: ${name}`);
    runBake(folder, { ...job, output });
  }
  return readImage(output);
}

/** The files of albedo and normals for the denoiser. Irradiance is the light of a white surface. */
export async function denoiserGuides(folder: string, size: number): Promise<string[]> {
  const normals = await cachedBake(folder, 'normals', { size, samples: 1, seed: 0, margin: MARGIN, normals: true });
  const [albedoPath, normalPath] = ['albedo', 'normal'].map((name) => join(folder, `guide-${name}.pfm`));
  await writeImage(albedoPath, { ...normals, data: normals.data.map(() => 1) });
  await writeImage(normalPath, { ...normals, data: normals.data.map((value) => 2 * value - 1) });
  return [albedoPath, normalPath];
}

/**
 * One bake, from Blender's start to its exit: as it is, through the filter for lightmaps, and through the guided one for
 * pictures. The guides and the denoiser's process cost it nothing.
 */
export async function timeCycles(folder: string, size: number, samples: number): Promise<TimedAtlas[]> {
  const [output, denoised] = ['noisy', 'denoised'].map((name) => join(folder, `${name}.pfm`));
  const guides = await denoiserGuides(folder, size);
  const start = performance.now();
  runBake(folder, { size, samples, seed: 0, margin: MARGIN, output });
  const seconds = (performance.now() - start) / 1000;
  const results = [{ image: await readImage(output), seconds }];
  for (const given of [[], guides]) {
    const cost = runDenoiser([output, ...given, denoised]);
    results.push({ image: await readImage(denoised), seconds: seconds + cost.seconds });
  }
  return results;
}
