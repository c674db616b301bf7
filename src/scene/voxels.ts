import { pause } from '../pace.ts';
import { type Bounds, boundsOf, forEachTriangle } from './bounds.ts';
import { groupByMesh, trianglesOf } from './instancing.ts';
import type { Material } from './material.ts';
import { cross, determinant, subtract, type Vec3 } from './math.ts';
import type { Instance } from './scene.ts';

/** Cells along the longest side. */
const SIDE = 64;
/** Marks for each cell that an edge crosses: enough to leave no holes. */
const MARKS_EACH_CELL = 1.5;
/** Bounds the time that a heap of large triangles can take. Past it, triangles mark only their corners. */
const MOST_MARKS = 2e7;
/** Copies of meshes that add more triangles than this are sampled, but give a few triangles each. */
const MAX_COPIED = 2e6;
const MIN_SAMPLES = 16;
/** A few milliseconds of work. */
const STEP_TRIANGLES = 2048;

export interface VoxelHit {
  distance: number;
  /** Whether some surface in the cell turns its front to the ray. */
  front: boolean;
}

const blocksLight = ({ transmission, opacity }: Material): boolean => transmission < 0.5 && opacity > 0.5;
const span = (a: Vec3, b: Vec3): number =>
  Math.max(Math.abs(a[0] - b[0]), Math.abs(a[1] - b[1]), Math.abs(a[2] - b[2]));
const made = new WeakMap<Instance[], Voxels>();

/** For each instance, how many of its triangles one stands for. The meshes with the fewest copies stay whole. */
function chooseStrides(instances: Instance[]): Int32Array {
  const strides = new Int32Array(instances.length);
  const copied = (group: number[]): number => (group.length - 1) * trianglesOf(instances[group[0]]);
  const groups = groupByMesh(instances).sort((a, b) => copied(a) - copied(b));
  let room = MAX_COPIED;
  for (const [rank, group] of groups.entries()) {
    const wanted = Math.ceil(copied(group) / (1 + room / (groups.length - rank)));
    const stride = Math.max(1, Math.min(wanted, Math.floor(trianglesOf(instances[group[0]]) / MIN_SAMPLES)));
    room = Math.max(0, room - copied(group) / stride);
    for (const i of group) strides[i] = stride;
  }
  return strides;
}

/** A coarse picture of what blocks light, for choosing a view and a sky before there is a BVH. */
export class Voxels {
  readonly bounds: Bounds;
  /** A cell's side; 0 or not finite if the model has no size. */
  readonly cell: number;
  /** For each cell, a bit for each of the six axis directions that a surface in it mostly faces. */
  private readonly faces = new Uint8Array((SIDE + 1) ** 3);
  private marks = 0;

  /** Made once for each list, which must not change afterwards. */
  static of(instances: Instance[]): Voxels {
    const known = made.get(instances);
    if (known) return known;
    const voxels = new Voxels(instances);
    for (const _step of voxels.fill(instances));
    made.set(instances, voxels);
    return voxels;
  }

  /** Does the work of `of` beforehand, without holding up the caller's thread. */
  static async prepare(instances: Instance[], signal?: AbortSignal): Promise<void> {
    const voxels = new Voxels(instances);
    for (const _step of voxels.fill(instances)) await pause(signal);
    made.set(instances, voxels);
  }

  private constructor(instances: Instance[]) {
    this.bounds = boundsOf(instances);
    this.cell = span(this.bounds.low, this.bounds.high) / SIDE;
  }

  private *fill(instances: Instance[]): Generator<void> {
    const opaque = instances.filter(({ material }) => blocksLight(material));
    const strides = chooseStrides(opaque);
    for (const [i, instance] of opaque.entries()) {
      const mirrored = determinant(instance.transform) < 0;
      const mark = (a: Vec3, b: Vec3, c: Vec3): void => (mirrored ? this.mark(a, c, b) : this.mark(a, b, c));
      const { mesh } = instance;
      const step = 3 * STEP_TRIANGLES * strides[i];
      for (let start = 0; start < mesh.indices.length; start += step) {
        const part = { ...instance, mesh: { ...mesh, indices: mesh.indices.subarray(start, start + step) } };
        forEachTriangle(part, mark, strides[i], i % strides[i]);
        yield;
      }
    }
  }

  /** The first filled cell from `skip` cells along a unit direction. */
  cast(from: Vec3, direction: Vec3, skip = 0): VoxelHit | undefined {
    const facing = direction.reduce((bits, along, axis) => bits | (1 << (2 * axis + Number(along > 0))), 0);
    for (let step = skip; step < 2 * SIDE; step += 0.5) {
      const distance = step * this.cell;
      const at = this.indexOf(
        from[0] + distance * direction[0],
        from[1] + distance * direction[1],
        from[2] + distance * direction[2],
      );
      if (at >= 0 && this.faces[at]) return { distance, front: (this.faces[at] & facing) !== 0 };
    }
    return undefined;
  }

  /** -1 outside the grid. The bounds pass through the centres of cells, so that rounding loses no wall. */
  private indexOf(x: number, y: number, z: number): number {
    const { low } = this.bounds;
    const i = Math.floor((x - low[0]) / this.cell + 0.5);
    const j = Math.floor((y - low[1]) / this.cell + 0.5);
    const k = Math.floor((z - low[2]) / this.cell + 0.5);
    return i >= 0 && j >= 0 && k >= 0 && i <= SIDE && j <= SIDE && k <= SIDE
      ? (k * (SIDE + 1) + j) * (SIDE + 1) + i
      : -1;
  }

  private mark(a: Vec3, b: Vec3, c: Vec3): void {
    const normal = cross(subtract(b, a), subtract(c, a));
    let axis = Math.abs(normal[1]) > Math.abs(normal[0]) ? 1 : 0;
    if (Math.abs(normal[2]) > Math.abs(normal[axis])) axis = 2;
    const bit = 1 << (2 * axis + Number(normal[axis] < 0));
    // Fanning out toward the shortest edge keeps slivers cheap.
    const shortest = Math.min(span(a, b), span(b, c), span(c, a));
    if (span(b, c) === shortest) this.markFan(a, b, c, bit);
    else if (span(c, a) === shortest) this.markFan(b, c, a, bit);
    else this.markFan(c, a, b, bit);
  }

  private markFan(apex: Vec3, b: Vec3, c: Vec3, bit: number): void {
    const density = this.marks < MOST_MARKS ? MARKS_EACH_CELL / this.cell : 0;
    const across = Math.ceil(span(b, c) * density) || 1;
    const along = Math.ceil(Math.max(span(apex, b), span(apex, c)) * density) || 1;
    this.marks += across * along - 1;
    for (let i = 0; i <= along; i++) {
      for (let j = i === 0 ? across : 0; j <= across; j++) {
        const u = (i / along) * (1 - j / across);
        const v = i / along - u;
        const w = 1 - u - v;
        const at = this.indexOf(
          w * apex[0] + u * b[0] + v * c[0],
          w * apex[1] + u * b[1] + v * c[1],
          w * apex[2] + u * b[2] + v * c[2],
        );
        if (at >= 0) this.faces[at] |= bit;
      }
    }
  }
}
