// The transforms of a mesh that is stored once and placed by its instances.
import type { Fields } from '../backends/cpu/heap.ts';
import { boxOfMesh } from '../scene/bounds.ts';
import { add, column, cross, dot, type Mat4, multiply, scale, scaling, translation, type Vec3 } from '../scene/math.ts';
import type { Mesh } from '../scene/scene.ts';

/** From a mesh's own space to the one that it is stored in, where it lies within ±1, and back. */
export interface Storage {
  toStored: Mat4;
  fromStored: Mat4;
}

/**
 * A mesh is centred only if it lies this many of its sizes from its origin, where turning it would spoil its detail.
 * The others keep their digits, so that parts which meet and share a transform leave no crack.
 */
const MAX_OFFSET = 256;
/** A transform is thickened to this share of its size before it is inverted. The kernels' margin covers it. */
const MIN_THICKNESS = 1e-7;
/** One that leaves less than this size, or this share of a square's area, leaves nothing to hit. */
const MIN_SIZE = 1e-15;
const MIN_AREA = 1e-14;

/** For meshes that share their positions. */
export function chooseStorage(meshes: Mesh[]): Storage {
  const boxes = meshes.map(boxOfMesh);
  const low = [0, 1, 2].map((axis) => boxes.reduce((min, box) => Math.min(min, box.low[axis]), Infinity));
  const high = [0, 1, 2].map((axis) => boxes.reduce((max, box) => Math.max(max, box.high[axis]), -Infinity));
  const size = Math.max(...high.map((end, axis) => end - low[axis]));
  const middle = low.map((start, axis) => (start + high[axis]) / 2 || 0) as Vec3;
  const centre: Vec3 = Math.max(...middle.map(Math.abs)) > MAX_OFFSET * size ? middle : [0, 0, 0];
  const reach = Math.max(...centre.map((at, axis) => Math.max(at - low[axis], high[axis] - at)));
  const unit = reach > 0 ? 2 ** Math.ceil(Math.log2(reach)) : 1;
  return {
    toStored: multiply(scaling([1 / unit, 1 / unit, 1 / unit]), translation(scale(centre, -1))),
    fromStored: multiply(translation(centre), scaling([unit, unit, unit])),
  };
}

const cofactorsOf = ([x, y, z]: Vec3[]): Vec3[] => [cross(y, z), cross(z, x), cross(x, y)];
const normOf = ([x, y, z]: Vec3[]): number => Math.sqrt(dot(x, x) + dot(y, y) + dot(z, z));

/** The rows of the inverse. A matrix that flattens a mesh first gets some thickness across that plane. */
function invertAxes(axes: Vec3[]): Vec3[] | undefined {
  let cofactors = cofactorsOf(axes);
  let determinant = dot(axes[0], cofactors[0]);
  const [size, area] = [normOf(axes), normOf(cofactors)];
  if (!(size > MIN_SIZE && area > MIN_AREA * size ** 2)) return undefined;
  if (Math.abs(determinant) < MIN_THICKNESS * size * area) {
    const step = ((determinant < 0 ? -MIN_THICKNESS : MIN_THICKNESS) * size) / area;
    const thick = axes.map((axis, i) => add(axis, scale(cofactors[i], step)));
    cofactors = cofactorsOf(thick);
    determinant = dot(thick[0], cofactors[0]);
  }
  return cofactors.map((row) => scale(row, 1 / determinant));
}

/** `hidden` if the transform collapses the mesh to a line or a point. Without a root it will be measured again. */
export function describePlacement(transform: Mat4): { fields: Partial<Fields<'Placement'>>; hidden: boolean } {
  const [axisX, axisY, axisZ, offset] = [0, 1, 2, 3].map((axis) => column(transform, axis));
  const rows = invertAxes([axisX, axisY, axisZ]);
  const [inverseX, inverseY, inverseZ] = [0, 1, 2].map((axis) => rows?.map((row) => row[axis]) ?? []);
  return { fields: { axisX, axisY, axisZ, offset, inverseX, inverseY, inverseZ, root: 0 }, hidden: !rows };
}
