// The adapter that the tests run on, and ways to make it look different.
import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { loadGpu } from '../../src/backends/node/gpu.ts';

const SWIFTSHADER = '/usr/lib/chromium/vk_swiftshader_icd.json';

if (existsSync(SWIFTSHADER)) process.env.VK_ICD_FILENAMES ??= SWIFTSHADER;
// The Vulkan loader complains without it.
process.env.XDG_RUNTIME_DIR ??= tmpdir();

export const realGpu = await loadGpu().catch(() => undefined);
const hasAdapter = !!(await realGpu?.requestAdapter());

/** In CI the tests run regardless, so that a missing adapter fails them. */
export const noAdapter = !hasAdapter && !process.env.CI;
if (noAdapter) console.warn('Skipping the WebGPU tests: install chromium and libvulkan1 for a software adapter.');

export const DEFAULT_LIMITS = {
  maxBufferSize: 256 << 20,
  maxStorageBufferBindingSize: 128 << 20,
  maxStorageBuffersPerShaderStage: 8,
  maxComputeWorkgroupsPerDimension: 65_535,
};

/** A `GPU` whose adapter passes for hardware with these limits. `tamper` gets each device that is opened. */
export function disguisedGpu({ limits = {}, info = { vendor: 'test' }, tamper = (_device) => {} } = {}) {
  return {
    async requestAdapter() {
      const adapter = await realGpu.requestAdapter();
      const requestDevice = async (descriptor) => {
        const device = await adapter.requestDevice(descriptor);
        tamper(device);
        return device;
      };
      return { info, limits: { ...DEFAULT_LIMITS, ...limits }, requestDevice };
    },
  };
}

/** Puts `replacement(original, ...args)` in place of one object's method. */
export function intercept(object, name, replacement) {
  const original = object[name].bind(object);
  const value = (...args) => replacement(original, ...args);
  Object.defineProperty(object, name, { value, configurable: true });
}
