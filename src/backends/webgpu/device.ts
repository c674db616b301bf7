import type { Adapter } from '../adapters.ts';
import { DeviceError } from '../backend.ts';
import { declareBanks, FIRST_BANK_BINDING } from './banks.ts';
import { type KERNELS, SHADER } from './generated/shader.ts';

export type DeviceKernel = keyof typeof KERNELS;

/** Node has no global `GPUBufferUsage` or `GPUShaderStage`. */
export const USAGE = { mapRead: 1, copySource: 4, copyTarget: 8, uniform: 64, storage: 128 } as const;
const COMPUTE_STAGE = 4;
const ERROR_FILTERS = ['validation', 'internal', 'out-of-memory'] as const;
const MOST_BANK_BYTES = 2 ** 31;
const MOST_BANKS = 16;

function cached<T>(cache: Map<string, T>, key: unknown[], make: () => T): T {
  const value = cache.get(key.join()) ?? make();
  cache.set(key.join(), value);
  return value;
}

const firstLine = (error: unknown): string =>
  String((error as Error).message ?? error)
    .trim()
    .split('\n')[0];

/** An open device, with its limits and its compiled kernels. Renders may share it. */
export class Device {
  /** Set once the device is lost. */
  failure?: DeviceError;
  private readonly layouts = new Map<string, GPUBindGroupLayout>();
  private readonly modules = new Map<string, GPUShaderModule>();
  private readonly pipelines = new Map<string, Promise<GPUComputePipeline>>();

  private constructor(
    readonly adapter: Adapter,
    readonly handle: GPUDevice,
    readonly limits: { bankBytes: number; banks: number; workgroups: number },
  ) {
    handle.lost.then(({ message, reason }) => {
      this.failure = new DeviceError(`the GPU was lost (${firstLine(message || reason)})`);
    });
  }

  /** Asks for large buffers if the adapter has them. All else stays within WebGPU's default limits. */
  static async open(adapter: Adapter): Promise<Device> {
    const { limits } = adapter.handle;
    const largest = Math.min(MOST_BANK_BYTES, limits.maxBufferSize, limits.maxStorageBufferBindingSize);
    const bankBytes = largest - (largest % 256);
    // The ray count takes one binding.
    const banks = Math.min(MOST_BANKS, limits.maxStorageBuffersPerShaderStage - 1);
    const requiredLimits = {
      maxBufferSize: bankBytes,
      maxStorageBufferBindingSize: bankBytes,
      maxStorageBuffersPerShaderStage: banks + 1,
    };
    const handle = await adapter.handle.requestDevice({ requiredLimits }).catch((error) => {
      throw new DeviceError(`the GPU could not be opened (${firstLine(error)})`);
    });
    const workgroups = Math.min(
      limits.maxComputeWorkgroupsPerDimension,
      handle.limits.maxComputeWorkgroupsPerDimension,
    );
    return new Device(adapter, handle, { bankBytes, banks, workgroups });
  }

  /** Makes calls to WebGPU, which reports their errors later. Resolves to the first. */
  async watch(calls: () => void): Promise<DeviceError | undefined> {
    for (const filter of ERROR_FILTERS) this.handle.pushErrorScope(filter);
    let thrown: unknown;
    try {
      calls();
    } catch (error) {
      thrown = error;
    }
    const popped = ERROR_FILTERS.map(() => this.handle.popErrorScope().catch((error: unknown) => error));
    const [outOfMemory, ...others] = await Promise.all(popped);
    if (outOfMemory) return this.failure ?? new DeviceError('the GPU ran out of memory');
    const error = thrown ?? others.find(Boolean);
    return error ? this.explain(error) : this.failure;
  }

  explain(error: unknown): DeviceError {
    return this.failure ?? new DeviceError(`the GPU failed (${firstLine(error)})`, { cause: error });
  }

  layoutFor(banks: number): GPUBindGroupLayout {
    return cached(this.layouts, [banks], () =>
      this.handle.createBindGroupLayout({
        entries: Array.from({ length: FIRST_BANK_BINDING + banks }, (_, binding) => ({
          binding,
          visibility: COMPUTE_STAGE,
          buffer: { type: binding === 0 ? 'uniform' : 'storage' },
        })),
      }),
    );
  }

  /** Compiles a kernel when it is first needed. @param vectors The shaders' `VECTORS`. */
  pipelineFor(kernel: DeviceKernel, banks: number, vectors: number): Promise<GPUComputePipeline> {
    const { handle } = this;
    return cached(this.pipelines, [kernel, banks, vectors], () => {
      const module = cached(this.modules, [banks, vectors], () => {
        const prelude = `const VECTORS = ${vectors}u;\n${declareBanks(banks, this.limits.bankBytes)}`;
        return handle.createShaderModule({ code: `${prelude}\n${SHADER}` });
      });
      const layout = handle.createPipelineLayout({ bindGroupLayouts: [this.layoutFor(banks)] });
      const compute = { module, entryPoint: `run_${kernel}` };
      return handle
        .createComputePipelineAsync({ layout, compute })
        .catch((error) => Promise.reject(this.explain(error)));
    });
  }
}
