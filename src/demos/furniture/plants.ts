import type { Material } from '../../scene/material.ts';
import { add, scaling, type Vec3 } from '../../scene/math.ts';
import type { Mesh } from '../../scene/scene.ts';
import { path, profile, spline, splineAt, spread, times } from '../kit/curves.ts';
import { surface } from '../kit/loft.ts';
import { matte } from '../kit/materials.ts';
import { around, type Model, part, pitch, place, resize, roll, turn } from '../kit/model.ts';
import { createRandom, mix, pick } from '../kit/random.ts';
import { cylinder, ellipsoid, lathe, tube } from '../kit/round.ts';

/** Successive leaves turn by the golden angle, as they do on a real stem. */
const GOLDEN_ANGLE = 137.5;

const greens = (): Material[] => [0x3f6b38, 0x4f7c3e, 0x355c36, 0x65894a].map((hex) => matte('leaf', hex));

/** One unit long, along +Z: creased down the midrib, wavy at the edge and drooping at the tip. */
function leaf(width: number, across: number, along: number): Mesh {
  return surface(across, along, (u, v) => {
    const x = (0.5 - u) * width * Math.max(0, Math.sin(Math.PI * v) - 1e-9) ** 0.7;
    return [x, Math.abs(x) * (0.35 + 0.15 * Math.sin(14 * v)) + 0.15 * v - 0.35 * v * v, v];
  });
}

function planter(material: Material): Model {
  const outside = profile('0 0, .13 0, .13 0, .17 .1, .195 .24, .19 .36, .18 .37, .17 .36, .17 .3');
  return [part(lathe(outside, 28), material), part(cylinder(0.174, 0.03, 28), matte('soil', 0x33271e), [0, 0.3, 0])];
}

/** A broad-leaved tree in a pot, about 1.8 m tall. */
export function figTree(pot: Material, seed: number): Model {
  const random = createRandom(seed);
  const [blade, colours, bark] = [leaf(0.66, 4, 8), greens(), matte('bark', 0x66523c)];
  const stems = times(3, (stem) => {
    const height = 1.75 - 0.25 * stem;
    const knots: Vec3[] = [
      [0, 0.3, 0.03],
      [0.02, height / 2, 0.05 + 0.04 * stem],
      [0, height, 0.08 + 0.1 * stem],
    ];
    const leaves = spread(0.42, 1, 26).map((t, i) => {
      const pose = [turn(GOLDEN_ANGLE * i), pitch(random(-25, 10) - 40 * t ** 3), resize(random(0.2, 0.3))];
      return part(blade, pick(random, colours), splineAt(knots, t), ...pose);
    });
    const trunk = part(
      tube(spline(knots, 8), (t) => mix(0.014, 0.005, t), 6),
      bark,
    );
    return place([trunk, ...leaves], [0, 0, 0], turn(120 * stem));
  });
  return [...planter(pot), ...stems.flat()];
}

/** A feather palm in a pot, about 2 m tall. */
export function palm(pot: Material, seed: number): Model {
  const random = createRandom(seed);
  const [blade, colours] = [leaf(0.085, 2, 8), greens()];
  const fronds = spread(0, 1, 15).map((age, i) => {
    const [height, reach] = [mix(1.75, 0.85, age) * random(0.9, 1.1), mix(0.35, 0.85, age)];
    const knots: Vec3[] = [
      [0, 0, 0.04],
      [0, 0.55 * height, 0.15 * reach],
      [0, 0.92 * height, 0.5 * reach],
      [0, height, reach],
    ];
    const green = pick(random, colours);
    const leaflets = spread(0.3, 1, 22).flatMap((t) =>
      [-1, 1].map((side) => {
        const pose = [turn(side * mix(80, 20, t * t)), pitch(random(-15, 15) - 30 * (1 - t))];
        return part(blade, green, splineAt(knots, t), ...pose, resize(0.18 + 0.2 * Math.sin(3 * t)));
      }),
    );
    const rib = part(
      tube(spline(knots, 14), (t) => mix(0.009, 0.002, t), 5),
      green,
    );
    return place([rib, ...leaflets], [0, 0.3, 0], turn(GOLDEN_ANGLE * i));
  });
  return [...planter(pot), ...fronds.flat()];
}

/** Flowers in a small vase, about 0.3 m tall. Each has `whorls` rings of petals. */
export function posy(vase: Material, petals: Material, whorls: number, seed: number): Model {
  const random = createRandom(seed);
  const [petal, blade, [green]] = [leaf(0.9, 4, 5), leaf(0.4, 2, 5), greens()];
  const whorl = (i: number): Model =>
    around(
      [part(petal, petals, [0, 0, 0], turn(33 * i), pitch(-28 - (55 * i) / whorls), resize(0.036 - 0.002 * i))],
      5,
    );
  const bloom = [...times(whorls, whorl).flat(), part(ellipsoid([0.007, 0.007, 0.007], 6), matte('pollen', 0xd9ad45))];
  const stems = spread(0.015, 0.085, 7).map((lean, i) => {
    const tip: Vec3 = [0, random(0.27, 0.31) - 0.8 * lean, lean];
    const knots: Vec3[] = [[0, 0.02, 0], [0, 0.14, 0.009], tip];
    const stem = [
      part(tube(spline(knots, 6), 0.0016, 4), green),
      part(blade, green, splineAt(knots, 0.65), turn(random(-60, 60)), pitch(-25), resize(0.07)),
      ...place(bloom, tip, pitch(550 * lean)),
    ];
    return place(stem, [0, 0, 0], turn(GOLDEN_ANGLE * i));
  });
  const outline = spline(profile('0 0, .028 .002, .042 .04, .032 .085, .016 .115, .021 .135, .013 .12, 0 .1'), 18);
  return [part(lathe(outline, 20), vase), ...stems.flat()];
}

/** A spreading tree, about 5 m tall, whose twigs carry sprays of leaves in the given colours. */
export function tree(colours: Material[], seed: number): Model {
  const random = createRandom(seed);
  const [blade, bark] = [leaf(0.7, 2, 2), matte('bark', 0x4a382c)];
  const limb = tube(spline(path('0 0 0, .07 .5 .03, 0 1 0'), 4), (t) => mix(0.085, 0.062, t), 7);
  let branch: Model = times(14, () => {
    const at = add([0, 0.6, 0], [random(-0.6, 0.6), random(-0.6, 0.6), random(-0.6, 0.6)]);
    return part(blade, pick(random, colours), at, turn(random(0, 360)), pitch(random(-50, 50)), resize(0.42));
  });
  for (let level = 0; level < 5; level++) {
    const forks = times(3, (i) =>
      place(branch, [0, 0.97 - 0.1 * i, 0], turn(120 * i + random(-30, 30)), roll(random(25, 48)), resize(0.72)),
    );
    branch = [part(limb, bark), ...forks.flat()];
  }
  return place(branch, [0, 0, 0], scaling([2, 2, 2]));
}

/** A small pot on a shelf, whose vines spill toward +Z and hang. */
export function trailingPlant(pot: Material, seed: number): Model {
  const random = createRandom(seed);
  const [blade, colours] = [leaf(0.8, 2, 6), greens()];
  const vines = spread(-55, 55, 7).map((heading) => {
    const knots: Vec3[] = [
      [0, 0.12, 0],
      [0, 0.19, 0.08],
      [0, 0.04, 0.19],
      [0.02, -0.12, 0.2],
      [-0.01, -random(0.2, 0.6), 0.19],
    ];
    const leaves = spread(0.1, 1, 22).map((t) =>
      part(blade, pick(random, colours), splineAt(knots, t), turn(random(-100, 100)), pitch(60 * t), resize(0.065)),
    );
    return place([part(tube(spline(knots, 12), 0.002, 4), colours[0]), ...leaves], [0, 0, 0], turn(heading));
  });
  return [...place(planter(pot), [0, 0, 0], resize(0.4)), ...vines.flat()];
}
