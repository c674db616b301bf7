import { add, cross, length, scale, subtract, type Vec3 } from './math.ts';
import type { Mesh } from './scene.ts';

/** A point of a surface. Its front is where ∂position/∂u × ∂position/∂v points. */
type Patch = (u: number, v: number) => { position: Vec3; normal: Vec3 };

const DEFAULT_SEGMENTS = 64;

/** Grids of quads over u and v from 0 to 1, with v = 0 at the bottom of an image. Triangles of no area are left out. */
function tessellate(patches: Patch[], columns: number, rows: number): Mesh {
  const points: ReturnType<Patch>[] = [];
  const [uvs, indices]: number[][] = [[], []];
  const addTriangle = (...corners: number[]): void => {
    const [a, b, c] = corners.map((vertex) => points[vertex].position);
    if (length(cross(subtract(b, a), subtract(c, a))) > 1e-12) indices.push(...corners);
  };
  for (const patch of patches) {
    for (let row = 0; row <= rows; row++) {
      for (let column = 0; column <= columns; column++) {
        const here = points.push(patch(column / columns, row / rows)) - 1;
        uvs.push(column / columns, 1 - row / rows);
        if (row === 0 || column === 0) continue;
        const below = here - columns - 1;
        addTriangle(below - 1, below, here);
        addTriangle(below - 1, here, here - 1);
      }
    }
  }
  return {
    positions: Float32Array.from(points.flatMap(({ position }) => position)),
    normals: Float32Array.from(points.flatMap(({ normal }) => normal)),
    uvs: [Float32Array.from(uvs)],
    indices: Uint32Array.from(indices),
  };
}

function square(centre: Vec3, across: Vec3, up: Vec3): Patch {
  return (u, v) => ({
    position: add(centre, add(scale(across, 2 * u - 1), scale(up, 2 * v - 1))),
    normal: cross(across, up),
  });
}

/** The remainder closes the seam exactly. */
const around = (turns: number): Vec3 => [Math.cos(2 * Math.PI * (turns % 1)), Math.sin(2 * Math.PI * (turns % 1)), 0];

/** From -1 to 1 in X and Y, facing +Z. */
export function rectangle(): Mesh {
  return { ...tessellate([square([0, 0, 0], [1, 0, 0], [0, 1, 0])], 1, 1), normals: undefined };
}

/** From -1 to 1 on each axis, facing outward. Each face spans the whole texture. */
export function cube(): Mesh {
  const [x, y, z]: Vec3[] = [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ];
  const [left, down, back] = [x, y, z].map((axis) => scale(axis, -1));
  const axes = [
    [z, left],
    [left, z],
    [y, z],
    [y, left],
    [y, back],
    [down, left],
  ];
  const faces = axes.map(([across, up]) => square(cross(across, up), across, up));
  return { ...tessellate(faces, 1, 1), normals: undefined };
}

// The round shapes are a little wider than 1, so that their area, and so an emitter's power, is the smooth shape's.

/** Of radius 1. u runs around Z from +X, and v from the pole at -Z to the one at +Z. */
export function sphere(segments = DEFAULT_SEGMENTS): Mesh {
  const rings = Math.ceil(segments / 2);
  const ring = (v: number): number => (v < 1 ? Math.sin(Math.PI * v) : 0);
  const at = (u: number, v: number): Vec3 => add(scale(around(u), ring(v)), [0, 0, -Math.cos(Math.PI * v)]);
  let area = 0;
  for (let row = 0; row < rings; row++) {
    // A flat quad's area is half the cross product of its diagonals.
    const [step, low, high] = [1 / segments, row / rings, (row + 1) / rings];
    area += (segments * length(cross(subtract(at(step, high), at(0, low)), subtract(at(0, high), at(step, low))))) / 2;
  }
  const radius = Math.sqrt((4 * Math.PI) / area);
  return tessellate([(u, v) => ({ position: scale(at(u, v), radius), normal: at(u, v) })], segments, rings);
}

/** Of radius 1, facing +Z. u is the distance from the centre, and v runs around from +X. */
export function disk(segments = DEFAULT_SEGMENTS): Mesh {
  const angle = (2 * Math.PI) / segments;
  const radius = Math.sqrt(angle / Math.sin(angle));
  const patch: Patch = (u, v) => ({ position: scale(around(v), u * radius), normal: [0, 0, 1] });
  return { ...tessellate([patch], 1, segments), normals: undefined };
}

/** An open tube of radius 1 from z = 0 to z = 1, facing outward. u runs around from +X, and v is z. */
export function cylinder(segments = DEFAULT_SEGMENTS): Mesh {
  const radius = Math.PI / segments / Math.sin(Math.PI / segments);
  const patch: Patch = (u, v) => ({ position: add(scale(around(u), radius), [0, 0, v]), normal: around(u) });
  return tessellate([patch], segments, 1);
}
