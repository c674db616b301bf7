// Scenes of materials that Cycles models exactly as we do. Their lamps are large, so that caustics converge.
import { createMaterial, createScene, type Instance, type Material, type Mesh, type Scene } from '../../src/index.ts';
import {
  lookAt,
  type Mat4,
  multiply,
  normalize,
  rotation,
  scaling,
  translation,
  type Vec3,
} from '../../src/scene/math.ts';
import { cube, rectangle, sphere } from '../../src/scene/shapes.ts';

const place = (mesh: Mesh, fields: Partial<Material>, ...transforms: Mat4[]): Instance => ({
  name: 'part',
  mesh,
  material: createMaterial(fields),
  transform: multiply(...transforms),
});

/** A square that faces `target`. */
const panel = (fields: Partial<Material>, centre: Vec3, half: number, target: Vec3 = [0, 0, 0]): Instance =>
  place(rectangle(), fields, lookAt(centre, target, [0, 1, 0]), rotation([0, 1, 0], 180), scaling([half, half, half]));

const ball = (fields: Partial<Material>): Instance =>
  place(sphere(128), fields, translation([0.45, -0.55, 0.2]), scaling([0.4, 0.4, 0.4]));

const block = (fields: Partial<Material>): Instance =>
  place(cube(), fields, translation([-0.45, -0.45, -0.1]), rotation([0, 1, 0], 30), scaling([0.28, 0.5, 0.28]));

const WHITE: Partial<Material> = { baseColor: [0.75, 0.75, 0.75] };
const MIRROR: Partial<Material> = { baseColor: [1, 1, 1], metallic: 1, roughness: 0 };
const GLASS: Partial<Material> = { baseColor: [1, 1, 1], transmission: 1, specular: 1, roughness: 0 };

const cameras: Scene['cameras'] = [
  {
    name: 'camera',
    transform: lookAt([0.1, 0.1, 3], [0, -0.2, 0], [0, 1, 0]),
    projection: 'perspective',
    fov: 45,
    fovAxis: 'horizontal',
  },
];

function room(...contents: Instance[]): Scene {
  const walls = [
    panel(WHITE, [0, -1, 0], 1),
    panel(WHITE, [0, 1, 0], 1),
    panel(WHITE, [0, 0, -1], 1),
    panel({ baseColor: [0.7, 0.1, 0.1] }, [-1, 0, 0], 1),
    panel({ baseColor: [0.1, 0.6, 0.2] }, [1, 0, 0], 1),
    panel({ emission: [4, 3.5, 3] }, [0, 0.98, 0], 0.6),
  ];
  return createScene({ instances: [...walls, ...contents], cameras });
}

/** No two directions have the same colour, so a turned or mirrored map shows. */
function outdoors(): Scene {
  const [width, height] = [256, 128];
  const data = Float32Array.from({ length: 4 * width * height }, (_, i) => {
    const [u, v] = [(((i >> 2) % width) + 0.5) / width, (Math.floor((i >> 2) / width) + 0.5) / height];
    const [cosine, sine] = [Math.cos(2 * Math.PI * u), Math.sin(2 * Math.PI * u)];
    return [1 + 0.8 * cosine * Math.sin(Math.PI * v), 1 + 0.8 * sine * Math.sin(Math.PI * v), 2 - 1.8 * v, 1][i % 4];
  });
  return createScene({
    instances: [panel(WHITE, [0, -1, 0], 2), ball(WHITE), block({ baseColor: [0.2, 0.4, 0.7] })],
    environment: {
      radiance: [0.5, 0.5, 0.5],
      map: { name: 'sky', width, height, data, srgb: false },
      transform: rotation(normalize([1, 3, 0]), 40),
    },
    lights: [{ type: 'directional', name: 'sun', direction: normalize([1, -2, -1]), irradiance: [3, 2.7, 2] }],
    cameras,
  });
}

export const SMALL_SCENES: Record<string, () => Scene> = {
  matte: () => room(ball(WHITE), block(WHITE)),
  mirrors: () => room(ball(MIRROR), block(MIRROR)),
  glass: () => room(ball(GLASS), block({ ...GLASS, attenuationColor: [0.4, 0.7, 0.9], attenuationDistance: 1 })),
  sheets: () =>
    room(
      panel({ ...GLASS, thin: true, baseColor: [0.9, 0.8, 0.5] }, [-0.45, -0.3, 0], 0.4, [0, 1, 1]),
      panel({ ...WHITE, opacity: 0.5 }, [0.5, -0.3, 0], 0.4, [0, 1, 1]),
    ),
  'sun-and-sky': outdoors,
};
