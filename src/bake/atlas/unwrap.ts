// Cuts meshes into charts with xatlas, on threads that an abort simply ends.
import { coreCount, startWorker } from '#threads';
import { compileKernels } from '../../backends/cpu/engines.ts';
import { paced, pause, unlessAborted } from '../../pace.ts';
import { boundsOf } from '../../scene/bounds.ts';
import { length, subtract } from '../../scene/math.ts';
import type { Instance } from '../../scene/scene.ts';
import type { BakeOptions } from '../options.ts';
import { extract, type Surface, splitIntoPieces } from './pieces.ts';
import { type Charts, createUnwrapper, type UnwrapJob } from './unwrap-thread.ts';

interface Piece {
  /** The number of its instance. */
  owner: number;
  mesh: Surface;
  triangles: number[];
  charts?: Charts;
}

/** xatlas has fixed tolerances, so every mesh is scaled to this size. */
const MESH_SIZE = 1000;
/** Starting a thread takes about as long as unwrapping this many. */
const MIN_THREAD_TRIANGLES = 2000;

let compiled: Promise<WebAssembly.Module> | undefined;

/** The instance's own shape, since a transform may stretch it, about the origin. */
async function scaledMesh(instance: Instance, signal?: AbortSignal): Promise<Surface> {
  const { low, high } = boundsOf([instance]);
  const factor = MESH_SIZE / (length(subtract(high, low)) || 1);
  const { positions: p, indices, normals } = instance.mesh;
  const m = instance.transform;
  const positions = new Float32Array(p.length);
  await paced(p.length / 3, signal, (vertex) => {
    for (let k = 0, at = 3 * vertex; k < 3; k++) {
      positions[at + k] = (m[k] * p[at] + m[4 + k] * p[at + 1] + m[8 + k] * p[at + 2] + m[12 + k] - low[k]) * factor;
    }
  });
  return { positions, indices, normals };
}

/** Fills in the pieces' charts. The largest go first, so that the threads finish together. */
async function unwrapPieces(
  pieces: Piece[],
  { threads = coreCount(), signal }: BakeOptions,
  onProgress: (fraction: number) => void,
): Promise<void> {
  const { SCRIPT, BASE64 } = await import('./generated/xatlas.ts');
  compiled ??= compileKernels(BASE64);
  const xatlas = await compiled;
  const waiting = pieces.toSorted((a, b) => a.triangles.length - b.triangles.length);
  const total = pieces.reduce((sum, { triangles }) => sum + triangles.length, 0);
  const workers = Array.from(
    { length: Math.min(threads, pieces.length, Math.ceil(total / MIN_THREAD_TRIANGLES)) },
    () => startWorker<UnwrapJob, Charts>(`(${createUnwrapper})(${SCRIPT})`),
  );
  let done = 0;
  const work = workers.map(async (worker) => {
    for (let piece = waiting.pop(); piece; piece = waiting.pop()) {
      await pause(signal);
      const reply = await worker.send({ xatlas, ...extract(piece.mesh, piece.triangles) });
      if (typeof reply === 'string') throw new Error(`unwrapping failed: ${reply}`);
      piece.charts = reply;
      done += piece.triangles.length;
      onProgress(done / total);
    }
  });
  try {
    await unlessAborted(Promise.all(work), signal);
  } finally {
    for (const worker of workers) worker.stop();
  }
}

/** The charts of each instance. They don't depend on the number of threads. */
export async function unwrap(
  instances: Instance[],
  options: BakeOptions,
  onProgress: (fraction: number) => void,
): Promise<Charts[]> {
  const { signal } = options;
  const pieces: Piece[] = [];
  for (const [owner, instance] of instances.entries()) {
    const mesh = await scaledMesh(instance, signal);
    for (const triangles of await splitIntoPieces(mesh, signal)) {
      if (triangles.length > 0) pieces.push({ owner, mesh, triangles });
    }
  }
  if (pieces.length > 0) await unwrapPieces(pieces, options, onProgress);

  const wholes = instances.map(({ mesh: { indices } }) => ({
    uvs: new Float32Array(2 * indices.length),
    chartOf: new Int32Array(indices.length / 3),
    count: 0,
  }));
  for (const { owner, triangles, charts } of pieces) {
    await pause(signal);
    const [whole, { uvs, chartOf, count }] = [wholes[owner], charts as Charts];
    triangles.forEach((triangle, i) => {
      for (let k = 0; k < 6; k++) whole.uvs[6 * triangle + k] = uvs[6 * i + k];
      whole.chartOf[triangle] = chartOf[i] < 0 ? -1 : whole.count + chartOf[i];
    });
    whole.count += count;
  }
  return wholes;
}
