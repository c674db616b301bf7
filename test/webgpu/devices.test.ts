// Choosing an adapter, and what happens when it is small or fails.
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { DeviceError } from '../../src/backends/backend.ts';
import { loadGpu, mayHaveHardware } from '../../src/backends/node/gpu.ts';
import { piecesOf } from '../../src/backends/webgpu/banks.ts';
import { render } from '../../src/index.ts';
import { sliceMatrix } from '../../src/matrix/slicing.ts';
import { lightweave } from '../cli/lightweave.ts';
import { readSlices } from '../matrix/lab.ts';
import { shadows } from '../methods/scenes.ts';
import { disguisedGpu, intercept, noAdapter } from './adapter.ts';
import { withMatrix } from './lab.ts';

vi.mock('../../src/backends/node/gpu.ts', { spy: true });

const scene = shadows();
const SMALL = { width: 16, height: 12, vpls: 500, cutSize: 48 };
const draw = (backend, options = {}) => render(scene, { ...SMALL, backend, ...options });

function install(gpu) {
  vi.mocked(mayHaveHardware).mockReturnValue(true);
  vi.mocked(loadGpu).mockImplementation(async () => gpu);
}

it('pieces cover a range in order, each within one bank', () => {
  const size = fc.integer({ min: 1, max: 50 });
  const covers = fc.property(fc.nat(200), fc.nat(200), size, size, (start, length, bankBytes, most) => {
    let next = start;
    for (const { bank, offset, address, bytes } of piecesOf(start, length, bankBytes, most)) {
      expect([address, bank * bankBytes + offset]).toEqual([next, next]);
      expect(bytes).toBeLessThanOrEqual(Math.min(most, bankBytes - offset));
      next += bytes;
    }
    expect(next).toBe(start + length);
  });
  fc.assert(covers, { seed: 1 });
});

it('without WebGPU, auto takes the CPU in silence and webgpu says why it cannot', async () => {
  vi.mocked(mayHaveHardware).mockReturnValue(true);
  vi.mocked(loadGpu).mockRejectedValue(new DeviceError('no package'));
  expect(await draw('auto')).toMatchObject({ warnings: [], stats: { backend: 'cpu' } });
  await expect(draw('webgpu')).rejects.toThrow('no package');
  expect((await lightweave('info', '--devices')).stdout).toMatch(/^cpu .*\nwebgpu +no package\nauto +takes cpu\n$/);
  install({ requestAdapter: async () => null });
  await expect(draw('webgpu')).rejects.toThrow('found no adapter');
});

it('a method that has no kernels on the device says so', async () => {
  const { stats, warnings } = await draw('webgpu', { method: 'lightcuts' });
  expect([stats.backend, ...warnings]).toEqual(['cpu', expect.stringMatching(/lightcuts runs on the CPU/)]);
});

it('info takes a scene or --devices', async () => {
  for (const args of [[], ['demo:cornell', '--devices']]) expect((await lightweave('info', ...args)).code).toBe(2);
});

describe.skipIf(noAdapter)('with an adapter', () => {
  it.each([{ isFallbackAdapter: true }, { description: 'llvmpipe (LLVM 15)' }])(
    'auto leaves %o alone',
    async (info) => {
      install(disguisedGpu({ info }));
      expect((await draw('auto')).stats).not.toHaveProperty('dispatches');
      const { webgpu, auto } = JSON.parse((await lightweave('info', '--devices', '--json')).stdout);
      expect([auto, ...webgpu.adapters]).toEqual(['cpu', expect.objectContaining({ software: true })]);
    },
  );

  it('buffers and dispatches are split to fit tight limits', async () => {
    const [banks, groups] = [[], []];
    const tamper = (device) => {
      intercept(device, 'createBindGroup', (create, group) => {
        banks.push(group.entries.slice(2).map(({ resource }) => resource.buffer.size));
        return create(group);
      });
      intercept(device, 'createCommandEncoder', (create) => {
        const encoder = create();
        intercept(encoder, 'beginComputePass', (begin) => {
          const pass = begin();
          intercept(pass, 'dispatchWorkgroups', (dispatch, count) => groups.push(count) && dispatch(count));
          return pass;
        });
        return encoder;
      });
    };
    const steps = async (backend, task) => {
      const { heap } = task.engine;
      await sliceMatrix(task, 100, backend);
      const cut = heap.create('GlobalCut', { matrix: task.matrix, wanted: 80, nodes: heap.records('CutNode', 160) });
      await backend.cutGlobally(cut);
      const nodes = Array.from({ length: heap.get('GlobalCut', cut, 'nodeCount') }, (_, i) =>
        heap.getAll('CutNode', heap.get('GlobalCut', cut, 'nodes'), i),
      );
      const { rows } = heap.getAll('Matrix', task.matrix);
      return {
        rows,
        slices: readSlices(task).map((slice) => slice.rows),
        cut: new Set(nodes.map((node) => node.cluster)),
      };
    };
    const options = { ...SMALL, width: 32, height: 24 };
    let border = 0;
    install(disguisedGpu());
    await withMatrix(scene, options, async (onCpu) => {
      // In the middle of the rows.
      border = 256 * Math.ceil(((await onCpu(steps)).rows + 20_000) / 256);
    });
    const limits = { maxBufferSize: border, maxStorageBuffersPerShaderStage: 3, maxComputeWorkgroupsPerDimension: 2 };
    install(disguisedGpu({ limits, tamper }));
    const stats = await withMatrix(scene, options, async (onCpu, onDevice) => {
      const [cpu, device] = [await onCpu(steps), await onDevice(steps)];
      expect(device).toEqual(cpu);
    });
    expect([stats.dispatches, Math.max(...groups)]).toEqual([groups.length, 2]);
    expect(banks.at(-1)).toHaveLength(2);
    expect(Math.max(...banks.flat())).toBe(border);
  });

  const lose = (device) => {
    // By the third read, the rows have been reordered.
    let reads = 0;
    intercept(device, 'createBuffer', (create, buffer) => {
      if (buffer.usage & 1 && ++reads === 3) device.destroy();
      return create(buffer);
    });
  };
  const exhaust = (device) => {
    const scopes = [];
    intercept(device, 'pushErrorScope', (push, filter) => scopes.push(filter) && push(filter));
    intercept(device, 'popErrorScope', (pop) =>
      scopes.pop() === 'out-of-memory' ? pop().then(() => ({ message: '' })) : pop(),
    );
  };

  it.each([
    ['is lost', { tamper: lose }, /the GPU was lost/],
    ['runs out of memory', { tamper: exhaust }, /the GPU ran out of memory/],
    ['is too small', { limits: { maxBufferSize: 1 << 16 } }, /needs \d+ MB, and the GPU can bind 1 MB/],
  ])('when the device %s, auto finishes on the CPU and webgpu fails', async (_, disguise, message) => {
    install(disguisedGpu(disguise));
    const size = { width: 40, height: 30, method: 'sparse' };
    const { image, stats, warnings } = await draw('auto', size);
    expect([stats.backend, ...warnings]).toEqual(['cpu', expect.stringMatching(message)]);
    expect(image).toEqual((await draw('cpu', size)).image);
    await expect(draw('webgpu', size)).rejects.toThrow(message);
  });
});
