import type { Material } from '../../scene/material.ts';
import type { Vec3 } from '../../scene/math.ts';
import { box, roundedBox } from '../kit/boxes.ts';
import { curtain } from '../kit/cloth.ts';
import { profile, spline, spread, TAU, times } from '../kit/curves.ts';
import { surface } from '../kit/loft.ts';
import { matte } from '../kit/materials.ts';
import { around, block, type Model, mirrored, part, pitch, place } from '../kit/model.ts';
import { createRandom, mix, pick } from '../kit/random.ts';
import { cylinder, ellipsoid, lathe, ring } from '../kit/round.ts';
import { legs } from './joinery.ts';

export type Finishes = Record<'timber' | 'lacquer' | 'plaster' | 'tiles' | 'stone', Material>;

/** A hipped roof of ribbed tiles over rafters. It sags toward the eaves and lifts at the corners. */
function sweptRoof(eaves: number, top: number, rise: number, { tiles, lacquer }: Finishes): Model {
  const ribs = Math.round(eaves * 6);
  const slope = (u: number, v: number, lift: number): Vec3 => {
    const half = mix(eaves, top, v);
    const corner = 0.12 * eaves * Math.abs(2 * u - 1) ** 3 * (1 - v) ** 2;
    return [(2 * u - 1) * half, rise * v ** 1.6 + corner + lift, half];
  };
  const rafter = box([0.08, 0.1, 1.2]);
  const side = [
    part(
      surface(4 * ribs, 6, (u, v) => slope(u, v, 0.12 + 0.035 * Math.cos(TAU * ribs * u))),
      tiles,
    ),
    part(
      surface(16, 6, (u, v) => slope(1 - u, v, 0)),
      lacquer,
    ),
    ...spread(0.1, 0.9, ribs).map((u) => part(rafter, lacquer, slope(u, 0.6 / (eaves - top), -0.08), pitch(8))),
  ];
  return around(side, 4);
}

function lattice(width: number, height: number, timber: Material): Model {
  const [slat, rail] = [box([0.035, height, 0.04]), box([width + 0.1, 0.06, 0.07])];
  return [
    ...spread(-width / 2, width / 2, Math.round(width / 0.14)).map((x) => part(slat, timber, [x, height / 2, 0])),
    ...[0, 0.7, 1].map((y) => part(rail, timber, [0, y * height, 0])),
  ];
}

export const HOUSE_WIDTH = 6;

/** A two-storey timber shop with a balcony. Its front is z = 0. */
export function townHouse(finishes: Finishes, banner: Material): Model {
  const { timber, lacquer, plaster, stone } = finishes;
  const half = HOUSE_WIDTH / 2 - 0.3;
  const flap = curtain(0.5, 0.7, 1, 3, 1);
  const screen = lattice(1.5, 1.4, timber);
  const side = [
    ...[0.9, half].map((x) => part(box([0.18, 5.9, 0.18]), timber, [x, 2.9, 0])),
    part(cylinder(0.09, 2.95, 12), lacquer, [half - 0.05, 0, 1]),
    ...[0.85, 3.95].flatMap((y) => place(screen, [1.8, y, 0.06])),
  ];
  return [
    block([-half, -0.04, -2 * half], [half, 5.8, 0], plaster),
    part(roundedBox([2 * half + 0.3, 0.3, 1.5], 0.03), stone, [0, 0.02, 0.5]),
    block([-half - 0.1, 2.9, -0.05], [half + 0.1, 3.08, 1.15], timber),
    block([-0.82, 0.1, -0.05], [0.82, 2.4, 0.03], timber),
    ...mirrored(side),
    ...place(lattice(2 * half, 0.85, lacquer), [0, 3.1, 1.08]),
    ...[-0.52, 0, 0.52].map((x) => part(flap, banner, [x, 2.5, 0.2])),
    ...place(sweptRoof(half + 1, 0, 2, finishes), [0, 5.5, -half]),
  ];
}

/** The half-width of each of a pagoda's roofs, and the height of its eaves. */
export const PAGODA_ROOFS = times(5, (storey) => ({ half: 5.4 - 0.6 * storey, y: 4.6 + 3.1 * storey }));

export function pagoda(finishes: Finishes): Model {
  const { timber, lacquer, plaster, stone } = finishes;
  const storeys = PAGODA_ROOFS.flatMap(({ half, y }, storey) => {
    const [core, floor] = [half - 2.2, storey ? y - 2.8 : 0];
    const post = cylinder(0.16, y + 0.45 - floor, 10);
    const face = [
      ...spread(-core, core / 3, 3).map((x) => part(post, lacquer, [x, floor, core])),
      ...place(lattice(2 * core + 1, 0.7, lacquer), [0, floor + 0.75, core + 0.65]),
      block([-core / 4, floor + 0.5, core - 0.1], [core / 4, y - 0.5, core + 0.05], timber),
    ];
    const last = storey === PAGODA_ROOFS.length - 1;
    return [
      block([-core, floor, -core], [core, y + 0.5, core], plaster),
      ...around(face, 4),
      ...place(sweptRoof(half, last ? 0 : core - 0.7, last ? 2 : 1.3, finishes), [0, y, 0]),
    ];
  });
  return [
    ...times(4, (i) => part(roundedBox([11 - 0.8 * i, 0.22, 11 - 0.8 * i], 0.02), stone, [0, 0.08 + 0.19 * i, 0])),
    ...storeys,
    part(cylinder(0.12, 4, 8, 0.03), timber, [0, 18.8, 0]),
    ...times(6, (i) => part(ring(0.42 - 0.05 * i, 0.06, 16, 6), timber, [0, 19.8 + 0.38 * i, 0])),
  ];
}

/** A market table of fruit in baskets, under a striped awning. */
export function stall(timber: Material, stripe: Material, seed: number): Model {
  const random = createRandom(seed);
  const [canvas, wicker] = [matte('canvas', 0xe6dcc6), matte('wicker', 0xb8935a)];
  const basket = lathe(spline(profile('0 0, .16 .01, .24 .1, .25 .14, .22 .11, 0 .05'), 12), 20);
  const fruit = ellipsoid([0.055, 0.052, 0.055], 10);
  const baskets = times(8, (i) => {
    const peel = matte('fruit', pick(random, [0xe08a2b, 0xb8352c, 0x9db548, 0xe6c44a]));
    const heap = times(16, (j) => {
      const reach = 0.045 * Math.sqrt(j);
      return part(fruit, peel, [reach * Math.cos(2.4 * j), 0.24 - 0.6 * reach, reach * Math.sin(2.4 * j)]);
    });
    return place([part(basket, wicker), ...heap], [0.54 * (i % 4) - 0.81, 0.85, i < 4 ? -0.27 : 0.27]);
  });
  const strip = surface(4, 10, (u, v) => {
    const hem = v === 0 ? 0.12 + 0.07 * Math.sin(Math.PI * u) : 0;
    return [0.26 * (u - 0.5), 2.3 + 0.45 * v * v - hem, 0.85 - 1.7 * Math.max(0, v - 0.1)];
  });
  return [
    part(roundedBox([2.3, 0.06, 1.15], 0.01), timber, [0, 0.82, 0]),
    ...mirrored([
      part(cylinder(0.035, 2.3, 8), timber, [1.1, 0, 0.53]),
      part(cylinder(0.035, 2.64, 8), timber, [1.1, 0, -0.53]),
    ]),
    ...spread(-1.17, 1.17, 10).map((x, i) => part(strip, i % 2 ? canvas : stripe, [x, 0, 0])),
    ...baskets.flat(),
  ];
}

/** A table for noodles, with bowls and four stools. */
export function streetTable({ timber, lacquer, plaster }: Finishes): Model {
  const stool = [part(cylinder(0.17, 0.04, 20), lacquer, [0, 0.42, 0]), ...legs(0.2, 0.42, 0.2, timber)];
  const bowl = lathe(spline(profile('0 0, .04 0, .075 .03, .09 .07, .07 .035, 0 .015'), 12), 20);
  return [
    part(roundedBox([0.9, 0.05, 0.9], 0.012), timber, [0, 0.72, 0]),
    ...legs(0.74, 0.7, 0.74, timber),
    ...around([...place(stool, [0, 0, 0.72]), part(bowl, plaster, [0, 0.745, 0.28])], 4),
  ];
}

/** Where a lantern hangs from `lanternPost`. */
export const POST_HOOK: Vec3 = [0.55, 2.3, 0];

export function lanternPost({ timber, stone }: Finishes): Model {
  const [reach, height] = POST_HOOK;
  return [
    part(cylinder(0.17, 0.16, 16, 0.12), stone),
    part(cylinder(0.035, height + 0.2, 10), timber),
    block([-0.1, height, -0.02], [reach + 0.08, height + 0.05, 0.02], timber),
  ];
}
