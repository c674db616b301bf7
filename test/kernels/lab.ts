// Runs the kernels of probes.ts on a scene.
import { afterAll } from 'vitest';
import { Engine } from '../../src/backends/cpu/engine.ts';
import { compileKernels } from '../../src/backends/cpu/engines.ts';
import { Timeline } from '../../src/core/timeline.ts';
import { createScene } from '../../src/scene/scene.ts';
import { toRenderSpace } from '../../src/world/frame.ts';
import { buildWorld } from '../../src/world/world.ts';
import { buildChecked } from './checked.ts';

const engine = new Engine(compileKernels((await buildChecked('test/kernels/probes.ts')).BASE64), 1);
const emptyTop = engine.heap.top;
engine.hold(true);
afterAll(() => engine.stop());

/** Uploads a scene in place of the last one. Points are given in world space. */
export async function openLab(fields) {
  const { heap } = engine;
  heap.top = emptyTop;
  const { frame } = await buildWorld(engine, createScene(fields), new Timeline());
  const place = ([x, y, z, width = 0]) => [...toRenderSpace(frame, [x, y, z]), width * frame.scale];

  /** Gives eight numbers for each case. */
  const probe = (kernel, { point = [0, 0, 0], direction = [0, 0, 1], points, directions, count, guide = 0 }) =>
    heap.scoped(async () => {
      const input = directions ?? Float32Array.from((points ?? []).flatMap(place));
      const cases = count ?? input.length / 4;
      const output = heap.zeros(32 * cases);
      const setting = heap.copy(Float32Array.of(...place(point), ...direction, 0));
      await engine.run(kernel, heap.copy(Uint32Array.of(setting, heap.copy(input), output, cases, guide)), 1);
      return heap.floats(output, 8 * cases).slice();
    });
  return { heap, frame, probe };
}

/** The mean over all cases of a function of a case's eight numbers. */
export function meanOf(cases, value) {
  let sum = 0;
  for (let at = 0; at < cases.length; at += 8) sum += value(cases.subarray(at, at + 8));
  return (8 * sum) / cases.length;
}
