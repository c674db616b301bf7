import earcut from 'earcut';
import { add, normalize, scale, subtract, type Vec3 } from '../../scene/math.ts';
import type { Mesh } from '../../scene/scene.ts';
import { faceted, rectangle, spread, type Vec2 } from './curves.ts';
import { loft, merge } from './loft.ts';
import { clamp } from './random.ts';

/** Six grids over a centred box, cut at `stops` along each axis. UVs are in metres, with u along the longer side. */
function boxFaces(size: Vec3, stops: (half: number) => number[]): Mesh {
  const faces = [0, 1, 2].flatMap((axis) =>
    [1, -1].map((sign) => {
      const [across, up] = sign > 0 ? [(axis + 1) % 3, (axis + 2) % 3] : [(axis + 2) % 3, (axis + 1) % 3];
      const rows = stops(size[up] / 2).map((y) =>
        stops(size[across] / 2).map((x) => {
          const point: Vec3 = [0, 0, 0];
          [point[axis], point[across], point[up]] = [(sign * size[axis]) / 2, x, y];
          return point;
        }),
      );
      const [long, short] = size[across] >= size[up] ? [across, up] : [up, across];
      return { ...loft(rows), uvs: [Float32Array.from(rows.flat().flatMap((point) => [point[long], point[short]]))] };
    }),
  );
  return merge(faces);
}

/** Centred on the origin. */
export const box = (size: Vec3): Mesh => boxFaces(size, (half) => [-half, half]);

/** Centred on the origin. Each edge turns through 2·`steps` facets. The radius is under half the least side. */
export function roundedBox(size: Vec3, radius: number, steps = 1): Mesh {
  const insets = spread(Math.PI / 4, 0, steps + 1).map((angle) => radius * (1 - Math.tan(angle)));
  const mesh = boxFaces(size, (half) => [...insets.map((d) => d - half), ...insets.map((d) => half - d).reverse()]);
  const { positions, normals } = mesh;
  for (let i = 0; i < positions.length; i += 3) {
    const point: Vec3 = [positions[i], positions[i + 1], positions[i + 2]];
    const core = point.map((x, axis) => clamp(x, radius - size[axis] / 2, size[axis] / 2 - radius)) as Vec3;
    const normal = normalize(subtract(point, core));
    positions.set(add(core, scale(normal, radius)), i);
    normals?.set(normal, i);
  }
  return mesh;
}

/** A plate from z = 0 back to z = -depth. The outline and its holes all run counter-clockwise. */
export function extrude(outline: Vec2[], depth: number, holes: Vec2[][] = []): Mesh {
  const loops = [outline, ...holes.map((hole) => hole.toReversed())];
  const points = loops.flat();
  const holeStarts = holes.map((_, i) => loops.slice(0, i + 1).flat().length);
  const front = earcut(points.flat(), holeStarts);
  const face = (z: number, facing: number, indices: number[]): Mesh => ({
    positions: Float32Array.from(points.flatMap(([x, y]) => [x, y, z])),
    normals: Float32Array.from(points.flatMap(() => [0, 0, facing])),
    uvs: [Float32Array.from(points.flat())],
    indices: Uint32Array.from(indices),
  });
  const edges = loops.map((loop) =>
    loft(
      faceted([...loop, loop[0]]).map(([x, y]): Vec3[] => [
        [x, y, 0],
        [x, y, -depth],
      ]),
    ),
  );
  return merge([face(0, 1, front), face(-depth, -1, front.toReversed()), ...edges]);
}

/** A mitred moulding round a centred rectangle in the XY plane. The section is (inset, z), from the outer edge in. */
export function moulding(width: number, height: number, section: Vec2[]): Mesh {
  const loops = section.map(([inset, z]) => {
    const [x, y] = [width / 2 - inset, height / 2 - inset];
    return rectangle(-x, -y, x, y).map((corner): Vec3 => [...corner, z]);
  });
  return merge([0, 1, 2, 3].map((side) => loft(loops.map((loop) => [loop[side], loop[(side + 1) % 4]]))));
}

/** Faces +Z and shows a whole texture. */
export const sheet = (width: number, height: number): Mesh =>
  loft([-height / 2, height / 2].map((y) => [-width / 2, width / 2].map((x): Vec3 => [x, y, 0])));
