import { DeviceError } from '../backend.ts';
import type { Heap } from '../cpu/heap.ts';
import { type Piece, piecesOf } from './banks.ts';
import { type Device, type DeviceKernel, USAGE } from './device.ts';
import { KERNELS, LANES } from './generated/shader.ts';

export interface RunOptions {
  /** The kernels' `launch.step`. */
  step?: number;
  /** How many shadow rays' worth of work an item is, at most and on average over a slice's items. See costs.ts. */
  cost: number;
  /** The shaders' `VECTORS`, for the kernels that use it. */
  vectors?: number;
}

/** Keeps one dispatch well short of the two seconds after which a driver may reset the device. */
export const COST_EACH_DISPATCH = 4_000_000;
const COPY_BYTES = 16 << 20;
const GROWTH_BYTES = 8 << 20;
const STORAGE = USAGE.storage | USAGE.copySource | USAGE.copyTarget;

const megabytes = (bytes: number): string => `${Math.ceil(bytes / 2 ** 20)} MB`;

/**
 * Memory on the device with the heap's addresses, so that records and their pointers mean the same on both sides.
 * The heap hands out all addresses. Nothing is copied unless it is pushed or pulled. Calls are queued in order, and
 * their errors come out of the next `finish` or `pull`.
 */
export class DeviceMemory {
  readonly traffic = { dispatches: 0, bytesUploaded: 0, bytesReadBack: 0 };
  /** The buffers in the order of their bindings: the launch, the ray count, and then the banks. */
  private fixed: GPUBuffer[] = [];
  private banks: GPUBuffer[] = [];
  private bindings?: GPUBindGroup;
  private outcomes: Promise<DeviceError | undefined>[] = [];

  constructor(
    private readonly device: Device,
    readonly heap: Heap,
    private readonly checkAborted: () => void,
  ) {}

  /** The bytes that could still be allocated. */
  get available(): number {
    const { bankBytes, banks } = this.device.limits;
    return Math.min(this.heap.available, bankBytes * banks - this.heap.top);
  }

  /** Copies from the heap, or from `source` if the heap is not to have the bytes. */
  async push(start: number, length: number, source: Uint8Array = this.heap.bytes(start, length)): Promise<void> {
    await this.coverHeap();
    for (const { bank, offset, address, bytes } of this.pieces(start, length, COPY_BYTES)) {
      // Not every WebGPU can read shared memory, so it gets a copy.
      const copy = source.slice(address - start, address - start + bytes);
      this.enqueue(({ queue }) => queue.writeBuffer(this.banks[bank], offset, copy));
      this.traffic.bytesUploaded += bytes;
      // Bounds the memory that waits in the queue.
      if (bytes === COPY_BYTES) await this.finish();
    }
  }

  async clear(start: number, length: number): Promise<void> {
    await this.coverHeap();
    this.submit((encoder) => {
      for (const { bank, offset, bytes } of this.pieces(start, length))
        encoder.clearBuffer(this.banks[bank], offset, bytes);
    });
  }

  /** Copies to the heap. */
  async pull(start: number, length: number): Promise<void> {
    for (const { bank, offset, address, bytes } of this.pieces(start, length, COPY_BYTES)) {
      await this.read(this.banks[bank], offset, this.heap.bytes(address, bytes));
    }
  }

  /** The shadow rays since the last call. */
  async takeRayCount(): Promise<number> {
    const words = new Uint32Array(2);
    await this.read(this.fixed[1], 0, new Uint8Array(words.buffer));
    this.submit((encoder) => encoder.clearBuffer(this.fixed[1]));
    return words[0] + words[1] * 2 ** 32;
  }

  /** Queues `kernel(job, item)` for each item below `count`, in as many dispatches as the limits need. */
  async run(kernel: DeviceKernel, job: number, count: number, options: RunOptions): Promise<void> {
    const { step = 0, cost, vectors = 1 } = options;
    this.checkAborted();
    await this.coverHeap();
    const pipeline = await this.device.pipelineFor(kernel, this.banks.length, vectors);
    const itemsEachGroup = KERNELS[kernel] === 'group' ? 1 : LANES;
    const affordable = Math.max(1, Math.floor(COST_EACH_DISPATCH / (cost * itemsEachGroup)));
    const groups = Math.min(this.device.limits.workgroups, affordable);
    for (let first = 0; first < count; first += groups * itemsEachGroup) {
      const end = Math.min(count, first + groups * itemsEachGroup);
      this.submit((encoder) => {
        this.device.handle.queue.writeBuffer(this.fixed[0], 0, Uint32Array.of(job, first, end, step));
        const pass = encoder.beginComputePass();
        pass.setPipeline(pipeline);
        pass.setBindGroup(0, this.bindings ?? null);
        pass.dispatchWorkgroups(Math.ceil((end - first) / itemsEachGroup));
        pass.end();
      });
      this.traffic.dispatches++;
    }
  }

  /** Waits for all that is queued. */
  async finish(): Promise<void> {
    await this.device.handle.queue.onSubmittedWorkDone().catch((error) => Promise.reject(this.device.explain(error)));
    const failure = (await Promise.all(this.outcomes.splice(0))).find(Boolean) ?? this.device.failure;
    if (failure) throw failure;
    this.checkAborted();
  }

  release(): void {
    for (const buffer of [...this.fixed.splice(0), ...this.banks.splice(0)]) buffer.destroy();
  }

  private pieces(start: number, length: number, mostBytes?: number): Iterable<Piece> {
    return piecesOf(start, length, this.device.limits.bankBytes, mostBytes);
  }

  private enqueue(calls: (handle: GPUDevice) => void): void {
    this.outcomes.push(this.device.watch(() => calls(this.device.handle)));
  }

  private submit(encode: (encoder: GPUCommandEncoder) => void): void {
    this.enqueue((handle) => {
      const encoder = handle.createCommandEncoder();
      encode(encoder);
      handle.queue.submit([encoder.finish()]);
    });
  }

  private async createBuffer(size: number, usage: number): Promise<GPUBuffer> {
    const made: GPUBuffer[] = [];
    const failure = await this.device.watch(() => made.push(this.device.handle.createBuffer({ size, usage })));
    if (!failure) return made[0];
    made[0]?.destroy();
    throw failure;
  }

  private async read(source: GPUBuffer, offset: number, target: Uint8Array): Promise<void> {
    const staging = await this.createBuffer(target.length, USAGE.mapRead | USAGE.copyTarget);
    try {
      this.submit((encoder) => encoder.copyBufferToBuffer(source, offset, staging, 0, target.length));
      await this.finish();
      await staging
        .mapAsync(USAGE.mapRead)
        .then(() => target.set(new Uint8Array(staging.getMappedRange())))
        .catch((error) => Promise.reject(this.device.explain(error)));
      this.traffic.bytesReadBack += target.length;
    } finally {
      staging.destroy();
    }
  }

  /** Grows the banks until they hold every address that the heap has handed out. */
  private async coverHeap(): Promise<void> {
    const { bankBytes, banks } = this.device.limits;
    const { top } = this.heap;
    if (top <= this.banks.reduce((sum, { size }) => sum + size, 0)) return;
    if (top > bankBytes * banks) {
      throw new DeviceError(`the render needs ${megabytes(top)}, and the GPU can bind ${megabytes(bankBytes * banks)}`);
    }
    if (this.fixed.length === 0) {
      this.fixed.push(await this.createBuffer(16, USAGE.uniform | USAGE.copyTarget));
      this.fixed.push(await this.createBuffer(8, STORAGE));
    }
    for (const { bank, bytes } of this.pieces(0, top)) {
      const smaller: GPUBuffer | undefined = this.banks[bank];
      if (smaller && smaller.size >= bytes) continue;
      const size = Math.min(bankBytes, Math.ceil(bytes / GROWTH_BYTES) * GROWTH_BYTES);
      this.banks[bank] = await this.createBuffer(size, STORAGE);
      if (smaller) this.submit((encoder) => encoder.copyBufferToBuffer(smaller, 0, this.banks[bank], 0, smaller.size));
      smaller?.destroy();
    }
    const entries = [...this.fixed, ...this.banks].map((buffer, binding) => ({ binding, resource: { buffer } }));
    this.enqueue((handle) => {
      this.bindings = handle.createBindGroup({ layout: this.device.layoutFor(this.banks.length), entries });
    });
  }
}
