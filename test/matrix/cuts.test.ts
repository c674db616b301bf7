import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { Engine } from '../../src/backends/cpu/engine.ts';
import { compileKernels } from '../../src/backends/cpu/engines.ts';
import { LightKind } from '../../src/backends/cpu/generated/layouts.ts';
import { sizeOf } from '../../src/backends/cpu/heap.ts';
import { createRandom } from '../../src/demos/kit/random.ts';
import { sliceMatrix } from '../../src/matrix/slicing.ts';
import { add, dot, normalize } from '../../src/scene/math.ts';
import {
  createTask,
  errorBound,
  floorRows,
  geometryTerm,
  greedyCut,
  leavesOf,
  nodesOf,
  randomLights,
  randomPoint,
  readSlices,
  readTree,
  sum,
  times,
} from './lab.ts';

let engine: Engine;
beforeAll(async () => {
  const folder = `${import.meta.dirname}/generated`;
  const script = `${import.meta.dirname}/../../scripts/build-kernels.mjs`;
  execFileSync(process.execPath, [script, 'test/matrix/kernels/probes.ts', folder]);
  engine = new Engine(compileKernels((await import(`${folder}/binary.ts`)).BASE64), 2);
});
afterAll(() => engine?.stop());

const runs = (numRuns) => ({ numRuns, seed: 1 });
const ascending = (values) => [...values].sort((a, b) => a - b);

describe('bounds', () => {
  it('are never below the geometry term of any light of the cluster', () =>
    fc.assert(
      fc.asyncProperty(
        fc.nat(),
        fc.constantFrom(...Object.values(LightKind)),
        fc.constantFrom(0.01, 0.5, 3),
        async (seed, kind, spread) => {
          const random = createRandom(seed);
          const [centre, facing] = [randomPoint(random, 2), randomPoint(random)];
          const rows = times(7, () => ({
            position: add(centre, randomPoint(random, spread)),
            normal: normalize(add(facing, randomPoint(random, spread))),
          }));
          const task = await createTask(engine, rows, randomLights(random, 16, kind), kind);
          await sliceMatrix(task, 100);
          const result = engine.heap.allocate(12 * rows.length);
          for (const node of nodesOf(readTree(task))) {
            await engine.run('probeBounds', engine.heap.copy(Uint32Array.of(task.matrix, node.address, result)), 1);
            for (const [i, row] of rows.entries()) {
              const largest = Math.max(...leavesOf(node).map((leaf) => geometryTerm(leaf, row)));
              const [inLanes, alone, forSlice] = engine.heap.floats(result + 12 * i, 3);
              expect(Math.min(inLanes, alone, forSlice)).toBeGreaterThanOrEqual(largest * 0.999 - 1e-5);
              // Right beside a box, the slack that the SIMD form gives it shows in 1/d².
              if (alone < 100) expect(Math.abs(inLanes - alone)).toBeLessThanOrEqual(0.02 * alone + 1e-4);
            }
          }
        },
      ),
      runs(40),
    ));
});

describe('slicing', () => {
  const slice = async (rows, size) => {
    const task = await createTask(engine, rows, []);
    return { ...(await sliceMatrix(task, size)), slices: readSlices(task) };
  };

  it('puts every row in one slice, whose size, box and cone hold', () =>
    fc.assert(
      fc.asyncProperty(
        fc.nat(),
        fc.integer({ min: 0, max: 1500 }),
        fc.integer({ min: 1, max: 200 }),
        fc.constantFrom(1, 3, 1500),
        async (seed, count, size, distinct) => {
          const random = createRandom(seed);
          const points = times(distinct, () => ({
            position: randomPoint(random).map(Math.fround),
            normal: normalize(randomPoint(random)),
          }));
          const rows = times(count, (i) => points[i % distinct]);
          const { slices, largest } = await slice(rows, size);
          expect(ascending(slices.flatMap((each) => each.rows))).toEqual([...rows.keys()]);
          const holds = ({ low, high, cone }, { position, normal }) =>
            position.every((x, k) => x >= low[k] && x <= high[k]) && dot(cone, normal) >= cone[3] - 1e-6;
          const isSound = (each) =>
            each.count >= 1 && each.count <= largest && each.rows.every((i) => holds(each, rows[i]));
          expect(slices.filter((each) => !isSound(each))).toEqual([]);
        },
      ),
      runs(25),
    ));

  it('makes slices of about the size asked for, and parts the two sides of a sheet', async () => {
    const rows = floorRows(createRandom(1), 20_000).map((row, i) => ({ ...row, normal: [0, i % 2 ? 1 : -1, 0] }));
    const { slices } = await slice(rows, 200);
    expect(rows.length / slices.length).toBeGreaterThan(140);
    expect(rows.length / slices.length).toBeLessThan(280);
    for (const { cone } of slices) expect(cone[3]).toBeGreaterThan(0.99);
  });
});

async function cutGlobally(seed, lightCount, wanted) {
  const { heap } = engine;
  const random = createRandom(seed);
  const rows = floorRows(random, 70);
  const task = await createTask(engine, rows, randomLights(random, lightCount));
  await sliceMatrix(task, 100);
  const first = heap.records('CutNode', 2 * wanted + 1);
  const cut = heap.create('GlobalCut', { matrix: task.matrix, wanted, nodes: first });
  await engine.run('cutGlobally', cut, 1);
  const root = readTree(task);
  const clusters = new Map(nodesOf(root).map((node) => [node.address, node]));
  const nodes = times(heap.get('GlobalCut', cut, 'nodeCount'), (i) => heap.getAll('CutNode', first, i));
  return { rows, root, cut, first, nodes: nodes.map((node) => ({ ...node, cluster: clusters.get(node.cluster) })) };
}

describe('the global cut', () => {
  it.each([1, 2, 3])('is the greedy cut by error bound (seed %i)', async (seed) => {
    const { rows, root, nodes } = await cutGlobally(seed, 300, 40);
    const priority = (node) => sum(rows.map((row) => errorBound(node, row) ** 2));
    const expected = greedyCut(root, priority, (cut) => cut.length === 40);
    const found = nodes.filter(({ left }) => left === 0);
    expect(ascending(found.map(({ cluster }) => cluster.address))).toEqual(
      ascending(expected.map(({ address }) => address)),
    );
    for (const { column, cluster } of nodes) {
      expect(found.find((leaf) => leaf.column === column).cluster.representative).toBe(cluster.representative);
    }
  });

  it('holds every light when there are fewer than wanted', async () => {
    const { nodes } = await cutGlobally(1, 9, 40);
    expect(nodes.filter(({ left }) => left === 0).map(({ cluster }) => cluster.count)).toEqual(times(9, () => 1));
  });
});

/** Section 4 of the paper, word for word. `sets` holds the sampled rows of the nodes on the global cut. */
function coarsenSlowly(nodes, rows, sets, isDone) {
  const light = (i, row) => nodes[i].cluster.brightness * geometryTerm(nodes[i].cluster, rows[row]);
  const cut = new Map(nodes.flatMap(({ left }, i) => (left === 0 ? [[i, { cost: 0, set: sets[i] }]] : [])));
  for (;;) {
    const merges = nodes.flatMap(({ left, cluster }, f) => {
      if (left === 0 || !cut.has(left) || !cut.has(left + 1)) return [];
      const [a, b] =
        nodes[left].cluster.representative === cluster.representative ? [left, left + 1] : [left + 1, left];
      const set = [...cut.get(a).set, ...cut.get(b).set];
      const error = Math.max(...set.map((row) => Math.abs(light(a, row) + light(b, row) - light(f, row))));
      return [{ f, a, b, set, cost: error + cut.get(b).cost }];
    });
    const [best] = merges.sort((x, y) => x.cost - y.cost);
    if (!best || isDone(cut.size, best.cost)) return [...cut.keys()];
    cut.delete(best.a);
    cut.delete(best.b);
    cut.set(best.f, best);
  }
}

describe('coarsening', () => {
  it.each([
    { seed: 1, tolerance: 0.004, min: 0, max: 80 },
    { seed: 2, tolerance: 0.03, min: 0, max: 80 },
    { seed: 3, tolerance: 0, min: 30, max: 30 },
    { seed: 4, tolerance: 1, min: 12, max: 12 },
    { seed: 5, tolerance: 0.0001, min: 0, max: 25 },
    { seed: 6, tolerance: 1, min: 20, max: 70 },
  ])(
    'merges as the paper says, to $min to $max lights and tolerance $tolerance',
    async ({ seed, tolerance, min, max }) => {
      const { heap } = engine;
      const { rows, nodes, cut, first } = await cutGlobally(seed, 400, 80);
      const leaves = nodes.filter(({ left }) => left === 0).sort((a, b) => a.column - b.column);
      const values = Float32Array.from(leaves.flatMap(({ cluster }) => rows.map((row) => geometryTerm(cluster, row))));
      const result = heap.allocate(4 * leaves.length);
      const job = heap.copy(Uint32Array.of(cut, heap.copy(values), 0, min, max, result));
      heap.floats(job, 3)[2] = tolerance;
      await engine.run('probeCoarsening', job, 1);
      const [coarsening, count] = heap.integers(job, 2);
      const words = Math.ceil(rows.length / 32);
      const bits = heap.integers(heap.get('Coarsening', coarsening, 'sets'), nodes.length * words);
      const sets = nodes.map((_, i) => [...rows.keys()].filter((row) => (bits[i * words + (row >> 5)] >> row) & 1));

      const meanBrightness = nodes[0].cluster.brightness / leaves.length;
      for (const leaf of leaves) {
        const due = Math.max(3, (6 * leaf.cluster.brightness) / meanBrightness);
        expect(Math.abs(sets[nodes.indexOf(leaf)].length - due)).toBeLessThan(0.501);
      }
      const level =
        sum(leaves.flatMap(({ cluster }) => rows.map((row) => cluster.brightness * geometryTerm(cluster, row)))) /
        rows.length;
      const isDone = (size, cost) => size <= min || (size <= max && cost >= tolerance * level);
      const found = [...heap.integers(result, count)].map((address) => (address - first) / sizeOf('CutNode'));
      expect(found).toEqual(ascending(coarsenSlowly(nodes, rows, sets, isDone)));
      expect(count).toBeLessThan(leaves.length);
      expect(count).toBeGreaterThan(1);
    },
  );
});
