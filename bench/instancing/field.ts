// A field of 2,000 copies of a mesh of 100,000 triangles, as a scene and as files.
import { writeFileSync } from 'node:fs';
import { createMaterial } from '../../src/scene/material.ts';
import { lookAt, multiply, rotation, scaling, translation } from '../../src/scene/math.ts';
import { createScene, type Instance, type Mesh, type Scene } from '../../src/scene/scene.ts';
import { rectangle, sphere } from '../../src/scene/shapes.ts';

const [COLUMNS, ROWS] = [50, 40];
const SEGMENTS = 320;

/** `bare` has no camera and no light. In `glowing`, every other copy emits. */
export type Variant = 'lit' | 'bare' | 'glowing';

function rock(): Mesh {
  const { positions, indices } = sphere(SEGMENTS);
  const radius = (at: number): number =>
    1 + 0.15 * Math.sin(7 * positions[at]) * Math.sin(6 * positions[at + 1]) * Math.sin(8 * positions[at + 2]);
  return { positions: positions.map((value, i) => value * radius(i - (i % 3))), indices };
}

export function field(variant: Variant): Scene {
  const mesh = rock();
  const stone = createMaterial({ baseColor: [0.6, 0.5, 0.4] });
  const lamp = createMaterial({ emission: [1, 0.6, 0.3] });
  const instances = Array.from({ length: COLUMNS * ROWS }, (_, i): Instance => {
    const place = translation([3 * ((i % COLUMNS) - COLUMNS / 2), 0.7, -3 * Math.floor(i / COLUMNS)]);
    const shape = scaling([i % 3 ? 1 : -1, 0.6 + (i % 7) / 10, 1]);
    const material = variant === 'glowing' && i % 2 ? lamp : stone;
    return { name: 'rock', mesh, material, transform: multiply(place, rotation([1, 2, 3], 37 * i), shape) };
  });
  const level = multiply(translation([0, 0, -60]), rotation([1, 0, 0], -90), scaling([90, 90, 90]));
  instances.push({ name: 'ground', mesh: rectangle(), material: stone, transform: level });
  if (variant === 'bare') return createScene({ instances });
  const transform = lookAt([1, 7, 12], [0, 0, -12], [0, 1, 0]);
  return createScene({
    instances,
    cameras: [{ name: '', transform, projection: 'perspective', fov: 40, fovAxis: 'vertical' }],
    lights:
      variant === 'lit' ? [{ type: 'directional', name: '', direction: [1, -1, -0.3], irradiance: [3, 3, 3] }] : [],
  });
}

export function writePbrt(path: string, variant: 'lit' | 'bare'): void {
  const { instances } = field(variant);
  const shape = ({ positions, indices }: Mesh): string =>
    `Shape "trianglemesh" "point3 P" [${positions.join(' ')}] "integer indices" [${indices.join(' ')}]`;
  const placed = ({ name, mesh, transform }: Instance): string =>
    `AttributeBegin ConcatTransform [${transform.join(' ')}] ${name === 'rock' ? 'ObjectInstance "rock"' : shape(mesh)} AttributeEnd`;
  const lines = [
    variant === 'lit' ? 'LookAt 1 7 12 0 0 -12 0 1 0 Camera "perspective" "float fov" 40' : '',
    'WorldBegin',
    variant === 'lit' ? 'LightSource "distant" "point3 from" [-1 1 0.3] "point3 to" [0 0 0] "rgb L" [3 3 3]' : '',
    `ObjectBegin "rock" ${shape(instances[0].mesh)} ObjectEnd`,
    ...instances.map(placed),
  ];
  writeFileSync(path, lines.join('\n'));
}
