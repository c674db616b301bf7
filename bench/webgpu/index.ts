// npx tsx bench/webgpu/index.ts [SCENE] [--width N] [--runs N]
// Times `weave` and `sparse` on the CPU and on this machine's WebGPU adapter, and measures both against `brute`.
import { parseArgs } from 'node:util';
import { findAdapter } from '../../src/backends/adapters.ts';
import { loadGpu } from '../../src/backends/node/gpu.ts';
import { compareImages, loadScene, prepareScene, type RenderStats } from '../../src/index.ts';

const REFERENCE_STRIDE = 8;
/** The stages that the back ends do differently. */
const STAGES = ['slicing', 'cut', 'matrix', 'filter'];

const matrixSeconds = ({ seconds }: RenderStats): number =>
  STAGES.reduce((sum, stage) => sum + (seconds[stage] ?? 0), 0);
const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

async function benchmark(source: string, width: number, runs: number): Promise<void> {
  if (!Number.isInteger(runs) || runs < 1) throw new Error('--runs takes a whole number from 1 up');
  const adapter = await findAdapter(await loadGpu());
  if (!adapter) throw new Error('WebGPU found no adapter');
  console.log(`${source}, ${width} pixels wide, on ${adapter.name}`);
  if (adapter.isSoftware) console.log('This adapter is software: its times say nothing about any GPU.');

  const prepared = await prepareScene(await loadScene(source));
  try {
    const reference = await prepared.render({ width, method: 'brute', stride: REFERENCE_STRIDE });
    console.log(
      '\n| Method | Back end | First render, s | Later, s | Of that, matrix | Error | Dispatches | Read back, MB |',
    );
    console.log(`|${' --- |'.repeat(8)}`);
    for (const method of ['weave', 'sparse'] as const) {
      for (const backend of ['cpu', 'webgpu'] as const) {
        // The first render compiles the kernels.
        const { image, stats } = await prepared.render({ width, method, backend });
        const later: RenderStats[] = [];
        while (later.length < runs) later.push((await prepared.render({ width, method, backend })).stats);
        const times = [
          stats.seconds.total,
          median(later.map((run) => run.seconds.total)),
          median(later.map(matrixSeconds)),
        ];
        const { error } = compareImages(image, reference.image, { stride: REFERENCE_STRIDE });
        const traffic = [stats.dispatches ?? 0, ((stats.bytesReadBack ?? 0) / 2 ** 20).toFixed(1)];
        const cells = [
          method,
          backend,
          ...times.map((time) => time.toFixed(2)),
          `${(100 * error).toFixed(2)}%`,
          ...traffic,
        ];
        console.log(`| ${cells.join(' | ')} |`);
      }
    }
  } finally {
    await prepared.dispose();
  }
}

try {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { width: { type: 'string', default: '1280' }, runs: { type: 'string', default: '3' } },
  });
  await benchmark(positionals[0] ?? 'demo:bedroom', Number(values.width), Number(values.runs));
} catch (error) {
  console.error(`error: ${(error as Error).message}`);
  process.exitCode = 1;
}
