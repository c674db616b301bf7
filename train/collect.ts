// Renders the examples that train.py learns from: npx tsx train/collect.ts FOLDER FIRST END
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { resolveSettings, type Settings } from '../src/core/settings.ts';
import { Timeline } from '../src/core/timeline.ts';
import { createRandom, hash, type Random } from '../src/demos/kit/random.ts';
import type { Image, RenderOptions } from '../src/index.ts';
import { Film } from '../src/pipeline/film.ts';
import { jobsOf, wholePass } from '../src/pipeline/job.ts';
import { prepareWorld } from '../src/render/prepare.ts';
import { aimCamera, pictureExecutor, planPicture } from '../src/render/render-world.ts';
import type { World } from '../src/world/world.ts';
import { between } from './props.ts';
import { VIEWS } from './views.ts';

const SIDE = 320;
/** In the order of a file. */
const BUFFERS = ['colour', 'albedo', 'normal', 'residual', 'variance', 'rawVariance', 'residualVariance', 'pathLight'];

/** Makes a pass of each round in turn, and yields the film after each. */
async function* passes(world: World, settings: Settings, rounds: number[]): AsyncGenerator<Film> {
  const { top } = world.engine.heap;
  const shot = aimCamera(world, settings, new Timeline());
  const executor = pictureExecutor(shot, [{}]);
  const film = new Film(planPicture(shot.size, settings, 1));
  for (const [pass, round] of rounds.entries()) {
    await executor.run(jobsOf(film.plan, pass, wholePass(film.plan, round)), (job, result) => film.add(job, result));
    yield film;
  }
  world.engine.heap.top = top;
}

function save(path: string, { groups }: Film): void {
  const [sheet] = groups[0].sheets;
  const planes = BUFFERS.map((name) => sheet[name] as Image);
  const withoutCoverage = planes.map(({ data, channels }) => data.filter((_, i) => i % channels < 3));
  writeFileSync(path, Buffer.concat(withoutCoverage.map(({ buffer }) => new Uint8Array(buffer))));
}

async function collect(prefix: string, world: World, options: RenderOptions, random: Random): Promise<void> {
  const settings = (share: number, more: RenderOptions = {}): Settings => ({
    ...resolveSettings({ ...options, seed: Math.floor(random(0, 2 ** 30)), passes: 2, ...more }, world.scene),
    share,
  });
  // A small picture gets more rays for each pixel, which these shares take back.
  const noisy: [Settings, number[]][] = [
    [settings(between(random, 0.2, 0.5)), [0]],
    random() < 0.2
      ? [settings(0.5, { quality: 'draft', denoise: true }), [0]]
      : [settings(between(random, 0.25, 0.6)), random() < 0.2 ? [0, 1] : [0]],
  ];
  for (const [i, [own, rounds]] of noisy.entries()) {
    for await (const film of passes(world, own, rounds)) save(`${prefix}.noisy${film.passes > 1 ? 2 : i}`, film);
  }
  // The target's first pass is also an example, with the second as its target.
  for await (const film of passes(world, settings(0.4), [1, 1])) {
    save(`${prefix}.${film.passes === 1 ? 'half' : 'target'}`, film);
  }
}

const [folder, first, end] = process.argv.slice(2);
mkdirSync(folder, { recursive: true });
for (let index = Number(first); index < Number(end); index++) {
  const start = performance.now();
  const random = createRandom(Math.floor(2 ** 30 * hash(index, 0, 1)));
  const { scene, options } = await VIEWS[index % VIEWS.length](random);
  const { environment, sun, studio, ground, ...view } = options;
  const prepared = await prepareWorld(scene, { environment, sun, studio, ground });
  const shot = { ...view, width: SIDE, height: SIDE, fov: random(22, 45) };
  await prepared.use((world) => collect(join(folder, `${index}`), world, shot, random));
  await prepared.dispose();
  console.log(`view ${index}: ${((performance.now() - start) / 1000).toFixed(1)} s`);
}
