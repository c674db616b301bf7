import { block, camera, part, pitch, resize } from '../../src/demos/kit/model.ts';
import { cornell } from '../../src/demos/rooms/cornell.ts';
import { createMaterial } from '../../src/scene/material.ts';
import { createScene } from '../../src/scene/scene.ts';
import { rectangle, sphere } from '../../src/scene/shapes.ts';

export const ALBEDO = 0.5;

/** Inside a closed surface of albedo ½ and emission ½, radiance is ½ + ¼ + … = 1. */
export function furnace() {
  const { positions, indices } = sphere(24);
  const inward = { positions, indices: indices.toReversed() };
  return createScene({
    instances: [part(inward, createMaterial({ emission: [0.5, 0.5, 0.5] }))],
    cameras: [camera('inside', [0, 0, 0.2], [0.3, 0.2, -1], 60)],
  });
}

/** A floor, of which the camera sees the square from −1 to 1, with +X to the right and +Z at the bottom. */
export function plane(fields = {}) {
  const transform = [1, 0, 0, 0, 0, 0, -1, 0, 0, 1, 0, 0, 0, 5, 0, 1];
  return createScene({
    instances: [part(rectangle(), createMaterial(), [0, 0, 0], pitch(-90), resize(4))],
    cameras: [{ name: 'above', transform, projection: 'orthographic', fov: 2, fovAxis: 'vertical' }],
    ...fields,
  });
}

/** The Cornell box with every kind of light, and a pane of tinted glass under its lamp. */
export function shadows() {
  const scene = cornell();
  const glass = createMaterial({ baseColor: [1, 0.5, 0.3], transmission: 1, thin: true, roughness: 0 });
  const spot = { direction: [0.3, -1, 0], innerAngle: 20, outerAngle: 35, falloff: 'smooth' };
  return {
    ...scene,
    instances: [...scene.instances, block([0.3, 1.5, -0.9], [0.9, 1.51, -0.3], glass)],
    lights: [
      { type: 'point', name: '', position: [0.5, 1.2, 0.8], intensity: [0.2, 0.3, 0.4] },
      { type: 'spot', name: '', position: [-0.7, 1.8, 0.6], intensity: [1, 0.5, 0.2], ...spot },
      { type: 'directional', name: '', direction: [0.36, -0.48, -0.8], irradiance: [0.5, 0.5, 0.4] },
    ],
    environment: { radiance: [0.05, 0.07, 0.1] },
  };
}
