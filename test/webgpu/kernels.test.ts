// Each step on the device against its CPU twin. It is one file so that the kernels are compiled once.
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { KERNELS } from '../../src/backends/webgpu/generated/shader.ts';
import { DeviceMemory } from '../../src/backends/webgpu/memory.ts';
import { compareImages, loadScene, prepareScene } from '../../src/index.ts';
import { sliceMatrix } from '../../src/matrix/slicing.ts';
import { brute } from '../../src/methods/brute.ts';
import { SOLVERS } from '../../src/methods/index.ts';
import { sparseOn } from '../../src/methods/sparse.ts';
import { weaveOn } from '../../src/methods/weave.ts';
import { weaveSettings } from '../../src/methods/weave-settings.ts';
import { readSlices } from '../matrix/lab.ts';
import { hasShared, sharedPath } from '../shared.ts';
import { expectNear } from '../stage.ts';
import { noAdapter } from './adapter.ts';
import { difference, glazed, irradianceOf, obstacles, withMatrix } from './lab.ts';

const scene = obstacles();
const SMALL = { width: 24, height: 20, vpls: 2000 };
const { run } = DeviceMemory.prototype;
const runs = vi.spyOn(DeviceMemory.prototype, 'run');

/** Gives what the steps return on the CPU and on the device. */
async function onBoth(options, steps) {
  let results: unknown[] = [];
  await withMatrix(scene, { ...SMALL, ...options }, async (onCpu, onDevice) => {
    results = [await onCpu(steps), await onDevice(steps)];
  });
  return results;
}

const sparseSteps =
  (changes = {}, stop?) =>
  async (backend, task) => {
    await sparseOn(backend, { ...task, settings: { ...task.settings, ...changes } }, stop);
    return { light: irradianceOf(task), slices: readSlices(task) };
  };

// Compiling for the software adapter takes long on a busy machine.
describe.skipIf(noAdapter)('on the device', { timeout: 600_000 }, () => {
  it('slicing gives the same slices, regions and bounds', async () => {
    const [cpu, device] = await onBoth({}, async (backend, task) => {
      await sliceMatrix(task, 20, backend);
      return readSlices(task);
    });
    const parts = (slices) => slices.map(({ rows, region }) => ({ rows, region }));
    expect(cpu.at(-1).region).toBeGreaterThan(0);
    expect(parts(device)).toEqual(parts(cpu));
    const bounds = ({ low, high, cone, weight }) => [...low, ...high, ...cone, weight];
    expectNear(device.flatMap(bounds), cpu.flatMap(bounds), 1e-4);
  });

  it('the global cut has the same nodes, columns and shares', async () => {
    const [cpu, device] = await onBoth({}, async (backend, { engine: { heap }, matrix }) => {
      const cut = heap.create('GlobalCut', { matrix, wanted: 200, nodes: heap.records('CutNode', 400) });
      await backend.cutGlobally(cut);
      const { nodes, nodeCount, columnCount } = heap.getAll('GlobalCut', cut);
      const list = Array.from({ length: nodeCount }, (_, i) => heap.getAll('CutNode', nodes, i));
      const linked = list.map((node) => ({
        ...node,
        parent: list[node.parent]?.cluster,
        left: list[node.left || -1]?.cluster,
      }));
      return { columnCount, nodes: linked.sort((a, b) => a.cluster - b.cluster) };
    });
    const nodes = cpu.nodes.map((node) => ({ ...node, share: expect.closeTo(node.share, 3) }));
    expect(device).toEqual({ columnCount: 200, nodes });
  });

  it('whole columns get the same light, through alpha and glass', async () => {
    const [cpu, device] = await onBoth(
      { cutSize: 300, tolerance: 1e-30, sampleRate: 1 },
      sparseSteps({ sliceLights: 300 }),
    );
    expect(difference(device.light, cpu.light)).toBeLessThan(1e-4);
  });

  it.each([false, true])('glass passes what its specular layer leaves (absorbing: %s)', async (specularAbsorbs) => {
    await withMatrix(glazed({ specularAbsorbs }), SMALL, async (onCpu, onDevice) => {
      const steps = sparseSteps({ cutSize: 100, sliceLights: 100, sampleRate: 1 });
      const [cpu, device] = [await onCpu(steps), await onDevice(steps)];
      expect(difference(device.light, cpu.light)).toBeLessThan(1e-4);
    });
  });

  it('coarsening leaves about as many lights, or just as many as asked', async () => {
    const [cpu, device] = await onBoth({ cutSize: 120, tolerance: 0.01, sampleRate: 1 }, sparseSteps());
    const size = ({ slices }) => slices.reduce((sum, { cutSize }) => sum + cutSize, 0) / slices.length;
    expect(size(cpu)).toBeLessThan(90);
    expectNear(size(device) / size(cpu), 1, 0.2);
    const [cpuFixed, deviceFixed] = await onBoth({ cutSize: 120, sliceLights: 50, sampleRate: 1 }, sparseSteps());
    expect(size(deviceFixed)).toBe(50);
    expect(difference(deviceFixed.light, cpuFixed.light)).toBeLessThan(0.2);
  });

  it('sampling and completion come as close, and no traffic grows with the iterations', async () => {
    const options = { ...SMALL, cutSize: 100, tolerance: 1e-30, sampleRate: 0.3 };
    const solve = async (iterations) => {
      const steps = sparseSteps({}, { iterations, solverTolerance: 0 });
      const [errors, rays] = [0, 1].map(() => ({ cpu: 0, device: 0 }));
      const { dispatches, bytesReadBack } = await withMatrix(
        scene,
        options,
        async (onCpu, onDevice, { engine, matrix }) => {
          const exact = await onCpu(sparseSteps({ sampleRate: 1 }));
          // The two draw different entries, so they agree only on average.
          for (let seed = 0; seed < 4; seed++) {
            engine.heap.set('Matrix', matrix, { seed });
            const [cpu, device] = [await onCpu(steps), await onDevice(steps)];
            errors.cpu += difference(cpu.light, exact.light);
            errors.device += difference(device.light, exact.light);
            rays.cpu += cpu.slices[0].rays;
            rays.device += device.slices[0].rays;
          }
        },
      );
      expectNear(rays.device / rays.cpu, 1, 0.05);
      return { ...errors, traffic: { dispatches, bytesReadBack } };
    };
    const [none, few, many] = [await solve(0), await solve(1), await solve(45)];
    for (const { cpu, device } of [none, few, many]) expectNear(device / cpu, 1, 0.25);
    expect(many.device).toBeLessThan(0.7 * none.device);
    expect(many.traffic).toEqual(few.traffic);
    expect(Math.min(few.traffic.dispatches, few.traffic.bytesReadBack)).toBeGreaterThan(0);
  });

  it.each(['normal', 'draft'])('weave at %s quality cuts and samples alike, on average', async (quality) => {
    const [cpu, device] = [0, 1].map(() => ({ error: 0, rays: 0, cutSize: 0 }));
    await withMatrix(scene, { ...SMALL, quality, cutSize: 128 }, async (onCpu, onDevice, { engine, matrix }) => {
      const exact = await onCpu((_, task) => brute(task).then(() => irradianceOf(task)));
      const addTo = (sums) => async (backend, task) => {
        await weaveOn(backend, task, weaveSettings(task.settings));
        sums.error += difference(irradianceOf(task), exact);
        sums.rays += readSlices(task)[0].rays;
        sums.cutSize += readSlices(task)[0].cutSize;
      };
      for (let seed = 0; seed < 6; seed++) {
        engine.heap.set('Matrix', matrix, { seed });
        await onCpu(addTo(cpu));
        await onDevice(addTo(device));
      }
    });
    for (const key of Object.keys(cpu)) expectNear(device[key] / cpu[key], 1, 0.25);
  });

  it.each(['normal', 'draft'])(
    'the filter of weave at %s quality gives the same light and variance',
    async (quality) => {
      const [cpu, device] = await onBoth({ quality }, async (backend, task) => {
        const { heap } = task.engine;
        const { rowCount, order, count } = heap.getAll('Matrix', task.matrix);
        const runsBefore = runs.mock.calls.length;
        const makeNoise = async (job) => {
          const { direct, indirect } = heap.getAll('WeaveJob', job);
          for (const band of [direct, indirect]) {
            const values = heap.floats(band, 4 * rowCount).fill(-1);
            for (const row of heap.integers(order, count)) values.set([1, 2 + Math.sin(row), row / 99, 0.1], 4 * row);
            const isOnDevice = runs.mock.calls.length > runsBefore;
            if (isOnDevice) await runs.mock.contexts.at(-1).push(band, 16 * rowCount);
          }
        };
        await weaveOn({ ...backend, weaveSlices: makeNoise }, task, { ...weaveSettings(task.settings), cutSize: 16 });
        return irradianceOf(task);
      });
      for (const lanes of [[0, 1, 2], [3]]) expect(difference(device, cpu, lanes)).toBeLessThan(1e-4);
    },
  );

  it('coarsening leaves room for a low sampling rate, as on the CPU', async () => {
    const [cpu, device] = await onBoth({ cutSize: 700, tolerance: 1, sampleRate: 0.02 }, sparseSteps());
    expect(device.slices[0].cutSize).toBe(cpu.slices[0].cutSize);
    for (const { slices } of [cpu, device]) expectNear(slices[0].knownEntries / slices[0].cutSize / 0.02, 1, 0.02);
  });

  it('no kernel traces more rays than its cost allows for, and those that walk a cut cost more for a larger one', async () => {
    const costs: Record<string, number>[] = [];
    runs.mockImplementation(async function (kernel, job, count, options) {
      await run.call(this, kernel, job, count, options);
      expect(await this.takeRayCount(), kernel).toBeLessThanOrEqual(count * options.cost);
      costs[costs.length - 1][kernel] = options.cost;
    });
    onTestFinished(() => void runs.mockImplementation(run));
    await withMatrix(scene, SMALL, async (_, onDevice) => {
      for (const [cutSize, rays] of [
        [16, 2],
        [160, 100],
        [160, 2],
      ]) {
        costs.push({});
        await onDevice((backend, task) =>
          weaveOn(backend, task, { ...weaveSettings(task.settings), cutSize, leastRays: rays, ampleRays: 1 }),
        );
        await onDevice(sparseSteps({ cutSize: 8 * cutSize }));
      }
    });
    const walkers =
      'finishRegion inheritCut exploreCut refineCut planSlice planRound completeRow mergePairs sampleEntries';
    for (const kernel of walkers.split(' ')) expect(costs[1][kernel] / costs[0][kernel], kernel).toBeGreaterThan(2);
    // A column's tally grows with its samples, which a larger cut spreads over more columns.
    expect(costs[1].tallyColumn).toBeGreaterThan(costs[2].tallyColumn);
  });

  it('the tests above ran every kernel', () => {
    expect(new Set(runs.mock.calls.map(([kernel]) => kernel))).toEqual(new Set(Object.keys(KERNELS)));
  });

  // A slice of so small a picture spans whole walls. At its default rate, the error of `sparse` then differs by
  // several points from one set of samples to the next, on either back end.
  it.skipIf(!hasShared).each([
    ['weave', { cutSize: 300 }, 1],
    ['sparse', { cutSize: 150, sampleRate: 0.5 }, 3],
  ])('%s is within half a point of the CPU on the staircase', async (method, settings, draws) => {
    const prepared = await prepareScene(await loadScene(sharedPath('scenes', 'staircase', 'local.pbrt')));
    const solve = SOLVERS[method];
    onTestFinished(() => {
      SOLVERS[method] = solve;
      return prepared.dispose();
    });
    const options = { width: 27, height: 48, vpls: 20_000 };
    const reference = await prepared.render({ ...options, method: 'brute' });
    const errors = { cpu: 0, webgpu: 0 };
    for (let seed = 0; seed < draws; seed++) {
      // Only the samples change, so that one reference serves.
      SOLVERS[method] = (task) => {
        task.engine.heap.set('Matrix', task.matrix, { seed });
        return solve(task);
      };
      for (const backend of Object.keys(errors)) {
        const { image, stats } = await prepared.render({ ...options, ...settings, method, backend });
        expect(stats.backend).toBe(backend);
        errors[backend] += compareImages(image, reference.image).error / draws;
      }
    }
    expect(errors.webgpu).toBeLessThan(errors.cpu + 0.005);
  });
});
