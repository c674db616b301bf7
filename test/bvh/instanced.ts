// Random scenes of placed meshes, and their triangles in the world for the oracle.
import { createMaterial } from '../../src/scene/material.ts';
import { multiply, rotation, scaling, transformPoint, translation } from '../../src/scene/math.ts';
import { anywhere, randomTriangles } from './oracle.ts';
import { soup } from './tracer.ts';

/** Up to three nested steps, each of which turns, stretches unevenly and may mirror. Together they shear. */
export function randomTransform(random) {
  const step = () => {
    const factors = [0, 1, 2].map(() => 2 ** random(-1.5, 0.5) * (random() < 0.3 ? -1 : 1));
    const turn = rotation(anywhere(random), random() < 0.2 ? 0 : random(0, 360));
    return multiply(translation(anywhere(random).map((at) => at / 2)), turn, scaling(factors));
  };
  return multiply(...Array.from({ length: Math.floor(random(1, 4)) }, step));
}

/** Transforms with no inverse, or hardly one: they leave a sheet, a line or a point. */
const FLATTENING = [
  [1, 0, 1],
  [1, 1, -1e-9],
  [1e-5, 1, 1],
  [0, 1, 0],
  [0, 0, 0],
];
const MATERIALS = [1, 1, 0.25, 0.25, 0].map((opacity) => createMaterial({ opacity }));

/** A few meshes in units and places of their own, each placed with several materials, and one that is placed once. */
export function randomInstances(random, count) {
  const meshes = [1, 1e-4, 1e5].map((unit, i) => {
    const own = multiply(translation([i === 2 ? 1e3 * unit : 0, 0, 0]), scaling([unit, unit, unit]));
    const large = Array.from({ length: 6 }, () => [0, 1, 2].map(() => anywhere(random)));
    const triangles = [...large, ...randomTriangles(random, random(1, 40))].map((corners) =>
      corners.map((corner) => transformPoint(own, corner)),
    );
    const undo = multiply(scaling([1 / unit, 1 / unit, 1 / unit]), translation([-own[12], 0, 0]));
    return { mesh: soup(triangles).mesh, undo };
  });
  const pick = (list) => list[Math.floor(random(0, list.length))];
  const instances = Array.from({ length: count }, () => {
    const { mesh, undo } = pick(meshes);
    const squash = scaling(random() < 0.15 ? pick(FLATTENING) : [1, 1, 1]);
    return { name: '', mesh, material: pick(MATERIALS), transform: multiply(randomTransform(random), squash, undo) };
  });
  return instances.toSpliced(count >> 1, 0, soup(randomTriangles(random, 30)));
}

/** The groups that `crossings` takes, placed in double precision. */
export function groupsOf(instances) {
  return instances.map(({ mesh: { positions, indices }, transform, material }) => {
    const corners = Array.from(indices, (i) => transformPoint(transform, [...positions.subarray(3 * i, 3 * i + 3)]));
    return {
      material,
      triangles: Array.from({ length: corners.length / 3 }, (_, i) => corners.slice(3 * i, 3 * i + 3)),
    };
  });
}
