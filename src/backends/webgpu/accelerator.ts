import type { Accelerator, Steps } from '../accelerator.ts';
import { DeviceError } from '../backend.ts';
import type { Engine } from '../cpu/engine.ts';
import { type Address, OutOfMemoryError, sizeOf } from '../cpu/heap.ts';
import type { MatrixTask } from '../matrix-task.ts';
import type { Device } from './device.ts';
import { DeviceMemory } from './memory.ts';
import { slicingSteps } from './slicing.ts';
import { sparseSteps } from './sparse.ts';
import { weaveSteps } from './weave.ts';

const wholeWords = (bytes: number): number => bytes - (bytes % 4);

/** Solves the matrices of one render on a device. The scene stays there from the first to the last. */
export class WebGpuAccelerator implements Accelerator {
  readonly memory: DeviceMemory;
  /** Why the CPU has taken over. */
  failure?: Error;
  private readonly sceneEnd: Address;
  private hasScene = false;

  /** @param fallsBack Whether a failure leaves the work to the CPU, instead of being thrown. */
  constructor(
    device: Device,
    private readonly engine: Engine,
    private readonly fallsBack: boolean,
  ) {
    this.memory = new DeviceMemory(device, engine.heap, () => engine.signal?.throwIfAborted());
    this.sceneEnd = wholeWords(engine.heap.top);
  }

  async solve(task: MatrixTask, steps: Steps): Promise<boolean> {
    const { engine, memory } = this;
    const { heap } = engine;
    const { order, count, irradiance, rowCount } = heap.getAll('Matrix', task.matrix);
    if (this.failure || count === 0) return false;
    const before = { top: heap.top, order: heap.integers(order, count).slice() };
    try {
      await this.upload();
      await steps({ ...slicingSteps(memory, task), ...weaveSteps(memory, task), ...sparseSteps(memory, task) });
      const rays = await memory.takeRayCount();
      engine.rays.shadow += rays;
      return true;
    } catch (error) {
      if (!this.fallsBack || !(error instanceof DeviceError || error instanceof OutOfMemoryError)) throw error;
      this.failure = error;
      memory.release();
      heap.top = before.top;
      heap.integers(order, count).set(before.order);
      heap.floats(irradiance, 4 * rowCount).fill(0);
      return false;
    }
  }

  private async upload(): Promise<void> {
    const { heap, scene } = this.engine;
    const start = this.hasScene ? this.sceneEnd : 0;
    await this.memory.push(start, wholeWords(heap.top) - start);
    this.hasScene = true;
    // Light groups change these two between one matrix and the next.
    await this.memory.push(scene, wholeWords(sizeOf('Scene')));
    await this.memory.push(heap.get('Scene', scene, 'sources'), wholeWords(sizeOf('Sources')));
  }
}
