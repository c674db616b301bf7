// Measures what decides how far a render scales over machines. `tsx bench/queue/main.ts` prints it.

import type { RenderOptions } from '../../src/core/options.ts';
import { resolveSettings } from '../../src/core/settings.ts';
import { encodeImage, loadScene } from '../../src/node/load-scene.ts';
import { type Job, jobsOf } from '../../src/pipeline/job.ts';
import { openPicture } from '../../src/queue/kinds/picture.ts';
import { hashOf } from '../../src/queue/wire/chunks.ts';
import { decode } from '../../src/queue/wire/decode.ts';
import { encode } from '../../src/queue/wire/encode.ts';
import { render } from '../../src/render/render.ts';
import { planPicture } from '../../src/render/render-world.ts';
import type { Scene } from '../../src/scene/scene.ts';
import { validateScene } from '../../src/scene/validate.ts';
import { cpuSeconds } from './cpu.ts';
import { measureTraffic, type Traffic } from './traffic.ts';

export interface QueueBenchmarkOptions extends Pick<RenderOptions, 'width' | 'height' | 'quality' | 'tileSize'> {
  /** A file or a demo. */
  scene?: string;
}

/** Times are CPU seconds, with one render thread. */
export interface QueueBenchmark extends Traffic {
  pixels: number;
  tiles: number;
  sceneBytes: number;
  /** The caller packs and hashes the scene, and a worker hashes, unpacks and checks it. */
  transferSeconds: number;
  /** What every worker repeats: the BVH, the VPLs, the light tree and the cache. */
  setupSeconds: number;
  /** All tiles, and the slowest. */
  tileSeconds: number;
  slowestTileSeconds: number;
  /** The caller encodes a PNG. */
  writeSeconds: number;
  /** A local render at the default tile size, its setup included. */
  localSeconds: number;
  /** Of the time with one worker, what more workers don't shorten. */
  serialShare: number;
}

async function timeTiles(scene: Scene, options: RenderOptions, jobs: Job[]) {
  let renderer!: Awaited<ReturnType<typeof openPicture>>;
  const untilFirst = await cpuSeconds(async () => {
    renderer = await openPicture(scene, { options }, 1);
    await renderer.render(0, jobs[0]);
  });
  const tiles = [];
  for (const [part, job] of jobs.entries()) tiles.push(await cpuSeconds(() => renderer.render(part, job)));
  await renderer.dispose();
  return {
    setupSeconds: untilFirst - tiles[0],
    tileSeconds: tiles.reduce((sum, seconds) => sum + seconds),
    slowestTileSeconds: Math.max(...tiles),
  };
}

/** Needs redis-server on the path. */
export async function benchmarkQueue(options: QueueBenchmarkOptions = {}): Promise<QueueBenchmark> {
  const { scene: source = 'demo:bedroom', width = 768, height = 512, quality = 'normal', tileSize = 256 } = options;
  const scene = await loadScene(source);
  const view = { width, height, quality };
  const jobs = jobsOf(planPicture({ width, height }, resolveSettings({ tileSize }), 1), 0);
  const tiles = jobs.length;
  // The threads start, the kernels compile and the encoder loads before anything is timed.
  await encodeImage((await render(scene, { width: 64, quality: 'draft', threads: 1 })).image, 'png');

  let bytes = new Uint8Array();
  const transferSeconds = await cpuSeconds(async () => {
    bytes = encode(scene, source);
    await Promise.all([hashOf(bytes), hashOf(bytes)]);
    validateScene(decode(bytes, source) as Scene);
  });
  const split = await timeTiles(scene, { ...view, tileSize }, jobs);
  let local!: Awaited<ReturnType<typeof render>>;
  const localSeconds = await cpuSeconds(async () => {
    local = await render(scene, { ...view, threads: 1 });
  });
  const writeSeconds = await cpuSeconds(() => encodeImage(local.image, 'png'));
  const traffic = await measureTraffic(scene, { width, height, tileSize });

  const serial = transferSeconds + split.setupSeconds + writeSeconds;
  const serialShare = serial / (serial + split.tileSeconds + tiles * traffic.jobSeconds);
  const sizes = { pixels: width * height, tiles, sceneBytes: bytes.length };
  return { ...sizes, transferSeconds, ...split, writeSeconds, localSeconds, serialShare, ...traffic };
}
