// Do two path tracers that share no code converge to the same picture? `path` against Cycles, pixel by pixel.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createImage } from '../../src/film/image.ts';
import { type Image, readImage, render, type Scene, writeImage } from '../../src/index.ts';
import { exportScene } from '../support/blender/export.ts';
import { requireBlender, runCycles } from '../support/cycles.ts';
import { fromParts, judge } from '../support/references.ts';
import { CACHE } from '../support/scenes.ts';
import { SMALL_SCENES } from '../support/small-scenes.ts';
import type { Cell, Experiment } from '../support/table.ts';

const SIZE = { width: 36, height: 30 };
/** Independent renders, whose spread gives each pixel's standard error. */
const PARTS = 8;
const PART_SAMPLES = 512;
/** Cycles has no tent filter, so it renders this many cells along a pixel's side, and the tent is laid over them. */
const CELLS = 8;
/** By Student's t with 7 to 14 degrees of freedom, noise alone puts one value in 600 to 5,000 past this. */
const MAX_STANDARD_ERRORS = 5;
/** Keeps rounding from counting in a pixel that has no noise, such as one of the sky. */
const MIN_DIFFERENCE = 0.01;

/** The cells reach half a pixel past the picture on each side, as the tent does. */
function underTent(cells: Image): Image {
  const weights = Array.from({ length: 2 * CELLS }, (_, i) => (1 - Math.abs((i + 0.5) / CELLS - 1)) / CELLS);
  const image = createImage(SIZE.width, SIZE.height, 3);
  for (let i = 0; i < image.data.length; i++) {
    const [x, y] = [Math.floor(i / 3) % SIZE.width, Math.floor(i / 3 / SIZE.width)];
    for (const [dy, down] of weights.entries()) {
      for (const [dx, across] of weights.entries()) {
        image.data[i] += down * across * cells.data[3 * ((CELLS * y + dy) * cells.width + CELLS * x + dx) + (i % 3)];
      }
    }
  }
  return image;
}

async function cyclesParts(folder: string, scene: Scene): Promise<Image[]> {
  exportScene(folder, scene, SIZE);
  const [columns, rows] = [CELLS * (SIZE.width + 1), CELLS * (SIZE.height + 1)];
  const job = {
    grid: { columns, rows, first: 0.5 / CELLS - 0.5, step: 1 / CELLS },
    samples: PART_SAMPLES / CELLS ** 2,
    unbiased: true,
  };
  const hash = createHash('sha256').update(JSON.stringify(job));
  for (const file of ['scene.json', 'arrays.bin']) hash.update(readFileSync(join(folder, file)));
  const key = hash.digest('hex').slice(0, 12);
  const jobs = Array.from({ length: PARTS }, (_, seed) => ({
    ...job,
    seed,
    outputs: { colour: join(folder, `${key}-${seed}.pfm`) },
  }));
  runCycles(
    folder,
    jobs.filter(({ outputs }) => !existsSync(outputs.colour)),
  );
  return Promise.all(jobs.map(async ({ outputs }) => underTent(await readImage(outputs.colour))));
}

/** The mean of one value over the parts, and that mean's variance. */
function statistics(parts: Image[], i: number): { mean: number; variance: number } {
  const mean = parts.reduce((sum, { data }) => sum + data[i], 0) / PARTS;
  return { mean, variance: parts.reduce((sum, { data }) => sum + (data[i] - mean) ** 2, 0) / (PARTS - 1) / PARTS };
}

function countDisagreements(ours: Image[], theirs: Image[]): number {
  const pixels = new Set<number>();
  for (let i = 0; i < ours[0].data.length; i++) {
    const [a, b] = [statistics(ours, i), statistics(theirs, i)];
    const allowed = Math.max(MAX_STANDARD_ERRORS * Math.sqrt(a.variance + b.variance), MIN_DIFFERENCE * b.mean);
    if (Math.abs(a.mean - b.mean) > allowed) pixels.add(Math.floor(i / 3));
  }
  return pixels.size;
}

const folderOf = (name: string): string => join(CACHE, 'agreement', name);

export const agreement: Experiment = {
  async prepare() {
    requireBlender();
    for (const [name, build] of Object.entries(SMALL_SCENES)) await cyclesParts(folderOf(name), build());
  },
  async run() {
    const rows: Cell[][] = [];
    for (const [name, build] of Object.entries(SMALL_SCENES)) {
      const scene = build();
      const theirParts = await cyclesParts(folderOf(name), scene);
      const ourParts: Image[] = [];
      for (let seed = 0; seed < PARTS; seed++) {
        ourParts.push((await render(scene, { ...SIZE, method: 'path', spp: PART_SAMPLES, seed })).image);
      }
      const [ours, theirs] = [fromParts(ourParts, 1), fromParts(theirParts, 1)];
      const { error, bias, difference } = judge(ours.image, theirs);
      for (const [file, image] of Object.entries({ path: ours.image, cycles: theirs.image, difference })) {
        await writeImage(join(folderOf(name), `${file}.pfm`), image);
      }
      rows.push([name, error, Math.hypot(ours.noise, theirs.noise), bias, countDisagreements(ourParts, theirParts)]);
    }
    const columns = {
      Scene: 'text',
      Difference: 'percent',
      'From noise alone': 'percent',
      Bias: 'signed',
      'Pixels that disagree': 'count',
    } as const;
    return { agreement: { columns, rows } };
  },
};
