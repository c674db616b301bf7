import type { Material } from '../../scene/material.ts';
import type { Vec3 } from '../../scene/math.ts';
import { path, profile, spline, spread, TAU } from '../kit/curves.ts';
import { surface } from '../kit/loft.ts';
import { type Model, mirrored, part } from '../kit/model.ts';
import { cylinder, lathe, tube } from '../kit/round.ts';

/** A gadrooned two-handled jar, a metre tall. */
export function amphora(clay: Material): Model {
  const body = profile('0 0, .14 .01, .07 .08, .18 .28, .28 .55, .22 .72, .09 .8, .09 .93, .14 1, .07 .95, 0 .85');
  const gadroons = (angle: number, y: number): number =>
    1 + (y > 0.1 && y < 0.52 ? 0.05 * Math.abs(Math.sin(12 * angle)) : 0);
  const handle = tube(spline(path('.08 .9 0, .2 .95 0, .26 .85 0, .22 .7 0'), 20), 0.018, 8);
  return [part(lathe(spline(body, 50), 120, gadroons), clay), ...mirrored([part(handle, clay)])];
}

/** A ribbed shell that coils in a logarithmic spiral, upright on a stand. */
export function ammonite(stone: Material, stand: Material): Model {
  const turns = 3.2;
  const shell = surface(20, 520, (u, v) => {
    const angle = TAU * turns * (v - 1);
    const coil = 0.36 * Math.exp(0.105 * angle);
    const girth = v === 1 ? 0 : 0.35 * coil * (1 + 0.07 * Math.cos(30 * angle));
    const reach = coil + girth * Math.cos(TAU * u);
    return [reach * Math.cos(angle), reach * Math.sin(angle), -0.8 * girth * Math.sin(TAU * u)];
  });
  return [part(shell, stone, [0, 0.52, 0]), part(cylinder(0.16, 0.14, 24, 0.03), stand)];
}

/** A torus knot whose rope swells and thins, upright on a stand. */
export function knot(windings: number, metal: Material, stand: Material): Model {
  const points = spread(0, TAU, 301).map((angle): Vec3 => {
    const reach = 0.29 + 0.13 * Math.cos(windings * angle);
    return [reach * Math.sin(2 * angle), 0.56 - reach * Math.cos(2 * angle), 0.14 * Math.sin(windings * angle)];
  });
  const rope = tube(points, (t) => 0.055 + 0.018 * Math.cos(TAU * windings * t), 16);
  return [part(rope, metal), part(cylinder(0.16, 0.1, 24, 0.05), stand)];
}
