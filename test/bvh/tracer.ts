// Puts triangles and rays straight into the kernels, with no change of frame.
import { acquireEngine, releaseEngine } from '../../src/backends/cpu/engines.ts';
import { sizeOf } from '../../src/backends/cpu/heap.ts';
import { createMaterial } from '../../src/scene/material.ts';
import { identity } from '../../src/scene/math.ts';
import { Geometry } from '../../src/world/geometry.ts';
import { BYTE_VALUES } from '../../src/world/textures.ts';

export function soup(triangles, material = {}) {
  const positions = Float32Array.from(triangles.flat(2));
  const indices = Uint32Array.from({ length: positions.length / 3 }, (_, i) => i);
  return { name: '', mesh: { positions, indices }, material: createMaterial(material), transform: identity() };
}

/** `groups` are `{ triangles, material }`. */
export function withTracer(groups, work, threads = 1) {
  const instances = groups.map(({ triangles, material }) => soup(triangles, material));
  return withInstances(instances, {}, work, threads);
}

export async function withInstances(instances, options, work, threads = 1) {
  const engine = acquireEngine(threads);
  try {
    engine.scene = engine.heap.create('Scene', { byteValues: engine.heap.copy(BYTE_VALUES) });
    const geometry = await Geometry.upload(engine, { centre: [0, 0, 0], scale: 1 }, instances, options);
    await geometry.buildTrees();
    return await work(engine, geometry);
  } finally {
    releaseEngine(engine);
  }
}

export async function findHits(engine, rays) {
  const { heap } = engine;
  const values = rays.flatMap(({ origin, direction, reach }) => [...origin, 0, ...direction, reach]);
  const hits = heap.records('Hit', rays.length);
  const job = heap.create('HitJob', { rays: heap.copy(Float32Array.from(values)), hits, count: rays.length });
  await engine.run('findHits', job, 1);
  return rays.map((_, i) => heap.getAll('Hit', hits, i));
}

/** Bundles are `{ distant, packets }`, and packets `{ target, origins, term }`. Gives a colour for each lane. */
export async function traceShadows(engine, kernel, bundles) {
  const { heap } = engine;
  const records = bundles.map(({ distant, packets }) => ({
    distant,
    count: packets.length,
    packets: heap.createAll(
      'Packet',
      packets.map(({ target, origins, term }) => {
        const [x, y, z] = [0, 1, 2].map((axis) => origins.map((origin) => origin[axis]));
        return { target, term, x, y, z, red: [7, 7, 7, 7] };
      }),
    ),
  }));
  const log = heap.create('BundleLog', {
    bundles: heap.createAll('LoggedBundle', records),
    bundleCount: records.length,
  });
  await engine.run(kernel, log, 1);
  return records.flatMap(({ packets, count }) =>
    Array.from({ length: 4 * count }, (_, i) => {
      const { red, green, blue } = heap.getAll('Packet', packets, i >> 2);
      return [red[i & 3], green[i & 3], blue[i & 3]];
    }),
  );
}

/** The rays of `traceShadows`, in its order. */
export function raysOf(bundles) {
  return bundles.flatMap(({ distant, packets }) =>
    packets.flatMap(({ target, origins, term }) =>
      origins.map((origin, lane) => ({
        origin,
        direction: distant ? target : target.map((end, axis) => Math.fround(end - origin[axis])),
        reach: distant ? 1e30 : 0.99997,
        traced: term[lane] > 0,
      })),
    ),
  );
}

/** The tree's boxes and triangle numbers, depth first and without addresses. */
export function flattenTree({ heap, scene }) {
  const words = [];
  const visit = (address) => {
    if (address & 1) return void words.push(...heap.integers(address - 1, sizeOf('BvhLeaf') / 4));
    const node = heap.integers(address, sizeOf('BvhNode') / 4);
    words.push(...node.subarray(0, 24));
    for (const child of node.subarray(24)) if (child !== 0) visit(child);
  };
  visit(heap.get('Scene', scene, 'root'));
  return Buffer.from(Int32Array.from(words).buffer);
}
