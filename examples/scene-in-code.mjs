// Builds a floor and a lamp from plain data.
import { createMaterial, createScene, render, writeImage } from 'lightweave';

const floor = {
  name: 'floor',
  mesh: {
    positions: Float32Array.of(-1, 0, -1, -1, 0, 1, 1, 0, 1, 1, 0, -1),
    indices: Uint32Array.of(0, 1, 2, 0, 2, 3),
  },
  material: createMaterial({ baseColor: [0.8, 0.3, 0.2] }),
  transform: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1],
};
const lamp = { type: 'point', name: 'lamp', position: [0, 1, 0], intensity: [5, 5, 5] };
const scene = createScene({ instances: [floor], lights: [lamp] });

const { image } = await render(scene, { width: 256, quality: 'draft', eye: [0, 2, 3], target: [0, 0, 0] });
await writeImage('scene-in-code.png', image);
