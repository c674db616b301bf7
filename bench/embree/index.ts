// Times our shadow rays against Embree's, on the rays that weave really traces.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { RenderOptions } from '../../src/core/options.ts';
import type { Scene } from '../../src/scene/scene.ts';
import { Answer, compileEmbree, type Embree, startEmbree } from './embree.ts';
import { extractLight, extractRays, extractTriangles } from './extract.ts';
import { type Recording, recordBundles } from './record.ts';

export interface RayBenchmarkOptions extends RenderOptions {
  /** How many slices are recorded, spread evenly over the picture. Default 48. */
  slices?: number;
  /** The three take turns this many times, and each one's best counts. Default 9. */
  rounds?: number;
}

/** Speeds are in rays for each second of one thread's CPU time. */
export interface RayBenchmark {
  triangles: number;
  rays: number;
  bundles: number;
  blockedShare: number;
  /** `transmittance`. */
  singleSpeed: number;
  /** `traceBundle`. */
  bundleSpeed: number;
  /** Rays on which those two differ. */
  bundleDisagreements: number;
  /** `rtcOccluded1`, and the rays on which it differs from `traceBundle`. */
  embree?: { speed: number; disagreements: number };
  /** Why `embree` is absent. */
  embreeMissing?: string;
}

/** Rays that graze an edge may round either way. More than this share of them is a fault. */
const MOST_DISAGREEMENT = 1e-3;

/** The engine's other threads are idle, so the process's time is this thread's. */
function cpuSeconds(work: () => void): number {
  const start = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1e6;
}

function countDisagreements(light: Float32Array, name: string, agrees: (share: number, i: number) => boolean): number {
  const count = light.filter((share, i) => !agrees(share, i)).length;
  if (count > MOST_DISAGREEMENT * light.length) {
    throw new Error(`traceBundle and ${name} disagree on ${count} of ${light.length} rays`);
  }
  return count;
}

async function race({ engine, triangles }: Recording, rounds: number, embree?: Embree): Promise<RayBenchmark> {
  const { heap, log } = engine;
  const best = { embree: Infinity, replaySingly: Infinity, replayBundles: Infinity };
  for (let round = 0; round < rounds; round++) {
    if (embree) best.embree = Math.min(best.embree, await embree.trace());
    for (const kernel of ['replaySingly', 'replayBundles'] as const) {
      const seconds = cpuSeconds(() => engine.runHere(kernel, log));
      best[kernel] = Math.min(best[kernel], seconds);
    }
  }
  const light = extractLight(heap, log);
  engine.runHere('replaySingly', log);
  const single = extractLight(heap, log);
  const rays = light.length;
  const result: RayBenchmark = {
    triangles,
    rays,
    bundles: heap.get('BundleLog', log, 'bundleCount'),
    blockedShare: light.filter((share) => share === 0).length / rays,
    singleSpeed: rays / best.replaySingly,
    bundleSpeed: rays / best.replayBundles,
    bundleDisagreements: countDisagreements(light, 'transmittance', (share, i) => Math.abs(share - single[i]) < 1e-5),
  };
  if (!embree) return result;
  const answers = embree.answers();
  const agrees = (share: number, i: number): boolean =>
    answers[i] === Answer.dimmed || share === Number(answers[i] === Answer.clear);
  return {
    ...result,
    embree: { speed: rays / best.embree, disagreements: countDisagreements(light, 'Embree', agrees) },
  };
}

/** @throws Error if the answers differ by more than grazing rays explain. */
export async function benchmarkRays(scene: Scene, options: RayBenchmarkOptions = {}): Promise<RayBenchmark> {
  const { slices = 48, rounds = 9, ...renderOptions } = options;
  const recording = await recordBundles(scene, renderOptions, slices);
  const { engine, triangles } = recording;
  const folder = mkdtempSync(join(tmpdir(), 'lightweave-embree-'));
  let embree: Embree | undefined;
  try {
    const embreeMissing = compileEmbree(folder);
    if (embreeMissing) return { ...(await race(recording, rounds)), embreeMissing };
    embree = startEmbree(folder, {
      opaque: extractTriangles(engine.heap, engine.scene, triangles, false),
      seeThrough: extractTriangles(engine.heap, engine.scene, triangles, true),
      rays: extractRays(engine.heap, engine.log),
    });
    return await race(recording, rounds, embree);
  } finally {
    embree?.stop();
    engine.stop();
    rmSync(folder, { recursive: true, force: true });
  }
}
