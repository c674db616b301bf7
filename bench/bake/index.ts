// Error against time for our bake and for Cycles' bake of the same atlas.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { compareImages, diffuseOnly, loadScene } from '../../src/index.ts';
import { type BakeOptions, bake, bakeGlb } from '../../src/node/bake.ts';
import { timeToError } from '../support/plot.ts';

export interface BakeBenchmarkOptions {
  /** It must be lit by emitting surfaces alone, which both programs read alike from glTF. */
  scene?: string;
  size?: number;
  threads?: number;
  /** For Cycles' converged atlas. Its timed bakes go up to an eighth of this. */
  referenceSamples?: number;
}

export interface BakeCurve {
  points: { setting: string; seconds: number; error: number }[];
  /** Undefined if no point reaches it. */
  secondsTo5Percent?: number;
}

export interface BakeBenchmark {
  scene: string;
  size: number;
  threads: number;
  ours: BakeCurve;
  cycles?: BakeCurve;
  /** Why `cycles` is missing. */
  skipped?: string;
  /** Cycles' time to 5% over ours. */
  speedup?: number;
  /** The error of our converged atlas against Cycles'. */
  disagreement?: number;
}

const GOAL = 0.05;
const LADDER: BakeOptions[] = [
  { quality: 'draft', vpls: 2000 },
  { quality: 'draft' },
  { quality: 'normal', vpls: 16_000 },
  { quality: 'normal', vpls: 64_000 },
  { quality: 'normal' },
];

const toCurve = (points: BakeCurve['points']): BakeCurve => ({ points, secondsTo5Percent: timeToError(points, GOAL) });

function errorOver(texels: number[], atlas: Float32Array, reference: Float32Array): number {
  const [image, truth] = [atlas, reference].map((values) => {
    const data = Float32Array.from(texels.flatMap((texel) => [...values.subarray(3 * texel, 3 * texel + 3)]));
    return { width: texels.length, height: 1, channels: 3 as const, data };
  });
  return compareImages(image, truth).error;
}

/** Undefined if there is no Blender. */
function bakeWithCycles(glb: Uint8Array, job: { size: number; threads: number; samples: number[] }) {
  const folder = mkdtempSync(join(tmpdir(), 'lightweave-'));
  try {
    const [scene, output, request] = ['scene.glb', 'atlas', 'job.json'].map((name) => join(folder, name));
    writeFileSync(scene, glb);
    writeFileSync(request, JSON.stringify({ ...job, scene, output }));
    const script = join(import.meta.dirname, 'cycles.py');
    const run = spawnSync('blender', ['-b', '--python-exit-code', '1', '-P', script, '--', request], {
      encoding: 'utf8',
    });
    if ((run.error as NodeJS.ErrnoException)?.code === 'ENOENT') return undefined;
    if (run.status !== 0) throw new Error(`Blender failed: ${run.stderr}`);
    const times: number[] = JSON.parse(readFileSync(output, 'utf8'));
    return times.map((seconds, i) => ({
      seconds,
      atlas: new Float32Array(new Uint8Array(readFileSync(output + i)).buffer),
    }));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Each is judged against its own converged atlas, of another seed. Times leave out loading and unwrapping. */
export async function benchmarkBake(options: BakeBenchmarkOptions = {}): Promise<BakeBenchmark> {
  const {
    scene: name = 'demo:cornell',
    size = 128,
    threads = availableParallelism(),
    referenceSamples = 1024,
  } = options;
  const unwrapped = await bakeGlb(diffuseOnly(await loadScene(name)), { size, threads, quality: 'draft' });
  if (unwrapped.lightmaps.length > 1) throw new Error(`${name} needs more than one atlas of size ${size}`);
  const scene = await loadScene(unwrapped.bytes, { name: 'scene.glb' });
  const run = async (settings: BakeOptions) => {
    const start = performance.now();
    const { lightmaps, stats } = await bake(scene, { size, threads, frontOnly: true, ...settings });
    if (!stats.ownUvs) throw new Error('the atlas was laid out anew, so it is not the one that Cycles gets');
    return { seconds: (performance.now() - start) / 1000, atlas: lightmaps[0].image.data };
  };
  const converged = (await run({ quality: 'high', seed: 1 })).atlas;
  const runs = [];
  for (const settings of LADDER) runs.push({ setting: Object.values(settings).join(' '), ...(await run(settings)) });

  const samples = [128, 64, 32, 16, 8, 1].map((divisor) => Math.ceil(referenceSamples / divisor));
  const rival = bakeWithCycles(unwrapped.bytes, { size, threads, samples });
  const rivalConverged = rival?.pop()?.atlas;
  // Both are judged on the texels that Cycles lights, which leaves out padding.
  const mask = rivalConverged ?? converged;
  const texels = [...Array(size * size).keys()].filter((texel) => mask[3 * texel + 1] > 0);
  const ours = toCurve(runs.map(({ atlas, ...point }) => ({ ...point, error: errorOver(texels, atlas, converged) })));
  const result = { scene: name, size, threads, ours };
  if (!rival || !rivalConverged) return { ...result, skipped: 'Blender is not installed, so Cycles was not run.' };
  const cycles = toCurve(
    rival.map(({ seconds, atlas }, i) => ({
      setting: `${samples[i]} samples`,
      seconds,
      error: errorOver(texels, atlas, rivalConverged),
    })),
  );
  const speedup =
    cycles.secondsTo5Percent && ours.secondsTo5Percent && cycles.secondsTo5Percent / ours.secondsTo5Percent;
  return { ...result, cycles, speedup, disagreement: errorOver(texels, converged, rivalConverged) };
}
