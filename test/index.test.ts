import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as lightweave from '../src/index.ts';

test('the exports are those that the manual lists', () => {
  const manual = readFileSync(new URL('../docs/library.md', import.meta.url), 'utf8');
  const cells = manual.match(/^\| Export.*?\n\n/ms)[0].match(/^\|[^|]*/gm);
  const documented = cells.join().match(/(?<=`)\w+/g);
  expect(Object.keys(lightweave).sort()).toEqual(documented.sort());
});

test('a scene built in code renders: a floor under a lamp has radiance ρI/πd²', async () => {
  const { createMaterial, createScene, render } = lightweave;
  const floor = {
    name: 'floor',
    mesh: { positions: Float32Array.of(-9, 0, -9, 0, 0, 9, 9, 0, -9), indices: Uint32Array.of(0, 1, 2) },
    material: createMaterial({ baseColor: [0.8, 0.4, 0.2] }),
    transform: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1],
  };
  const lamp = { type: 'point', name: 'lamp', position: [0, 2, 0], intensity: [4, 4, 4] };
  const scene = createScene({ instances: [floor], lights: [lamp] });
  const options = { width: 1, height: 1, eye: [0, 1, 1], target: [0, 0, 0], fov: 1, method: 'path', threads: 1 };
  const { image } = await render(scene, options);
  expect([...image.data]).toEqual([0.8, 0.4, 0.2].map((albedo) => expect.closeTo(albedo / Math.PI, 2)));

  await expect(render(scene, { width: 0 })).rejects.toThrow(lightweave.OptionError);
  floor.mesh.indices[0] = 3;
  await expect(render(scene, options)).rejects.toThrow(lightweave.InputError);
});
