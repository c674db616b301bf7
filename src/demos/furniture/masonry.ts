import type { Material } from '../../scene/material.ts';
import { box, extrude, roundedBox } from '../kit/boxes.ts';
import { arch, faceted, profile, spline, splineAt, spread, TAU, times, type Vec2 } from '../kit/curves.ts';
import { surface } from '../kit/loft.ts';
import { around, type Model, part, pitch, place, resize, turn } from '../kit/model.ts';
import { ellipsoid, lathe, ring } from '../kit/round.ts';

/** A fluted shaft with a moulded base and a capital of curling leaves. */
export function column(height: number, radius: number, shaft: Material, trim: Material): Model {
  const neck = height - 2.4 * radius;
  const swelling = spread(0, 1, 7).map((t): Vec2 => [radius * (1 - 0.15 * t * t), neck * t]);
  const flutes = (angle: number): number => 1 - 0.07 * Math.abs(Math.sin(10 * angle));
  const curl = profile('.86 0, .92 .5, 1.08 .95, 1.3 1.08, 1.38 .9');
  const leaf = surface(8, 12, (u, v) => {
    const [reach, y] = splineAt(curl, v);
    const angle = (u - 0.5) * (TAU / 8) * (1 - 0.75 * v ** 3);
    const ribbed = radius * (reach + 0.04 * Math.cos(3 * TAU * u));
    return [ribbed * Math.sin(angle), radius * y, ribbed * Math.cos(angle)];
  });
  const leaves = around([part(leaf, trim)], 8);
  const bell = profile('.84 0, .86 1.2, 1.15 2.05').map(([r, y]): Vec2 => [r * radius, y * radius]);
  return [
    part(roundedBox([2.9 * radius, 0.7 * radius, 2.9 * radius], 0.015), trim, [0, 0.3 * radius, 0]),
    part(ring(1.15 * radius, 0.2 * radius, 40, 8), trim, [0, 0.8 * radius, 0]),
    part(ring(1.03 * radius, 0.13 * radius, 40, 8), trim, [0, 1.1 * radius, 0]),
    part(lathe(swelling, 160, flutes), shaft),
    part(ring(0.86 * radius, 0.09 * radius, 32, 6), trim, [0, neck, 0]),
    part(lathe(spline(bell, 6), 24), trim, [0, neck, 0]),
    ...place(leaves, [0, neck, 0]),
    ...place(leaves, [0, neck + 0.85 * radius, 0], turn(22.5)),
    part(roundedBox([2.7 * radius, 0.45 * radius, 2.7 * radius], 0.015), trim, [0, height - 0.2 * radius, 0]),
  ];
}

/** One bay of an arcade, centred on z = 0, from the top of its columns up. The arch has stones of two colours. */
export function archBay(width: number, height: number, depth: number, stone: Material, accent: Material): Model {
  const radius = width / 2 - 0.28;
  const soffit = arch(0, -radius, 2 * radius, radius, 26)
    .slice(2)
    .reverse();
  const outline: Vec2[] = [[-width / 2, 0], ...soffit, [width / 2, 0], [width / 2, height], [-width / 2, height]];
  const count = 13;
  const wedges = spread(0, count - 1, count).map((i) => {
    const angles = spread((Math.PI * (i + 0.02)) / count, (Math.PI * (i + 0.98)) / count, 3);
    const arc = (r: number): Vec2[] => angles.map((angle) => [r * Math.cos(angle), r * Math.sin(angle)]);
    const wedge = extrude([...arc(radius + 0.26), ...arc(radius - 0.02).reverse()], depth + 0.06);
    return part(wedge, i % 2 ? stone : accent, [0, 0, depth / 2 + 0.03]);
  });
  return [part(extrude(outline, depth), stone, [0, 0, depth / 2]), ...wedges];
}

/** Runs along X, about a metre high. */
export function balustrade(length: number, stone: Material): Model {
  const outline = profile('.06 .08, .035 .16, .075 .3, .055 .45, .03 .66, .05 .74, .035 .8, .06 .88');
  const baluster = lathe(spline(outline, 24), 20);
  return [
    ...spread(0.11 - length / 2, length / 2 - 0.11, Math.round(length / 0.22)).map((x) =>
      part(baluster, stone, [x, 0, 0]),
    ),
    part(box([length, 0.1, 0.18]), stone, [0, 0.04, 0]),
    part(roundedBox([length, 0.09, 0.22], 0.02), stone, [0, 0.91, 0]),
  ];
}

/** A square pedestal with a stepped foot and cap. */
export function pedestal(width: number, height: number, stone: Material): Model {
  const steps = faceted(profile('0 0, .8 0, .8 .12, .7 .16, .7 .9, .78 .94, .78 1, 0 1'));
  const corners = steps.map(([reach, y]): Vec2 => [reach * width, y * height]);
  return [part({ ...lathe(corners, 4), normals: undefined }, stone, [0, 0, 0], turn(45))];
}

/** A plaster flower of three whorls, one unit in radius, that hangs under y = 0. */
export function rosette(plaster: Material): Model {
  const petal = surface(8, 10, (u, v) => {
    const across = 2 * u - 1;
    const fullness = Math.sin(Math.PI * v ** 1.5);
    return [0.2 * across * fullness, -0.12 * fullness * (1 - across * across) * (1 + 0.4 * Math.abs(across)), v];
  });
  const whorl = (level: number): Model =>
    around([part(petal, plaster, [0, 0, 0], turn(15 * level), pitch(14 * level), resize(0.9 - 0.24 * level))], 12);
  return [
    ...times(3, whorl).flat(),
    part(ring(0.97, 0.04, 64, 8), plaster),
    part(ellipsoid([0.13, 0.18, 0.13], 16), plaster),
  ];
}
