// Things of random shape and material, with the details that are hard to denoise: thin rods, mouldings, gloss and glass.
import { box, moulding, roundedBox } from '../src/demos/kit/boxes.ts';
import { curtain } from '../src/demos/kit/cloth.ts';
import { faceted, spline, times, type Vec2 } from '../src/demos/kit/curves.ts';
import { textured } from '../src/demos/kit/materials.ts';
import { around, type Model, part, pitch, place, roll, turn } from '../src/demos/kit/model.ts';
import { pick, type Random } from '../src/demos/kit/random.ts';
import { cylinder, ellipsoid, lathe, ring } from '../src/demos/kit/round.ts';
import { chequer, herringbone, landscape, masonry, trellis, wood } from '../src/demos/kit/textures.ts';
import { createMaterial, type Material } from '../src/scene/material.ts';
import type { Rgb, Vec3 } from '../src/scene/math.ts';

const TEXTURES = [
  wood('oak', 0xb98a55),
  wood('walnut', 0x6b4428),
  herringbone(0xb08050),
  chequer(0xe0e0d8, 0x404048),
  masonry('brick', 0xa06048, 0.4),
  trellis(0x607050, 0xd8d0b0),
  landscape(0x88b0e0, 0x507038, 0xfff0c0, 3),
];

/** Evenly spread in its logarithm. */
export const between = (random: Random, low: number, high: number): number => low * (high / low) ** random();

export function tint(random: Random, level: number, saturation = random() ** 3): Rgb {
  return times(3, () => level * (1 - saturation * random())) as Rgb;
}

/** The same colour, matt or under a coat. */
export function refinish(random: Random, material: Material): Material {
  return random() < 0.45
    ? { ...material, specular: 0, metallic: 0 }
    : { ...material, specular: 1, roughness: between(random, 0.12, 0.65), varnished: random() < 0.5 };
}

export function paintwork(random: Random, texturedShare: number): Material {
  if (random() < texturedShare) return refinish(random, textured(pick(random, TEXTURES), between(random, 0.2, 2)));
  return refinish(random, createMaterial({ name: 'paint', baseColor: tint(random, 0.88 * random() ** 0.35) }));
}

export function anyMaterial(random: Random, shinyShare = 0.4): Material {
  if (random() > shinyShare) return paintwork(random, 0.3);
  const shiny = { name: 'shiny', specular: 1, roughness: random() < 0.25 ? 0 : between(random, 0.08, 0.6) };
  return random() < 0.8
    ? createMaterial({ ...shiny, metallic: 1, baseColor: tint(random, random(0.4, 0.95)) })
    : createMaterial({ ...shiny, transmission: 1, baseColor: tint(random, 1), roughness: shiny.roughness / 2 });
}

export function frame(random: Random, width: number, height: number, material: Material): Model {
  const steps = times(Math.floor(random(3, 8)), (i): Vec2 => [0.012 * i + random(0, 0.01), random(0.005, 0.05)]);
  const section: Vec2[] = [[0, 0], ...steps, [steps[steps.length - 1][0] + 0.005, 0]];
  return [part(moulding(width, height, random() < 0.5 ? faceted(section) : spline(section, 24)), material)];
}

/** Each is about a metre across, and stands on the origin. */
const SHAPES: ((random: Random, material: () => Material) => Model)[] = [
  (random, material) => {
    const knots = times(7, (i): Vec2 => [random(0.04, 0.35), i / 6]);
    const flutes = Math.floor(random(0, 3)) * 8;
    const outline = spline<Vec2>([[0, 0], ...knots, [0, 1]], 60);
    return [
      part(
        lathe(outline, 64, (angle) => 1 + 0.04 * Math.cos(flutes * angle)),
        material(),
      ),
    ];
  },
  (random, material) => [part(ellipsoid(times(3, () => random(0.25, 0.5)) as Vec3, 40), material(), [0, 0.45, 0])],
  (random, material) => {
    const size = times(3, () => random(0.3, 1)) as Vec3;
    return [part(roundedBox(size, between(random, 0.01, 0.12), 4), material(), [0, size[1] / 2, 0])];
  },
  (random, material) => {
    const [rod, metal, board] = [cylinder(between(random, 0.006, 0.03), 0.5, 12), material(), material()];
    return [
      ...around([part(rod, metal, [0.22, 0, 0.22]), part(rod, metal, [0.22, 0.2, -0.25], pitch(90))], 4),
      ...times(5, (i) => part(rod, metal, [0.11 * i - 0.22, 0.5, 0.22])),
      part(roundedBox([0.55, 0.03, 0.55], 0.01, 2), board, [0, 0.5, 0]),
      part(roundedBox([0.55, 0.16, 0.03], 0.01, 2), board, [0, 0.95, 0.2]),
    ];
  },
  (random, material) => {
    const [metal, count] = [material(), Math.floor(random(6, 24))];
    const rings = times(count, (i) =>
      part(ring(0.15 + (0.2 * i) / count, 0.35 / count, 40, 8), metal, [0, i / count, 0]),
    );
    return place([...rings, part(cylinder(0.12, 1, 32, 0.3), material())], [0, 0.3, 0], roll(random(0, 90)));
  },
  (random, material) => {
    const [slat, paint] = [box([1, between(random, 0.005, 0.03), random(0.03, 0.3)]), material()];
    const [count, tilt] = [Math.floor(random(4, 20)), pitch(random(0, 50))];
    return times(count, (i) => part(slat, paint, [0, (i + 0.5) / count, 0], tilt));
  },
  (random, material) => [part(curtain(1, 1.2, Math.floor(random(5, 14)), 90, random(0, 99)), material())],
  (random, material) => {
    const [leaf, green] = [ellipsoid([0.05, 0.002, 0.015], 6), material()];
    const spot = (): Vec3 => [random(-0.3, 0.3), random(0.1, 0.9), random(-0.3, 0.3)];
    return times(400, () => part(leaf, green, spot(), turn(random(0, 360)), roll(random(-50, 50))));
  },
];

export const anyProp = (random: Random, shinyShare?: number): Model =>
  place(
    pick(random, SHAPES)(random, () => anyMaterial(random, shinyShare)),
    [0, 0, 0],
    turn(random(0, 360)),
  );
