import {
  length,
  type Mat4,
  multiply,
  scale,
  scaling,
  subtract,
  transformPoint,
  translation,
  type Vec3,
} from '../scene/math.ts';
import type { Instance } from '../scene/scene.ts';

/**
 * Render space: the world moved so that most of its detail lies around the origin, where floats are finest,
 * and scaled by a power of two to about unit size, so that no square of a length overflows.
 */
export interface Frame {
  centre: Vec3;
  /** Render units for each world unit. */
  scale: number;
}

const VERTEX_SAMPLES = 2048;

function sampleVertices(instances: Instance[]): Vec3[] {
  const total = instances.reduce((sum, { mesh }) => sum + mesh.indices.length, 0);
  const step = Math.max(1, total / VERTEX_SAMPLES);
  const points: Vec3[] = [];
  let at = 0;
  for (const { mesh, transform } of instances) {
    for (; at < mesh.indices.length; at += step) {
      const first = 3 * mesh.indices[Math.floor(at)];
      points.push(
        transformPoint(transform, [mesh.positions[first], mesh.positions[first + 1], mesh.positions[first + 2]]),
      );
    }
    at -= mesh.indices.length;
  }
  return points.filter((point) => Number.isFinite(length(point)));
}

export function chooseFrame(instances: Instance[]): Frame {
  const points = sampleVertices(instances);
  if (points.length === 0) return { centre: [0, 0, 0], scale: 1 };
  const sorted = [0, 1, 2].map((axis) => Float64Array.from(points, (point) => point[axis]).sort());
  const quantile = (share: number): Vec3 =>
    sorted.map((values) => values[Math.round(share * (values.length - 1))]) as Vec3;
  const size = length(subtract(quantile(0.95), quantile(0.05))) || length(subtract(quantile(1), quantile(0))) || 1;
  return { centre: quantile(0.5), scale: 2 ** -Math.round(Math.log2(size)) };
}

export const toRenderSpace = (frame: Frame, point: Vec3): Vec3 => scale(subtract(point, frame.centre), frame.scale);

export const toWorldSpace = (frame: Frame, point: ArrayLike<number>): Vec3 =>
  frame.centre.map((centre, axis) => centre + point[axis] / frame.scale) as Vec3;

export function frameTransform(frame: Frame): Mat4 {
  return multiply(scaling([frame.scale, frame.scale, frame.scale]), translation(scale(frame.centre, -1)));
}
