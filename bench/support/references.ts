// References take far longer than what they judge, so they hold only some pixels and are kept between runs.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import {
  type Comparison,
  compareImages,
  type Image,
  type RenderOptions,
  readImage,
  render,
  writeImage,
} from '../../src/index.ts';
import { CACHE, loadNamed, type SceneName } from './scenes.ts';

export interface Reference {
  image: Image;
  stride: number;
  /** The reference's own error, from its two independent halves. */
  noise: number;
}

/** Samples in each of the files that a `path` reference is the mean of. Asking for more keeps those that exist. */
const PATH_PART = 2048;
/** Rounding changes a probe by less than this, and any change of the samples by far more. */
const MAX_PROBE_CHANGE = 1e-4;
/** An error below this share of the reference's noise adds under 5% to what is measured, and can't be told from none. */
const MIN_RESOLVED = 1 / 3;

function mean(images: Image[]): Image {
  const data = images[0].data.map((_, i) => images.reduce((sum, image) => sum + image.data[i], 0) / images.length);
  return { ...images[0], data };
}

/** The mean of an even number of independent pictures. Each half is as far from it as the truth is expected to be. */
export function fromParts(parts: Image[], stride: number): Reference {
  if (parts.length % 2 !== 0) throw new Error(`${parts.length} parts of a reference make no equal halves`);
  const image = mean(parts);
  const halves = [0, 1].map((side) => mean(parts.filter((_, i) => i % 2 === side)));
  return { image, stride, noise: (compareImages(halves[0], image).error + compareImages(halves[1], image).error) / 2 };
}

/**
 * One render for each seed, from the cache if it is there. A tiny render by the same method is kept beside them, and
 * they are dropped when it changes. So a changed scene or method never meets an old reference, and others don't matter.
 */
async function cachedRenders(name: SceneName, options: RenderOptions, seeds: number[], keep = false): Promise<Image[]> {
  const scene = await loadNamed(name);
  const hash = createHash('sha256').update(JSON.stringify(options)).digest('hex').slice(0, 12);
  const folder = join(CACHE, `${options.method}`, `${name.replace(':', '-')}-${hash}`);
  const probePath = join(folder, 'probe.pfm');
  const tiny = options.method === 'path' ? { stride: 1, spp: 8 } : { stride: 4, vpls: 20_000 };
  const { image: probe } = await render(scene, { ...options, width: 32, height: 24, ...tiny });
  if (existsSync(probePath) && !keep && compareImages(probe, await readImage(probePath)).error > MAX_PROBE_CHANGE) {
    rmSync(folder, { recursive: true });
  }
  mkdirSync(folder, { recursive: true });
  if (!existsSync(probePath)) await writeImage(probePath, probe);
  const images: Image[] = [];
  for (const [i, seed] of seeds.entries()) {
    const path = join(folder, `${seed}.pfm`);
    if (!existsSync(path)) {
      console.error(`  reference: ${name} by ${options.method}, part ${i + 1} of ${seeds.length}`);
      await writeImage(path, (await render(scene, { ...options, seed })).image);
    }
    images.push(await readImage(path));
  }
  return images;
}

const known = new Map<string, Reference>();

async function once(key: unknown, make: () => Promise<Reference>): Promise<Reference> {
  const reference = known.get(JSON.stringify(key)) ?? (await make());
  known.set(JSON.stringify(key), reference);
  return reference;
}

export function bruteReference(name: SceneName, view: RenderOptions, stride: number): Promise<Reference> {
  return once([name, view, stride], async () => {
    const [image] = await cachedRenders(name, { ...view, method: 'brute', stride }, [view.seed ?? 0]);
    return { image, stride, noise: 0 };
  });
}

/** With `keep`, what is cached counts even if `path` now draws other samples. */
export function pathReference(
  name: SceneName,
  view: RenderOptions,
  { stride, samples, keep }: { stride: number; samples: number; keep?: boolean },
): Promise<Reference> {
  return once([name, view, stride, samples], async () => {
    // Far from 0, the seed of the pictures that are judged.
    const seeds = Array.from({ length: samples / PATH_PART }, (_, i) => 1000 + i);
    const options = { ...view, method: 'path', stride, spp: PATH_PART } as const;
    return fromParts(await cachedRenders(name, options, seeds, keep), stride);
  });
}

export const judge = (image: Image, reference: Reference): Comparison =>
  compareImages(image, reference.image, { stride: reference.stride });

/** The error against the truth: the reference's noise is independent of the picture, and is taken out in quadrature. */
export const trueError = (image: Image, reference: Reference): number =>
  Math.sqrt(Math.max(judge(image, reference).error ** 2 - reference.noise ** 2, (MIN_RESOLVED * reference.noise) ** 2));
