import { expect, test } from 'vitest';
import { dot, normalize } from '../../../src/scene/math.ts';
import { countTriangles } from '../../../src/scene/scene.ts';
import { areaOf, facing, near, TRIANGLE, v4, worldTriangles } from './helpers.ts';

const { PI } = Math;
const only = async (world, files?) => (await v4(world, files)).instances[0];
const DOWNWARD = `${TRIANGLE} "normal N" [0 0 -1 0 0 -1 0 0 -1]`;

test.each([
  [TRIANGLE, 1],
  [`ReverseOrientation ${TRIANGLE}`, -1],
  [`Scale -1 1 1 ${TRIANGLE}`, 1],
  [`Scale 1 1 -1 ${TRIANGLE}`, -1],
  [DOWNWARD, -1],
  [`ReverseOrientation ${DOWNWARD}`, 1],
  [`Scale -1 1 1 ${DOWNWARD}`, -1],
  ['Shape "disk"', 1],
  ['ReverseOrientation Shape "disk"', -1],
  ['Shape "bilinearmesh" "point3 P" [0 0 0 1 0 0 0 1 0 1 1 0]', 1],
  [TRIANGLE.replace('trianglemesh', 'loopsubdiv'), -1],
])('the emitting side of %s is along z = %d', async (shape, z) => {
  const instance = await only(`AreaLightSource "diffuse" ${shape}`);
  expect(normalize(facing(instance))).toEqual(near([0, 0, z]));
  if (instance.mesh.normals) expect(instance.mesh.normals[2]).toBeCloseTo(z);
});

test.each([
  ['"sphere" "float radius" 2', 16 * PI],
  ['"sphere" "float zmin" 0.5 "float phimax" 180', PI / 2],
  ['"disk" "float radius" 2 "float innerradius" 1 "float height" 3', 3 * PI],
  ['"cylinder" "float zmax" 3', 8 * PI],
  ['"cone" "float radius" 3 "float height" 4', 15 * PI],
  ['"paraboloid"', (PI / 6) * (5 ** 1.5 - 1)],
  ['"hyperboloid" "point3 p1" [1 0 0] "point3 p2" [1 0 2]', 4 * PI],
  ['"heightfield" "integer nu" 3 "integer nv" 2 "float Pz" [0 0.5 1 0 0.5 1]', Math.SQRT2],
])('%s has its exact area, and normals on its front', async (shape, area) => {
  const instance = await only(`Shape ${shape}`);
  expect(areaOf(instance) / area).toBeCloseTo(1, 3);
  const { normals, indices } = instance.mesh;
  const agreement = worldTriangles(instance).map(({ normal }, i) =>
    dot(normalize(normal), normals?.slice(3 * indices[3 * i]) ?? [-Math.SQRT1_2, 0, Math.SQRT1_2]),
  );
  expect(Math.min(...agreement)).toBeGreaterThan(0.95);
});

test('spheres face outward, and many of them share one coarser mesh of the same area', async () => {
  const scene = await v4('Shape "sphere" '.repeat(10_000));
  expect(countTriangles(scene)).toBeLessThan(1e6);
  expect(new Set(scene.instances.map(({ mesh }) => mesh)).size).toBe(1);
  expect(areaOf(scene.instances[0])).toBeCloseTo(4 * PI, 2);
  expect(worldTriangles(scene.instances[0]).every(({ corners, normal }) => dot(corners[0], normal) > 0)).toBe(true);
});

test('UVs are flipped, and default to those of pbrt where a texture needs them', async () => {
  expect([...(await only(`${TRIANGLE} "point2 uv" [0 0 1 .25 0 1]`)).mesh.uvs[0]]).toEqual([0, 1, 1, 0.75, 0, 0]);
  const checked = 'Texture "t" "spectrum" "checkerboard" Material "diffuse" "texture reflectance" "t"';
  expect([...(await only(`${checked} ${TRIANGLE}`)).mesh.uvs[0]]).toEqual([0, 1, 1, 1, 1, 0]);
  const patch = await only('Shape "bilinearmesh" "point3 P" [0 0 0 1 0 0 0 1 0 1 1 0]');
  expect([...patch.mesh.uvs[0]]).toEqual(
    worldTriangles(patch).flatMap(({ corners }) => corners.flatMap(([x, y]) => [x, 1 - y])),
  );
});

test('long arrays are read whole', async () => {
  const points = Array.from({ length: 900 }, (_, i) => (i * 7) % 101);
  const instance = await only(
    `Shape "trianglemesh" "point3 P" [${points.join(' ')}] "integer indices" [${[...Array(300).keys()].join('\n')}]`,
  );
  expect(worldTriangles(instance).flatMap(({ corners }) => corners.flat())).toEqual(points);
});
