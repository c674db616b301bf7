import type { Material } from '../../scene/material.ts';
import type { Vec3 } from '../../scene/math.ts';
import { box, roundedBox, sheet } from '../kit/boxes.ts';
import { roundCloth } from '../kit/cloth.ts';
import { faceted, path, profile, spline, spread, times } from '../kit/curves.ts';
import { merge } from '../kit/loft.ts';
import { brass } from '../kit/materials.ts';
import { around, block, type Model, mirrored, part, pitch, place, turn } from '../kit/model.ts';
import { mix } from '../kit/random.ts';
import { cylinder, lathe, ring, tube } from '../kit/round.ts';
import { panels } from './joinery.ts';

export const TABLE_HEIGHT = 0.75;

/** Strands of cane across a disc, rising and dipping through the strands that cross them. */
function caneStrands(radius: number) {
  const spacing = 0.014;
  const reach = Math.floor(radius / spacing - 0.5);
  const strands = times(2 * reach + 1, (i) => {
    const x = (i - reach) * spacing;
    const crossings = Math.round(Math.sqrt(radius ** 2 - x ** 2) / spacing);
    const points = spread(-crossings, crossings, 2 * crossings + 1).map(
      (j): Vec3 => [x, 0.0015 * Math.cos(Math.PI * (i + j)), j * spacing],
    );
    return tube(points, 0.004, 4);
  });
  return merge(strands);
}

/** A bistro chair of steam-bent rods with a woven seat. */
export function bentwoodChair(timber: Material, cane: Material): Model {
  const hoop = (half: string, radius: number) => {
    const right = path(half);
    const left = right.map(([x, y, z]): Vec3 => [-x, y, z]).reverse();
    return part(tube(spline([...right, ...left.slice(1)], 80), radius, 12), timber);
  };
  const frontLeg = tube(spline(path('.185 0 .19, .155 .2 .15, .145 .45 .135'), 10), (t) => mix(0.011, 0.017, t), 10);
  const strands = caneStrands(0.19);
  return [
    hoop('.18 0 -.24, .155 .25 -.165, .155 .46 -.155, .195 .68 -.2, .15 .85 -.245, 0 .91 -.265', 0.014),
    hoop('.06 .45 -.19, .075 .58 -.205, .11 .72 -.225, .08 .81 -.245, 0 .835 -.255', 0.01),
    ...mirrored([part(frontLeg, timber)]),
    part(ring(0.2, 0.021, 48, 10), timber, [0, 0.45, 0]),
    part(ring(0.205, 0.009, 48, 8), timber, [0, 0.27, 0]),
    part(strands, cane, [0, 0.458, 0]),
    part(strands, cane, [0, 0.458, 0], turn(90), pitch(180)),
  ];
}

/** A round table on a cast-iron pedestal, under a cloth. */
export function teaTable(iron: Material, cloth: Material, seed: number): Model {
  const stem = spline(profile('0 .14, .05 .17, .03 .24, .052 .33, .028 .45, .024 .62, .06 .7, 0 .72'), 30);
  const foot = tube(spline(path('0 .26 .03, 0 .22 .12, 0 .08 .2, 0 .016 .3, 0 .04 .35, 0 .065 .32'), 24), 0.016, 8);
  return [
    part(lathe(stem, 24), iron),
    ...around([part(foot, iron)], 3),
    part(cylinder(0.485, 0.025, 48), iron, [0, TABLE_HEIGHT - 0.035, 0]),
    part(roundCloth(0.49, 0.22, 180, 14, seed), cloth, [0, TABLE_HEIGHT, 0]),
  ];
}

/** A fluted shade that hangs from the origin. Its light is one hexagon, in the mouth. */
export function pendant(drop: number, shade: Material, light: Material): Model {
  const dome = spline(profile('.2 0, .19 .05, .14 .12, .06 .16, .03 .19, 0 .2'), 14);
  const gilt = brass();
  return [
    part(
      lathe(dome, 96, (angle) => 1 + 0.015 * Math.cos(24 * angle)),
      shade,
      [0, -drop, 0],
    ),
    part(ring(0.2, 0.007, 48, 6), gilt, [0, -drop, 0]),
    part(cylinder(0.006, drop - 0.19, 8), gilt, [0, 0.19 - drop, 0]),
    part(cylinder(0.03, 0.05, 20, 0.07), gilt, [0, -0.04, 0]),
    part(lathe(profile('0 0, .15 0'), 6), light, [0, -drop - 0.002, 0]),
  ];
}

/** A bowl on a bracket that washes the wall at z = 0 from below. Its light is one square. */
export function sconce(shade: Material, light: Material): Model {
  const bowl = spline(profile('0 0, .07 .015, .13 .06, .15 .11'), 10);
  const gilt = brass();
  return [
    part(
      lathe(bowl, 64, (angle) => 1 + 0.03 * Math.cos(16 * angle)),
      shade,
      [0, 0, 0.27],
    ),
    part(tube(spline(path('0 -.1 0, 0 -.17 .1, 0 -.12 .24, 0 .005 .27'), 14), 0.008, 8), gilt),
    part(cylinder(0.05, 0.02, 20, 0.035), gilt, [0, -0.1, -0.002], pitch(90)),
    part(sheet(0.17, 0.17), light, [0, 0.1, 0.27], pitch(-90)),
  ];
}

/** A reeded serving counter, one metre high. */
export function counter(length: number, paint: Material, top: Material): Model {
  const reed = cylinder(0.024, 0.87, 10);
  return [
    block([-length / 2, -0.01, -0.3], [length / 2, 0.97, 0.3], paint),
    ...spread(0.03 - length / 2, length / 2 - 0.03, Math.round(length / 0.052)).map((x) =>
      part(reed, paint, [x, 0.09, 0.3]),
    ),
    part(box([length + 0.02, 0.11, 0.66]), brass(), [0, 0.04, 0]),
    part(roundedBox([length + 0.12, 0.05, 0.76], 0.02, 2), top, [0, 0.975, 0]),
  ];
}

/** A painted dado with a rail, on the wall at z = 0. */
export function wainscot(length: number, height: number, paint: Material): Model {
  return [
    block([-length / 2, -0.01, -0.01], [length / 2, height, 0.012], paint),
    part(roundedBox([length + 0.02, 0.05, 0.08], 0.015), paint, [0, height, 0]),
    ...place(panels(length, 0.26, height - 0.13, Math.round(length / 0.7), paint), [0, 0, 0.012]),
  ];
}

export function samovar(): Model {
  const body = profile('0 0, .11 0, .1 .03, .04 .07, .06 .12, .15 .22, .16 .38, .11 .44, .04 .48, .05 .54, 0 .56');
  const handle = tube(spline(path('.15 .36 0, .22 .39 0, .23 .3 0, .15 .26 0'), 14), 0.009, 8);
  const tap = lathe(faceted(profile('0 0, .015 0, .012 .1, .02 .1, .02 .13, 0 .13')), 12);
  const gilt = brass();
  return [
    part(lathe(spline(body, 50), 48), gilt),
    ...mirrored([part(handle, gilt)]),
    part(tap, gilt, [0, 0.18, 0.1], pitch(90)),
  ];
}
