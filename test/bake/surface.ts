// Reads a bake as a viewer does: at points of the surface, through its UVs, with bilinear filtering.
import { bilinearTaps, readTaps } from '../../src/bake/atlas/fill.ts';
import { areaNormal, worldCorners } from '../../src/bake/atlas/geometry.ts';
import { multiply, normalize, scaling, translation } from '../../src/scene/math.ts';
import { cube } from '../../src/scene/shapes.ts';
import { place } from '../shipping/scenes.ts';

/** Points on a lattice over every triangle, its edges included, each with its irradiance. */
export function samplesOf(scene, { lightmaps, placements }, steps = 24) {
  return scene.instances.flatMap((instance, index) => {
    const [corners, placement] = [worldCorners(instance), placements[index]];
    return [...(placement?.atlases ?? [])].flatMap((atlas, triangle) => {
      const { width, data } = lightmaps[atlas].image;
      const normal = normalize(areaNormal(corners, triangle));
      const samples = [];
      for (let i = 0; i <= steps; i++) {
        for (let j = 0; i + j <= steps; j++) {
          const weights = [1 - (i + j) / steps, i / steps, j / steps];
          const blend = (values, size) =>
            Array.from({ length: size }, (_, k) =>
              weights.reduce((sum, weight, corner) => sum + weight * values[size * (3 * triangle + corner) + k], 0),
            );
          const taps = bilinearTaps(width, ...blend(placement.uvs, 2));
          const rgb = [0, 1, 2].map((k) => readTaps(data, taps, k));
          samples.push({ name: instance.name, point: blend(corners, 3), normal, rgb, light: rgb[1] });
        }
      }
      return samples;
    });
  });
}

/** The least and the most green light. */
export const rangeOf = (samples) => [
  samples.reduce((least, { light }) => Math.min(least, light), Infinity),
  samples.reduce((most, { light }) => Math.max(most, light), -Infinity),
];
export const meanOf = (samples) => samples.reduce((sum, { light }) => sum + light, 0) / samples.length;

export const box = (low, high, fields = {}, name = '') =>
  place(
    cube(),
    multiply(translation(low.map((at, k) => (at + high[k]) / 2)), scaling(low.map((at, k) => (high[k] - at) / 2))),
    { specular: 0, ...fields },
    name,
  );

/** Six boxes around the space from (-2, 0, -2) to (2, 2.5, 2). With a window, the wall at +x is four. */
export function walledRoom(thickness, hasWindow = false) {
  const [far, top] = [2 + thickness, 2.5 + thickness];
  const east = ([y0, z0], [y1, z1]) => box([2, y0, z0], [far, y1, z1]);
  return [
    box([-far, -thickness, -far], [far, 0, far]),
    box([-far, 2.5, -far], [far, top, far]),
    box([-far, 0, -far], [far, 2.5, -2]),
    box([-far, 0, 2], [far, 2.5, far]),
    box([-far, 0, -2], [-2, 2.5, 2]),
    ...(hasWindow
      ? [east([0, -2], [1, 2]), east([2, -2], [2.5, 2]), east([1, -2], [2, -0.5]), east([1, 0.5], [2, 2])]
      : [east([0, -2], [2.5, 2])]),
  ];
}

/** Whether a sample is on a face of that room's inside. */
export const isIndoors = ({ point: [x, y, z], normal }) => {
  const ahead = [x, y - 1.25, z].map((at, k) => Math.abs(at + 1e-3 * normal[k]));
  return ahead[0] < 2 + 1e-6 && ahead[1] < 1.25 + 1e-6 && ahead[2] < 2 + 1e-6;
};
