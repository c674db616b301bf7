import { createMaterial } from '../../../src/scene/material.ts';
import { identity, lookAt } from '../../../src/scene/math.ts';
import { createScene } from '../../../src/scene/scene.ts';

export const texture = (texels, srgb) => ({
  name: 'folder/map.tga',
  width: texels.length / 4,
  height: 1,
  data: Array.isArray(texels) ? Uint8Array.from(texels) : texels,
  srgb,
});

export const triangle = () => ({
  positions: new Float32Array([0, 0, 0, 1, 0, 0, 0, 1, 0]),
  indices: new Uint32Array([0, 1, 2]),
  normals: new Float32Array([0, 0, 2, 0, 0, 0, 0, 0, 1]),
  uvs: [new Float32Array([0, 0, 1, 0, 0.25, 1])],
  colors: new Float32Array([1, 0, 0, 1, 0, 1, 0, 0.5, 0, 0, 1, 1]),
});

export const camera = (fields = {}) => ({
  name: 'eye',
  transform: lookAt([1, 2, 5], [0, 0, 0], [0, 1, 0]),
  projection: 'perspective',
  fov: 40,
  fovAxis: 'vertical',
  ...fields,
});

/** One triangle with the given material. */
export function sceneWith(material = {}, fields = {}, transform = identity()) {
  return createScene({
    instances: [{ name: 'one', mesh: triangle(), material: createMaterial(material), transform }],
    ...fields,
  });
}
