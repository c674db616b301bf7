import type { Material } from '../../scene/material.ts';
import { roundedBox } from '../kit/boxes.ts';
import { type Drape, drape, pillow } from '../kit/cloth.ts';
import { path, profile, spline, spread } from '../kit/curves.ts';
import { type Model, mirrored, part, pitch, place, roll, turn } from '../kit/model.ts';
import { lathe, tube } from '../kit/round.ts';
import { legs } from './joinery.ts';

export type Bedding = Record<'timber' | 'headboard' | 'sheets' | 'duvet' | 'blanket' | 'cushions', Material>;

/** A made double bed. Its head is at z = 0. */
export function bed({ timber, headboard, sheets, duvet, blanket, cushions }: Bedding): Model {
  const top: Omit<Drape, 'from' | 'to'> = { halfWidth: 0.76, foot: 2.06, radius: 0.1, overhang: 0.36, cell: 0.025 };
  const channel = roundedBox([0.2, 0.95, 0.11], 0.045, 2);
  const sleeping = pillow([0.74, 0.5, 0.22], 20, 1);
  const frame = [
    ...place(legs(1.5, 0.16, 1.9, timber), [0, 0, 1.1]),
    part(roundedBox([1.68, 0.15, 2.1], 0.015), timber, [0, 0.23, 1.1]),
    ...spread(-0.8, 0.8, 9).map((x) => part(channel, headboard, [x, 0.75, 0.075])),
  ];
  const pillows = [
    part(sleeping, sheets, [0.39, 0.78, 0.25], pitch(-20)),
    part(sleeping, duvet, [0.41, 0.73, 0.44], pitch(-42), roll(182)),
  ];
  return [
    ...frame,
    part(roundedBox([1.6, 0.27, 2], 0.07, 3), sheets, [0, 0.42, 1.12]),
    part(drape({ ...top, from: 0.86, to: 2.42 }, 0.02), duvet, [0, 0.57, 0]),
    part(drape({ ...top, from: 0.78, to: 1.14, overhang: 0.33 }, 0.045), sheets, [0, 0.57, 0]),
    part(drape({ ...top, from: 1.42, to: 2.02, overhang: 0.46 }, 0.04), blanket, [0, 0.57, 0]),
    ...mirrored(pillows),
    part(pillow([0.44, 0.42, 0.17], 18, 2), cushions, [-0.2, 0.75, 0.64], turn(8), pitch(-30)),
    part(pillow([0.48, 0.33, 0.16], 18, 3), blanket, [0.22, 0.72, 0.68], turn(-10), pitch(-32)),
  ];
}

/** A low chair with a wooden frame and loose cushions. */
export function armchair(timber: Material, cloth: Material, cushion: Material): Model {
  const arm = spline(
    path('.33 0 .34, .33 .3 .31, .33 .52 .27, .33 .57 .16, .33 .54 -.15, .33 .46 -.29, .33 0 -.42'),
    30,
  );
  return [
    ...mirrored([part(tube(arm, 0.02, 8), timber)]),
    part(roundedBox([0.66, 0.04, 0.64], 0.012), timber, [0, 0.27, 0], pitch(-5)),
    part(roundedBox([0.65, 0.56, 0.03], 0.012), timber, [0, 0.53, -0.36], pitch(-16)),
    part(roundedBox([0.6, 0.14, 0.62], 0.055, 3), cloth, [0, 0.355, 0.03], pitch(-5)),
    part(roundedBox([0.59, 0.52, 0.13], 0.055, 3), cloth, [0, 0.63, -0.31], pitch(-16)),
    part(pillow([0.4, 0.34, 0.14], 16, 4), cushion, [0.02, 0.58, -0.15], pitch(-22), roll(5)),
  ];
}

/** A bench whose seat is stitched into rolls. */
export function bench(length: number, timber: Material, cloth: Material): Model {
  const rolls = Math.round(length / 0.16);
  const step = length / rolls;
  const pad = roundedBox([step + 0.012, 0.09, 0.4], 0.035, 2);
  return [
    ...legs(length - 0.12, 0.32, 0.28, timber),
    part(roundedBox([length, 0.045, 0.38], 0.01), timber, [0, 0.34, 0]),
    ...spread((step - length) / 2, (length - step) / 2, rolls).map((x) => part(pad, cloth, [x, 0.4, 0])),
  ];
}

/** A round floor cushion of chunky knitting. */
export function pouf(wool: Material): Model {
  const outline = spline(profile('0 0, .17 .005, .26 .08, .275 .18, .24 .29, .13 .34, 0 .33'), 27);
  const stitches = (angle: number, y: number): number =>
    1 + 0.05 * Math.abs(Math.sin(10 * angle)) * (1 + 0.3 * Math.sin(110 * y));
  return [part(lathe(outline, 120, stitches), wool)];
}
