// What four light groups cost, in renders of the same scene.
import { type Light, render, type Scene } from '../../src/index.ts';
import { boundsOf } from '../../src/scene/bounds.ts';
import { add, column, length, scale, subtract } from '../../src/scene/math.ts';
import { emits } from '../../src/world/materials.ts';
import { cpuSeconds } from '../queue/cpu.ts';
import { loadNamed, SUITE } from '../support/scenes.ts';
import type { Cell, Experiment } from '../support/table.ts';

const GROUPS = 4;
const VIEW = { width: 640, height: 480, threads: 1, backend: 'cpu' } as const;

/** Deals the lamps out among the groups. Where there are too few, point lights before the camera make up the number. */
function inGroups(scene: Scene): Scene {
  const wanted = GROUPS - Number(!!scene.environment);
  let dealt = 0;
  const nextName = (): string => 'abcd'[dealt++ % wanted];
  const instances = scene.instances.map((one) =>
    emits(one.material) ? { ...one, material: { ...one.material, name: nextName() } } : one,
  );
  const lights: Light[] = scene.lights.map((light) => ({ ...light, name: nextName() }));
  const { low, high } = boundsOf(scene.instances);
  const size = length(subtract(high, low));
  const [right, , back, eye] = [0, 1, 2, 3].map((axis) => column(scene.cameras[0].transform, axis));
  const strength = (size / 10) ** 2;
  while (dealt < wanted) {
    const position = add(eye, add(scale(back, -0.1 * size), scale(right, 0.02 * size * (dealt - 2))));
    lights.push({ type: 'point', name: nextName(), position, intensity: [strength, strength, strength] });
  }
  return { ...scene, instances, lights };
}

export const groups: Experiment = {
  async run() {
    const rows: Cell[][] = [];
    for (const name of SUITE) {
      const scene = inGroups(await loadNamed(name));
      // The kernels compile before anything is timed.
      await render(scene, { ...VIEW, width: 160, height: 120, quality: 'draft', lightGroups: true });
      const plain = await cpuSeconds(() => render(scene, VIEW));
      const grouped = await cpuSeconds(() => render(scene, { ...VIEW, lightGroups: true }));
      rows.push([name, plain, grouped, grouped / plain]);
    }
    return {
      groups: { columns: { Scene: 'text', Picture: 'seconds', 'Four groups': 'seconds', Ratio: 'ratio' }, rows },
    };
  },
};
