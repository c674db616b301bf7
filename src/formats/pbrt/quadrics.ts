import { add, cross, length, normalize, radians, scale, subtract, type Vec3 } from '../../scene/math.ts';
import type { Mesh } from '../../scene/scene.ts';
import { faceNormal } from '../ply/repair.ts';
import type { Statement } from './statement.ts';

/** The curve that a quadric sweeps around Z, for pbrt's v from 0 to 1. */
interface Profile {
  at(v: number): Vec3;
  /** Rows of quads, as a share of the segments in a full turn. At 0, one row is exact. */
  rows: number;
}

const lerp = (from: number, to: number, t: number): number => from + (to - from) * t;
const line = (from: Vec3, to: Vec3, rows = 0): Profile => ({
  at: (v) => add(from, scale(subtract(to, from), v)),
  rows,
});

function heights(shape: Statement, low: number, high: number): number[] {
  return [shape.number('zmin', low), shape.number('zmax', high)].sort((a, b) => a - b);
}

const PROFILES = new Map(
  Object.entries<(shape: Statement, radius: number) => Profile>({
    sphere: (shape, radius) => {
      const [from, to] = heights(shape, -radius, radius).map((z) =>
        Math.acos(Math.max(-1, Math.min(1, z / radius || 0))),
      );
      const at = (v: number): Vec3 => [radius * Math.sin(lerp(from, to, v)), 0, radius * Math.cos(lerp(from, to, v))];
      return { at, rows: 1 / 2 };
    },
    disk: (shape, radius) => {
      const height = shape.number('height', 0);
      return line([radius, 0, height], [shape.number('innerradius', 0), 0, height]);
    },
    cylinder: (shape, radius) => {
      const [low, high] = heights(shape, -1, 1);
      return line([radius, 0, low], [radius, 0, high]);
    },
    cone: (shape, radius) => line([radius, 0, 0], [0, 0, shape.number('height', 1)], 1 / 8),
    paraboloid: (shape, radius) => {
      const [low, high] = heights(shape, 0, 1);
      return {
        at: (v) => [radius * Math.sqrt(Math.max(0, lerp(low, high, v) / high || 0)), 0, lerp(low, high, v)],
        rows: 1 / 2,
      };
    },
    hyperboloid: (shape) => line(shape.point('p1', [0, 0, 0]), shape.point('p2', [1, 1, 1]), 1 / 4),
  }),
);

export const isQuadric = (shape: Statement): boolean => PROFILES.has(shape.type);

/** Segments in a full turn. Scenes of many quadrics get coarser ones, to stay near a million triangles. */
export function segmentsFor(quadrics: number): number {
  return Math.max(8, Math.min(64, 4 * Math.floor(Math.sqrt(1e6 / quadrics) / 4)));
}

/** ∂p/∂φ × ∂p/∂v at φ = 0: the normal, as long as the area that a unit of φ and v covers. */
function areaNormal({ at }: Profile, v: number): Vec3 {
  const step = 1e-6;
  const middle = Math.max(step, Math.min(1 - step, v));
  const [x, y] = at(middle);
  return cross([-y, x, 0], scale(subtract(at(middle + step), at(middle - step)), 1 / (2 * step)));
}

/** Widens a mesh until it has the area of the smooth surface, so that an emitter keeps its power. */
function matchArea({ positions, indices }: Mesh, area: number, axes: number): void {
  for (let pass = 0; pass < 8; pass++) {
    let own = 0;
    for (let i = 0; i < indices.length; i += 3) own += length(faceNormal(positions, indices, i)) / 2;
    const factor = Math.sqrt(area / own);
    if (!(factor > 1 + 1e-5 && factor < 1.2)) return;
    for (let i = 0; i < positions.length; i++) if (i % 3 < axes) positions[i] *= factor;
  }
}

/** A sphere, disk, cylinder, cone, paraboloid or hyperboloid, whole or in part, with pbrt's UVs and front side. */
export function createQuadric(shape: Statement, segments: number): Mesh {
  const profile = (PROFILES.get(shape.type) as (shape: Statement, radius: number) => Profile)(
    shape,
    Math.abs(shape.number('radius', 1)),
  );
  const degrees = Math.max(0, Math.min(360, shape.number('phimax', 360)));
  const [columns, rows] = [(segments * degrees) / 360, segments * profile.rows].map((count) =>
    Math.max(1, Math.ceil(count)),
  );
  const [positions, normals, uvs, indices]: number[][] = [[], [], [], []];
  const onAxis: boolean[] = [];
  for (let row = 0; row <= rows; row++) {
    const point = profile.at(row / rows);
    const normal = areaNormal(profile, row / rows);
    onAxis.push(Math.hypot(point[0], point[1]) <= 1e-12 * Math.abs(point[2]));
    if (onAxis[row]) point.fill(0, 0, 2);
    for (let column = 0; column <= columns; column++) {
      // The remainder closes the seam exactly.
      const angle = radians((degrees * (column / columns)) % 360);
      const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
      const turn = ([x, y, z]: Vec3): Vec3 => [x * cos - y * sin, x * sin + y * cos, z];
      positions.push(...turn(point));
      normals.push(...(length(normal) > 0 ? turn(normalize(normal)) : [0, 0, 1]));
      uvs.push(column / columns, 1 - row / rows);
      if (row === 0 || column === 0) continue;
      const [here, below] = [row, row - 1].map((ring) => ring * (columns + 1) + column);
      if (!onAxis[row - 1]) indices.push(below - 1, below, here);
      if (!onAxis[row]) indices.push(below - 1, here, here - 1);
    }
  }
  const mesh = {
    positions: Float32Array.from(positions),
    normals: Float32Array.from(normals),
    uvs: [Float32Array.from(uvs)],
    indices: Uint32Array.from(degrees > 0 ? indices : []),
  };
  if (!mesh.positions.every(Number.isFinite)) throw shape.error(`${shape.title} is too large to compute with`);
  const steps = 256;
  let area = 0;
  for (let i = 0; i < steps; i++) area += (length(areaNormal(profile, (i + 0.5) / steps)) * radians(degrees)) / steps;
  matchArea(mesh, area, shape.type === 'sphere' ? 3 : 2);
  return mesh;
}
