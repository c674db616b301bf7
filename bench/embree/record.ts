// Renders as far as weave's slices, and solves a sample of them on this thread with the bundle log switched on.
import { coreCount } from '#threads';
import { Engine, type JobOf, type RunOptions } from '../../src/backends/cpu/engine.ts';
import { compileKernels } from '../../src/backends/cpu/engines.ts';
import { BASE64 } from '../../src/backends/cpu/generated/binary.ts';
import type { KernelName } from '../../src/backends/cpu/generated/layouts.ts';
import type { Address } from '../../src/backends/cpu/heap.ts';
import { createHandler } from '../../src/backends/cpu/worker.ts';
import type { RenderOptions } from '../../src/core/options.ts';
import { resolveSettings } from '../../src/core/settings.ts';
import { Timeline } from '../../src/core/timeline.ts';
import { chooseSize } from '../../src/core/view.ts';
import { estimateCosts } from '../../src/render/costs.ts';
import { stageScene } from '../../src/render/defaults.ts';
import { renderWorld } from '../../src/render/render.ts';
import { countTriangles, type Scene } from '../../src/scene/scene.ts';
import { buildWorld } from '../../src/world/world.ts';

const MOST_PACKETS = 1 << 19;
const SCRATCH_BYTES = 64 << 20;

/** Ends the render once its bundles are recorded. */
class Recorded extends Error {}

export class RecordingEngine extends Engine {
  /** The `BundleLog`. */
  readonly log: Address<'BundleLog'>;
  private readonly handle = createHandler();
  private readonly counter = this.heap.allocate(4);
  private readonly state: Address<'Thread'>;
  /** Slices that come before the camera's rays belong to the irradiance cache, not to the picture. */
  private hasPixels = false;

  constructor(
    module: WebAssembly.Module,
    private readonly slices: number,
  ) {
    super(Promise.resolve(module), coreCount());
    const { heap } = this;
    this.handle({ module, memory: heap.memory });
    const scratchStart = heap.allocate(SCRATCH_BYTES);
    this.state = heap.create('Thread', { scratchStart, scratchEnd: scratchStart + SCRATCH_BYTES });
    this.log = heap.create('BundleLog', {
      bundles: heap.records('LoggedBundle', MOST_PACKETS),
      packets: heap.records('Packet', MOST_PACKETS),
      capacity: MOST_PACKETS,
    });
  }

  /** Runs one item of a job on the calling thread. */
  runHere(kernel: KernelName, job: number, item = 0): void {
    const { heap, counter, state } = this;
    heap.set('Thread', state, { scene: this.scene });
    heap.integers(counter, 1)[0] = item;
    const failure = this.handle({ kernel, job, count: item + 1, counter, thread: state });
    if (failure) throw new Error(failure);
  }

  override async run<K extends KernelName>(
    kernel: K,
    job: JobOf<K>,
    count: number,
    options?: RunOptions,
  ): Promise<void> {
    this.hasPixels ||= kernel === 'traceCamera';
    if (kernel !== 'weaveSlice' || !this.hasPixels) return super.run(kernel, job, count, options);
    const sampled = Math.min(count, this.slices);
    this.runHere('recordBundles', this.log);
    for (let i = 0; i < sampled; i++) this.runHere(kernel, job, Math.floor(((i + 0.5) * count) / sampled));
    this.runHere('recordBundles', 0);
    throw new Recorded();
  }
}

export interface Recording {
  /** The caller stops it. */
  engine: RecordingEngine;
  triangles: number;
}

export async function recordBundles(scene: Scene, options: RenderOptions, slices: number): Promise<Recording> {
  const settings = resolveSettings({ ...options, method: 'weave' });
  const staged = stageScene(scene, options).scene;
  const triangles = countTriangles(staged);
  const timeline = new Timeline(estimateCosts(triangles, chooseSize(scene, options), settings));
  const engine = new RecordingEngine(await compileKernels(BASE64), slices);
  try {
    await renderWorld(await buildWorld(engine, staged, timeline), settings, timeline);
    throw new Error('weave solved no slice of this scene, so there are no rays to time');
  } catch (error) {
    if (error instanceof Recorded) return { engine, triangles };
    engine.stop();
    throw error;
  }
}
