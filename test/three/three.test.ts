import * as THREE from 'three';
import { expect, test } from 'vitest';
import { render } from '../../src/index.ts';
import { fromThree } from '../../src/three/index.ts';
import { expectNear } from '../stage.ts';

const close = (values, digits = 2) => values.map((value) => expect.closeTo(value, digits));
const wall = (material) => new THREE.Mesh(new THREE.PlaneGeometry(2, 2), material);
const white = () => wall(new THREE.MeshLambertMaterial({ color: 'white' }));

/** The radiance at a point of the plane z = 0, seen from in front. */
async function radianceAt(scene, x = 0, y = 0) {
  const camera = new THREE.OrthographicCamera(x - 0.01, x + 0.01, y + 0.01, y - 0.01);
  camera.position.z = 0.5;
  const { image } = await render(fromThree(scene, camera), { width: 1, height: 1, method: 'path', spp: 4096 });
  return [...image.data];
}

function placed(light, z) {
  light.position.set(0, 0, z);
  return light;
}

test.each([
  ['point', placed(new THREE.PointLight('white', 8), 2), 2 / Math.PI],
  ['spot', placed(new THREE.SpotLight('white', 8), 2), 2 / Math.PI],
  ['directional', placed(new THREE.DirectionalLight('white', 2), 5), 2 / Math.PI],
  ['ambient', new THREE.AmbientLight('white', 2), 2 / Math.PI],
  ['hemisphere', new THREE.HemisphereLight('white', 'black', 2), 1 / Math.PI],
  ['area', placed(new THREE.RectAreaLight('white', 200, 0.2, 0.2), 2), 2 / Math.PI],
])("a %s light gives three's radiance", async (_, light, expected) => {
  expect(await radianceAt(new THREE.Scene().add(white(), light))).toEqual(close([expected, expected, expected]));
});

test.each([false, true])('a texture lies as in three, with flipY %s', async (flipY) => {
  const texels = Uint8Array.of(255, 0, 0, 255, 0, 255, 0, 255, 0, 0, 255, 255, 255, 255, 255, 255);
  const map = Object.assign(new THREE.DataTexture(texels, 2, 2), { flipY });
  const scene = new THREE.Scene().add(wall(new THREE.MeshBasicMaterial({ map })));
  expect(await radianceAt(scene, -0.5, -0.5)).toEqual(close(flipY ? [0, 0, 1] : [1, 0, 0]));
  map.offset.x = 0.5;
  expect(await radianceAt(scene, -0.5, -0.5)).toEqual(close(flipY ? [1, 1, 1] : [0, 1, 0]));
});

test('the last row of an unflipped environment is the zenith', async () => {
  const floor = white().rotateX(-Math.PI / 2);
  const environment = new THREE.DataTexture(Float32Array.of(1, 0, 0, 1, 0, 0, 1, 1), 1, 2);
  const scene = fromThree(Object.assign(new THREE.Scene().add(floor), { environment }));
  const { image } = await render(scene, { width: 1, height: 1, fov: 1, eye: [0, 1, 1], method: 'path', spp: 256 });
  expect(image.data[2]).toBeGreaterThan(3 * image.data[0]);
});

test('instances, material groups, morphs and visibility are kept, and the rest is warned of', () => {
  const materials = ['a', 'b'].map((name) => new THREE.MeshStandardMaterial({ name }));
  const boxes = new THREE.InstancedMesh(new THREE.BoxGeometry(), materials, 2);
  boxes.setMatrixAt(1, new THREE.Matrix4().makeTranslation(5, 0, 0));
  boxes.position.y = 3;
  const geometry = new THREE.PlaneGeometry(2, 2);
  geometry.morphAttributes.position = [geometry.clone().translate(0, 0, 4).attributes.position];
  const morphed = Object.assign(new THREE.Mesh(geometry), { morphTargetInfluences: [0.5] });
  const hidden = Object.assign(white(), { visible: false });
  const { instances, warnings } = fromThree(new THREE.Group().add(boxes, morphed, hidden, new THREE.Points()));
  expect(
    instances.map(({ material, mesh, transform }) => [material.name, mesh.indices.length, ...transform.slice(12, 14)]),
  ).toEqual([
    ['a', 6, 0, 3],
    ['a', 6, 5, 3],
    ['b', 6, 0, 3],
    ['b', 6, 5, 3],
    ['', 6, 0, 0],
  ]);
  expect(instances[4].mesh.positions[2]).toBe(2);
  expect(geometry.attributes.position.getZ(0)).toBe(0);
  expect(warnings).toEqual(['Points "" is left out.']);
});

test('the layers of a physical material carry over', () => {
  const layers = { anisotropy: 0.5, anisotropyRotation: 1, iridescence: 0.25, dispersion: 2, sheenRoughness: 0.75 };
  const physical = new THREE.MeshPhysicalMaterial({
    ...layers,
    sheen: 0.5,
    sheenColor: 'red',
    iridescenceThicknessRange: [200, 600],
  });
  const { instances, warnings } = fromThree(new THREE.Scene().add(wall(physical)));
  expect(warnings).toEqual([]);
  expect(instances[0].material).toMatchObject({
    ...layers,
    sheenColor: [0.5, 0, 0],
    iridescenceThinnest: 200,
    iridescenceThickness: 600,
  });
});

test('the green of a normal map points up in a flipped texture, as in three', async () => {
  const normalMap = Object.assign(new THREE.DataTexture(Float32Array.of(0.5, 0.8, 0.9, 1), 1, 1), { flipY: true });
  const sun = new THREE.DirectionalLight('white', Math.PI);
  sun.position.set(0, 3, 4);
  const scene = new THREE.Scene().add(wall(new THREE.MeshLambertMaterial({ normalMap })), sun);
  expect(await radianceAt(scene)).toEqual(close([1, 1, 1]));
});

test('a ShadowMaterial becomes the ground, and an IES map a profile', () => {
  const floor = new THREE.Mesh(
    new THREE.PlaneGeometry(9, 9).rotateX(-Math.PI / 2),
    new THREE.ShadowMaterial({ opacity: 0.4 }),
  );
  floor.position.y = -2;
  const spot = Object.assign(new THREE.SpotLight(), {
    iesMap: new THREE.DataTexture(Float32Array.of(1, 0.5, 0), 3, 1, THREE.RedFormat),
  });
  const { instances, ground, lights, warnings } = fromThree(new THREE.Scene().add(floor, spot));
  expect([instances, warnings, ground.opacity]).toEqual([[], [], 0.4]);
  expectNear([ground.point[1], ...ground.normal], [-2, 0, 1, 0], 1e-6);
  expect(lights[0].profile).toMatchObject({ columns: 1, values: Float32Array.of(1, 0.5, 0) });
  expectNear(lights[0].profile.transform.slice(8, 11), [0, 1, 0], 1e-6);
});
