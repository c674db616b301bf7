// Runs the kernels of probes.ts on a scene.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { Engine } from '../../src/backends/cpu/engine.ts';
import { compileKernels } from '../../src/backends/cpu/engines.ts';
import { Timeline } from '../../src/core/timeline.ts';
import { createScene } from '../../src/scene/scene.ts';
import { toRenderSpace } from '../../src/world/frame.ts';
import { buildWorld } from '../../src/world/world.ts';

const root = join(import.meta.dirname, '..', '..');
const ENTRY = 'test/kernels/probes.ts';

/** Compiles only when a source has changed. Test files run side by side, so the result appears by a rename. */
function buildProbes() {
  const sources = readdirSync(join(root, 'kernels'), { recursive: true }).filter((name) => name.endsWith('.ts'));
  const hash = createHash('sha1');
  for (const name of [ENTRY, ...sources.map((source) => join('kernels', source))])
    hash.update(readFileSync(join(root, name)));
  const cache = join(import.meta.dirname, 'generated');
  const built = join(cache, `${hash.digest('hex')}.ts`);
  if (!existsSync(built)) {
    mkdirSync(cache, { recursive: true });
    const folder = mkdtempSync(join(cache, 'build-'));
    execFileSync(process.execPath, ['scripts/build-kernels.mjs', ENTRY, folder], { cwd: root });
    renameSync(join(folder, 'binary.ts'), built);
    rmSync(folder, { recursive: true });
  }
  return built;
}

const engine = new Engine(compileKernels((await import(buildProbes())).BASE64), 1);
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
