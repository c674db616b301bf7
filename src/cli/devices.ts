import { cpus } from 'node:os';
import { coreCount } from '#threads';
import { listAdapters } from '../backends/adapters.ts';
import { DeviceError } from '../backends/backend.ts';
import { loadGpu } from '../backends/node/gpu.ts';
import { megabytes, plural } from '../core/wording.ts';
import type { Terminal } from './terminal.ts';

interface WebGpuDescription {
  adapters: { name: string; software: boolean; bufferBytes: number }[];
  /** Why there is no adapter. */
  problem?: string;
}

async function describeWebGpu(): Promise<WebGpuDescription> {
  try {
    const adapters = (await listAdapters(await loadGpu())).map(({ name, isSoftware, handle: { limits } }) => ({
      name,
      software: isSoftware,
      bufferBytes: Math.min(limits.maxBufferSize, limits.maxStorageBufferBindingSize),
    }));
    return adapters.length > 0 ? { adapters } : { adapters, problem: 'no adapter found' };
  } catch (error) {
    if (!(error instanceof DeviceError)) throw error;
    return { adapters: [], problem: error.message };
  }
}

export async function devicesCommand(json: boolean | undefined, terminal: Terminal): Promise<void> {
  const cpu = { name: cpus()[0]?.model.trim() || process.arch, threads: coreCount() };
  const webgpu = await describeWebGpu();
  const auto = webgpu.adapters[0]?.software === false ? 'webgpu' : 'cpu';
  if (json) return terminal.json({ cpu, webgpu, auto });
  const adapters = webgpu.adapters.map(
    ({ name, software, bufferBytes }) =>
      `${name} (${software ? 'software' : 'hardware'}, buffers of up to ${megabytes(bufferBytes)})`,
  );
  terminal.result([
    `cpu     ${cpu.name}, ${plural(cpu.threads, 'thread')}`,
    ...(webgpu.problem ? [webgpu.problem] : adapters).map((line) => `webgpu  ${line}`),
    `auto    takes ${auto}`,
  ]);
}
