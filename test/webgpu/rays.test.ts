// The shaders' shadow rays against brute force, through an entry point that only this test has.
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { findAdapter } from '../../src/backends/adapters.ts';
import { Device } from '../../src/backends/webgpu/device.ts';
import { DeviceMemory } from '../../src/backends/webgpu/memory.ts';
import { createRandom } from '../../src/demos/kit/random.ts';
import { add, multiply, scale, subtract, transformPoint, translation } from '../../src/scene/math.ts';
import { groupsOf, randomInstances, randomTransform } from '../bvh/instanced.ts';
import { anywhere, closedSurface, crossings, lightBehind, near } from '../bvh/oracle.ts';
import { halfClearSheets } from '../bvh/sheets.ts';
import { soup, withInstances } from '../bvh/tracer.ts';
import { intercept, noAdapter, realGpu } from './adapter.ts';

/** The job is the scene, and then three vectors for each ray: its origin, its direction and reach, and its light. */
const ENTRY = `
@compute @workgroup_size(LANES)
fn run_traceRays(@builtin(global_invocation_id) id: vec3u) {
  let item = launch.first + id.x;
  if (item >= launch.end) { return; }
  let direction = vectorAt(launch.job, 3u * item + 2u);
  let light = transmittance(loadWord(launch.job), vectorAt(launch.job, 3u * item + 1u).xyz, direction.xyz, direction.w);
  putVector(launch.job, 3u * item + 3u, vec4f(light, 0.0));
}`;

describe.skipIf(noAdapter)('shadow rays on the device', { timeout: 120_000 }, () => {
  let device: Device;
  beforeAll(async () => {
    device = await Device.open(await findAdapter(realGpu));
    intercept(device.handle, 'createShaderModule', (create, { code }) => create({ code: code + ENTRY }));
    return () => device.handle.destroy();
  });

  /** The red light that gets along each ray. */
  function trace(instances, rays) {
    return withInstances(instances, { maxCopied: 0 }, async ({ heap, scene }) => {
      const values = rays.flatMap(({ origin, direction, reach }) => [...origin, 0, ...direction, reach, 7, 7, 7, 7]);
      const job = heap.copy(Float32Array.from([0, 0, 0, 0, ...values]));
      heap.integers(job, 1)[0] = scene;
      const memory = new DeviceMemory(device, heap, () => {});
      onTestFinished(() => memory.release());
      await memory.push(0, heap.top - (heap.top % 4));
      await memory.run('traceRays', job, rays.length, { cost: 1 });
      await memory.pull(job + 16, 4 * values.length);
      return rays.map((_, i) => heap.floats(job + 48 * (i + 1), 1)[0]);
    });
  }

  it('agree with brute force through nested, mirrored and unevenly scaled instances', async () => {
    const seen = { clear: 0, dimmed: 0, blocked: 0 };
    for (let seed = 0; seed < 6; seed++) {
      const random = createRandom(seed);
      const instances = randomInstances(random, 8 + 6 * seed);
      const groups = groupsOf(instances);
      const rays = Array.from({ length: 400 }, (_, i) => ({
        origin: anywhere(random),
        direction: i % 5 === 0 ? [0, 0, 0].with(i % 3, i % 2 ? 1 : -1) : anywhere(random),
        reach: i % 2 ? 1e30 : 1,
      }));
      for (const [i, light] of (await trace(instances, rays)).entries()) {
        const expected = lightBehind(crossings(groups, rays[i]));
        if (expected === undefined) continue;
        expect(light).toBeCloseTo(expected, 5);
        seen[expected === 1 ? 'clear' : expected === 0 ? 'blocked' : 'dimmed']++;
      }
    }
    for (const count of Object.values(seen)) expect(count).toBeGreaterThan(50);
  });

  it('count a half-clear sheet once, through its edges and where it has two sides', async () => {
    for (let seed = 0; seed < 6; seed++) {
      const { instances, rays, light } = halfClearSheets(createRandom(seed), seed % 2 === 1);
      for (const passed of await trace(instances, rays)) expect(passed).toBeCloseTo(light, 5);
    }
  });

  it('do not slip through the edges or corners of a placed closed surface', async () => {
    const random = createRandom(3);
    const triangles = closedSurface(2);
    const surface = soup(triangles);
    const instances = Array.from({ length: 8 }, (_, i) => ({
      ...surface,
      transform: multiply(translation([10 * i, 0, 0]), randomTransform(random)),
    }));
    const rays = instances.flatMap(({ transform }) =>
      triangles.flatMap(([a, b]) =>
        [a, scale(add(a, b), 0.5)].map((aim) => {
          const origin = transformPoint(transform, near(random, [0, 0, 0], 0.3));
          return { origin, direction: subtract(transformPoint(transform, aim), origin), reach: 1.5 };
        }),
      ),
    );
    expect((await trace(instances, rays)).filter((light) => light !== 0)).toEqual([]);
  });
});
