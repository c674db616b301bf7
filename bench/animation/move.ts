import { add, column, normalize, scale, type Vec3 } from '../../src/scene/math.ts';
import type { Scene } from '../../src/scene/scene.ts';

/** The scene with its first camera gliding at this velocity, in its own axes, for this many seconds. */
export function withGlide(scene: Scene, velocity: Vec3, seconds: number): Scene {
  const [camera] = scene.cameras;
  const axes = [0, 1, 2].map((axis) => scale(normalize(column(camera.transform, axis)), velocity[axis] * seconds));
  const track = {
    node: 0,
    property: 'translation',
    interpolation: 'linear',
    times: Float32Array.of(0, seconds),
    values: Float32Array.of(0, 0, 0, ...axes.reduce(add)),
  } as const;
  const nodes = [{ rest: {} }, { parent: 0, matrix: camera.transform, rest: {} }];
  return { ...scene, cameras: [{ ...camera, node: 1 }], animation: { nodes, tracks: [track] } };
}
