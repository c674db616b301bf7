// What the `backend` option means. The WebGPU code and its shaders load only once there is an adapter for them.
import { loadGpu, mayHaveHardware } from '#gpu';
import type { BackendChoice, Method } from '../core/options.ts';
import type { RenderStats } from '../core/result.ts';
import { accelerators } from './accelerator.ts';
import { findAdapter } from './adapters.ts';
import { DeviceError } from './backend.ts';
import type { Engine } from './cpu/engine.ts';
import type { Device } from './webgpu/device.ts';

export interface BackendOutcome<T> {
  result: T;
  usage: Pick<RenderStats, 'backend' | 'adapter' | 'dispatches' | 'bytesUploaded' | 'bytesReadBack'>;
  warnings: string[];
}

const DEVICE_METHODS: Method[] = ['weave', 'sparse'];

/** Devices stay open for later renders, with their compiled kernels. */
const devices = new WeakMap<GPU, Device>();
const withoutHardware = new WeakSet<GPU>();

async function openDevice(gpu: GPU, takesSoftware: boolean): Promise<Device | undefined> {
  const open = devices.get(gpu);
  if (open && !open.failure) return takesSoftware || !open.adapter.isSoftware ? open : undefined;
  const adapter = await findAdapter(gpu);
  if (!adapter || (adapter.isSoftware && !takesSoftware)) return undefined;
  const device = await (await import('./webgpu/device.ts')).Device.open(adapter);
  devices.set(gpu, device);
  return device;
}

async function anyDevice(): Promise<Device> {
  const device = await openDevice(await loadGpu(), true);
  if (!device) throw new DeviceError('WebGPU found no adapter; check the graphics driver, or use the cpu back end');
  return device;
}

async function hardwareDevice(warnings: string[]): Promise<Device | undefined> {
  const gpu = mayHaveHardware() ? await loadGpu().catch(() => undefined) : undefined;
  if (!gpu || withoutHardware.has(gpu)) return undefined;
  try {
    const device = await openDevice(gpu, false);
    if (!device) withoutHardware.add(gpu);
    return device;
  } catch (error) {
    warnings.push(`${(error as Error).message}; rendering on the CPU`);
    return undefined;
  }
}

/**
 * Does `work` with the chosen back end under the engine's matrices. The geometry, materials and textures that are in
 * the heap now go to the device once, and must not change meanwhile.
 */
export async function withBackend<T>(
  engine: Engine,
  { backend = 'auto', method }: { backend?: BackendChoice; method: Method },
  work: () => Promise<T>,
): Promise<BackendOutcome<T>> {
  const warnings: string[] = [];
  let device: Device | undefined;
  if (!DEVICE_METHODS.includes(method)) {
    if (backend === 'webgpu') warnings.push(`${method} runs on the CPU; WebGPU has ${DEVICE_METHODS.join(' and ')}`);
  } else if (backend === 'webgpu') device = await anyDevice();
  else if (backend === 'auto') device = await hardwareDevice(warnings);
  if (!device) return { result: await work(), usage: { backend: 'cpu' }, warnings };

  const { WebGpuAccelerator } = await import('./webgpu/accelerator.ts');
  const accelerator = new WebGpuAccelerator(device, engine, backend === 'auto');
  accelerators.set(engine, accelerator);
  try {
    const result = await work();
    const { failure, memory } = accelerator;
    if (failure) warnings.push(`${failure.message}; the CPU finished the picture`);
    const usage = { backend: failure ? 'cpu' : 'webgpu', adapter: device.adapter.name, ...memory.traffic } as const;
    return { result, usage, warnings };
  } finally {
    accelerators.delete(engine);
    accelerator.memory.release();
  }
}
