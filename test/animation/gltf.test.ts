import { expect, test } from 'vitest';
import { motionBetween } from '../../src/animation/motion.ts';
import { poseScene } from '../../src/animation/pose.ts';
import { validateAnimation } from '../../src/scene/validate-animation.ts';
import { load, rounded, triangleFile, worldCorners } from '../formats/gltf/build.ts';

/** Adds an animation of one channel, from 0 to 2 seconds. A target that is text is a pointer. */
function animate({ json, accessor }, target, type, values, times = [0, 2]) {
  const pointed = { path: 'pointer', extensions: { KHR_animation_pointer: { pointer: target } } };
  const samplers = [{ input: accessor('SCALAR', times), output: accessor(type, values) }];
  const channels = [{ sampler: 0, target: typeof target === 'string' ? pointed : target }];
  json.animations = [...(json.animations ?? []), { samplers, channels }];
}

const cornersOf = (scene) => scene.instances.map((instance) => worldCorners(instance).map(rounded));

function riggedFile() {
  const file = triangleFile();
  const { json, accessor, primitive, node } = file;
  primitive.targets = [{ POSITION: accessor('VEC3', [0, 0, 2, 0, 0, 0, 0, 4, 0]) }];
  primitive.attributes.JOINTS_0 = accessor('VEC4', Uint8Array.of(0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0));
  primitive.attributes.WEIGHTS_0 = accessor('VEC4', [1, 0, 0, 0, 1, 0, 0, 0, 0.5, 0.5, 0, 0]);
  node.skin = 0;
  json.nodes.push({ translation: [1, 0, 0] }, { children: [1, 3] }, { mesh: 0, scale: [2, 2, 2] });
  json.skins = [{ joints: [2, 1] }];
  return file;
}

test('nodes, skins and morphs at a time equal a file that rests in that pose', async () => {
  const played = riggedFile();
  animate(played, { node: 1, path: 'translation' }, 'VEC3', [0, 0, 0, 2, 4, 6]);
  animate(played, { node: 2, path: 'rotation' }, 'VEC4', [0, 0, 0, 1, 0, 0, Math.SQRT1_2, Math.SQRT1_2]);
  animate(played, { node: 0, path: 'weights' }, 'SCALAR', [0, 1]);
  animate(played, '/nodes/3/scale', 'VEC3', [1, 1, 1, 5, 1, 1]);
  animate(played, { node: 1, path: 'translation' }, 'VEC3', [9, 9, 9, 9, 9, 9]);
  const resting = riggedFile();
  const rotation = [0, 0, Math.sin(Math.PI / 8), Math.cos(Math.PI / 8)];
  const pose = [{ weights: [0.5] }, { translation: [1, 2, 3] }, { rotation }, { scale: [3, 1, 1] }];
  for (const [i, fields] of pose.entries()) Object.assign(resting.json.nodes[i], fields);

  const scene = structuredClone(await load(played.json));
  validateAnimation(scene, scene.animation);
  expect(scene.warnings).toEqual([]);
  expect(cornersOf(poseScene(scene, 1))).toEqual(cornersOf(await load(resting.json)));
  expect(cornersOf(scene)).toEqual(cornersOf(await load(riggedFile().json)));
});

test('pointers drive cameras and lights', async () => {
  const file = triangleFile();
  const { json } = file;
  json.cameras = [{ type: 'perspective', perspective: { yfov: 1, znear: 0.1 } }];
  json.extensions = { KHR_lights_punctual: { lights: [{ type: 'spot', color: [1, 0.5, 0], spot: {} }] } };
  json.nodes.push({ camera: 0 }, { extensions: { KHR_lights_punctual: { light: 0 } } });
  animate(file, '/cameras/0/perspective/yfov', 'SCALAR', [0, Math.PI]);
  animate(file, '/extensions/KHR_lights_punctual/lights/0/intensity', 'SCALAR', [2, 6]);
  animate(file, '/extensions/KHR_lights_punctual/lights/0/spot/outerConeAngle', 'SCALAR', [0, Math.PI / 3]);
  animate(file, { node: 0, path: 'scale' }, 'VEC3', [1, 1, 1, 1, 1, 1]);
  const scene = await load(json);
  const { cameras, lights } = poseScene(scene, 1);
  expect(rounded([cameras[0].fov, lights[0].outerAngle, ...lights[0].intensity])).toEqual([90, 30, 4, 2, 0]);
  expect(motionBetween(scene, 0, 1)).toEqual({ geometry: false, movers: new Map(), lights: true, cameras: true });
});

test.each([
  ['/materials/0/emissiveFactor', [0, 0, 0, 1, 1, 1], [0, 2], /emissiveFactor" is not supported/],
  ['/nodes/0/scale', [1, 1, 1], [0, 2], /values must be 6 numbers/],
  ['/nodes/0/scale', [1, 1, 1, 2, 2, 2], [2, 0], /times must be in order/],
  ['/nodes/0/scale', [1, 1, 1, 2, Number.NaN, 2], [0, 2], /finite/],
])('a channel that cannot be played gets a warning: %s', async (pointer, values, times, warning) => {
  const file = triangleFile();
  animate(file, pointer, 'VEC3', values, times);
  const scene = await load(file.json);
  expect(scene.warnings).toEqual([expect.stringMatching(warning)]);
  expect(scene.animation).toBeUndefined();
});

test('a channel without its sampler is refused', async () => {
  const file = triangleFile();
  animate(file, '/nodes/0/scale', 'VEC3', [1, 1, 1, 2, 2, 2]);
  file.json.animations[0].channels[0].sampler = 4;
  await expect(load(file.json)).rejects.toThrow(/animations\[0\].channels\[0\].*samplers\[4\]/);
});
