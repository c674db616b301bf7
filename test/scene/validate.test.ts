import { expect, test } from 'vitest';
import { createMaterial } from '../../src/scene/material.ts';
import { identity } from '../../src/scene/math.ts';
import { createScene } from '../../src/scene/scene.ts';
import { validateScene } from '../../src/scene/validate.ts';

function parts() {
  const mesh = { positions: new Float32Array(9), indices: Uint32Array.of(0, 1, 2), uvs: [new Float32Array(6)] };
  const texture = { name: 'oak', width: 1, height: 2, data: new Float32Array(8), srgb: false };
  const material = createMaterial({ name: 'wood', baseColorMap: { texture } });
  const instance = { name: 'table', mesh, material, transform: identity() };
  const light = { type: 'point', name: '', position: [0, 1, 0], intensity: [1, 1, 1] };
  const camera = { name: '', transform: identity(), projection: 'perspective', fov: 40, fovAxis: 'vertical' };
  const environment = { radiance: [1, 1, 1] };
  const scene = createScene({ instances: [instance], lights: [light], cameras: [camera], environment });
  return { scene, instance, mesh, material, texture, light, camera, environment };
}

test('a sound scene and an empty one pass, and a promise of one does not', () => {
  expect(() => validateScene(parts().scene)).not.toThrow();
  expect(() => validateScene(createScene())).not.toThrow();
  expect(() => validateScene(Promise.resolve(createScene()))).toThrow(/await loadScene/);
});

test.each([
  ['instance 0 "table": indices[2] is 3, but there are 3 vertices', 'mesh', { indices: Uint32Array.of(0, 1, 3) }],
  ['indices must be a Uint32Array', 'mesh', { indices: [0, 1, 2] }],
  ['indices has 2 numbers', 'mesh', { indices: Uint32Array.of(0, 1) }],
  ['positions[4] is NaN', 'mesh', { positions: new Float32Array(9).fill(Number.NaN, 4) }],
  ['normals has 6 numbers where 9', 'mesh', { normals: new Float32Array(6) }],
  ['colors has 9 numbers where 12', 'mesh', { colors: new Float32Array(9) }],
  ['uvs must be a list', 'mesh', { uvs: new Float32Array(6) }],
  ['transform must be 16 numbers', 'instance', { transform: [1, 0, 0] }],
  ['needs a mesh and a material', 'instance', { material: undefined }],
  ['material "wood": roughness must be a finite number', 'material', { roughness: Number.NaN }],
  ['emission[1] must be a finite number', 'material', { emission: [0, 1e39, 0] }],
  ['normalMap needs a texture', 'material', { normalMap: {} }],
  ['texture "oak": data has 8 values for 2×2', 'texture', { width: 2 }],
  ['past the limit', 'texture', { width: 40_000, data: new Uint8Array(320_000) }],
  ['light 0: direction must be 3 numbers', 'light', { type: 'spot' }],
  ['light 0: type must be', 'light', { type: 'area' }],
  ['camera 0: fov must be', 'camera', { fov: undefined }],
  ['environment: radiance must be 3 numbers', 'environment', { radiance: 1 }],
  ['size is 0×4', 'scene', { size: { width: 0, height: 4 } }],
])('%s', (message, part, change) => {
  const all = parts();
  Object.assign(all[part], change);
  expect(() => validateScene(all.scene)).toThrow(message);
});

test('a mesh counts once toward the limit on triangles, and each instance toward that on placed ones', () => {
  const { instance } = parts();
  instance.mesh.indices = new Uint32Array(30_000);
  const validate = (instances) => () => validateScene(createScene({ instances }));
  const copies = (count) => Array.from({ length: count }, () => ({ ...instance, mesh: { ...instance.mesh } }));
  const views = Array.from({ length: 2001 }, () => instance.mesh.indices.subarray());
  const distinct = views.map((indices) => ({ ...instance, mesh: { ...instance.mesh, indices } }));
  expect(validate(distinct.slice(1))).not.toThrow();
  expect(validate(distinct)).toThrow(/limit of 20000000 triangles/);
  expect(validate(copies(2001))).not.toThrow();
  expect(validate(Array(200_000).fill(instance))).not.toThrow();
  expect(validate(Array(200_001).fill(instance))).toThrow(/limit of 2000000000 triangles, counting instances/);
});
