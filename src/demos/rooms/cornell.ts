import { createMaterial } from '../../scene/material.ts';
import { createScene, type Scene } from '../../scene/scene.ts';
import { box, sheet } from '../kit/boxes.ts';
import { block, camera, part, pitch, turn } from '../kit/model.ts';

/** The classic test of colour bleeding: two blocks in a box with one red and one green wall. All of it is diffuse. */
export function cornell(): Scene {
  const white = createMaterial({ name: 'white', baseColor: [0.73, 0.72, 0.69] });
  const red = createMaterial({ name: 'red', baseColor: [0.62, 0.06, 0.05] });
  const green = createMaterial({ name: 'green', baseColor: [0.13, 0.45, 0.1] });
  const lamp = createMaterial({ name: 'lamp', baseColor: [0, 0, 0], emission: [18, 15, 10.5] });
  return createScene({
    instances: [
      block([-1.2, -0.1, -1.2], [1.2, 0, 1.02], white),
      block([-1.2, 2, -1.2], [1.2, 2.1, 1.02], white),
      block([-1.05, -0.04, -1.1], [1.05, 2.04, -1], white),
      block([-1.1, -0.05, -1.05], [-1, 2.05, 1], red),
      block([1, -0.05, -1.05], [1.1, 2.05, 1], green),
      part(box([0.6, 1.22, 0.6]), white, [-0.34, 0.59, -0.3], turn(18)),
      part(box([0.6, 0.62, 0.6]), white, [0.35, 0.29, 0.36], turn(-17)),
      part(sheet(0.5, 0.42), lamp, [0, 1.99, 0], pitch(90)),
    ],
    cameras: [camera('front', [0, 1, 3.8], [0, 1, 0], 39)],
    size: { width: 512, height: 512 },
    exposure: 0.8,
  });
}
