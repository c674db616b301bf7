export interface Adapter {
  handle: GPUAdapter;
  name: string;
  /** Emulated on the CPU, and far slower than the CPU's own kernels. */
  isSoftware: boolean;
}

/** Not all of these call themselves a fallback. The last two are Windows' own. */
const SOFTWARE = /swiftshader|llvmpipe|lavapipe|basic render|\bwarp\b/i;

export async function findAdapter(
  gpu: GPU,
  options: GPURequestAdapterOptions = { powerPreference: 'high-performance' },
): Promise<Adapter | undefined> {
  const handle = await gpu.requestAdapter(options);
  if (!handle) return undefined;
  const { vendor, architecture, device, description, isFallbackAdapter } = handle.info;
  const words = [...new Set([vendor, architecture, device])].filter(Boolean).join(' ');
  const name = [words, description].filter(Boolean).join(', ') || 'unnamed adapter';
  return { handle, name, isSoftware: !!isFallbackAdapter || SOFTWARE.test(name) };
}

/** WebGPU can't enumerate adapters, so this asks for each kind. The first is the one that renders use. */
export async function listAdapters(gpu: GPU): Promise<Adapter[]> {
  const adapters: Adapter[] = [];
  for (const options of [undefined, { powerPreference: 'low-power' }, { forceFallbackAdapter: true }] as const) {
    const adapter = await findAdapter(gpu, options);
    if (adapter && !adapters.some(({ name }) => name === adapter.name)) adapters.push(adapter);
  }
  return adapters;
}
