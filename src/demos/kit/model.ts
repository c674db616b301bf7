import type { Material } from '../../scene/material.ts';
import { lookAt, type Mat4, multiply, rotation, scaling, subtract, translation, type Vec3 } from '../../scene/math.ts';
import type { Camera, Instance, Mesh } from '../../scene/scene.ts';
import { box } from './boxes.ts';
import { times } from './curves.ts';

/** Parts that move together. Lengths are in metres; furniture stands on its origin and faces +Z. */
export type Model = Instance[];

export const pitch = (degrees: number): Mat4 => rotation([1, 0, 0], degrees);
export const turn = (degrees: number): Mat4 => rotation([0, 1, 0], degrees);
export const roll = (degrees: number): Mat4 => rotation([0, 0, 1], degrees);
export const resize = (factor: number): Mat4 => scaling([factor, factor, factor]);

/** The last pose acts first, and the move to `at` after them all. */
export function part(mesh: Mesh, material: Material, at: Vec3 = [0, 0, 0], ...poses: Mat4[]): Instance {
  return { name: material.name, mesh, material, transform: multiply(translation(at), ...poses) };
}

/** A posed copy, which shares the model's meshes. */
export function place(model: Model, at: Vec3, ...poses: Mat4[]): Model {
  const transform = multiply(translation(at), ...poses);
  return model.map((instance) => ({ ...instance, transform: multiply(transform, instance.transform) }));
}

/** A box between two corners. */
export function block(low: Vec3, high: Vec3, material: Material): Instance {
  return part(box(subtract(high, low)), material, low.map((x, axis) => (x + high[axis]) / 2) as Vec3);
}

/** The model and its reflection in x = 0. */
export const mirrored = (model: Model): Model => [...model, ...place(model, [0, 0, 0], scaling([-1, 1, 1]))];

/** Copies spaced evenly about the Y axis. */
export const around = (model: Model, count: number): Model =>
  times(count, (i) => place(model, [0, 0, 0], turn((360 * i) / count))).flat();

export function camera(name: string, eye: Vec3, target: Vec3, fov: number): Camera {
  return { name, transform: lookAt(eye, target, [0, 1, 0]), projection: 'perspective', fov, fovAxis: 'vertical' };
}
