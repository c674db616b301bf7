import type { Material, Texture } from '../../scene/material.ts';
import { box, extrude, moulding, sheet } from '../kit/boxes.ts';
import { faceted, profile, spline, type Vec2 } from '../kit/curves.ts';
import { brass, matte, textured } from '../kit/materials.ts';
import { type Model, part, pitch, place, roll, turn } from '../kit/model.ts';
import { createRandom, pick, type Random } from '../kit/random.ts';
import { cylinder, lathe } from '../kit/round.ts';

const BINDINGS = [0x9c4f38, 0x35505c, 0xd6c7a8, 0xb98c42, 0x55634c, 0x463f3c];

/** Upright, with its spine toward +Z. */
function book(thickness: number, height: number, random: Random): Model {
  const [x, z, board] = [thickness / 2, 0.36 * height, 0.003];
  const half: Vec2[] = [
    [x - board, board - z],
    [x - board, z],
    [x, z],
    [x, -z],
  ];
  const covers = [...half, ...half.map(([across, deep]): Vec2 => [-across, deep]).reverse()].reverse();
  return [
    part(extrude(covers, height), matte('binding', pick(random, BINDINGS)), [0, height, 0], pitch(-90)),
    part(box([thickness - board, height - 0.008, 2 * z - 0.005]), matte('pages', 0xe2d9c3), [0, height / 2, -0.001]),
  ];
}

/** Books standing side by side from the origin toward +X. */
export function bookRow(length: number, seed: number): Model {
  const random = createRandom(seed);
  const row: Model = [];
  for (let x = 0; x < length - 0.03; ) {
    const thickness = random(0.02, 0.045);
    row.push(...place(book(thickness, random(0.19, 0.26), random), [x + thickness / 2, 0, random(-0.01, 0.01)]));
    x += thickness + 0.002;
  }
  return row;
}

export function bookPile(count: number, seed: number): Model {
  const random = createRandom(seed);
  const pile: Model = [];
  for (let i = 0; i < count; i++) {
    const height = 0.26 - 0.02 * i;
    const centred = place(book(0.028, height, random), [0, -height / 2, 0]);
    pile.push(...place(centred, [0, 0.014 + 0.0285 * i, 0], turn(random(-14, 14)), roll(90)));
  }
  return pile;
}

/** Centred on the origin, with its back on z = 0. */
export function framedPicture(picture: Texture, width: number, height: number, frame: Material, mount = 0): Model {
  const border = 0.012 + 0.03 * width;
  const section = faceted(profile('0 0, 0 1.1, .35 1.2, .55 .8, 1 .7, 1 0')).map(
    ([a, b]): Vec2 => [a * border, b * border],
  );
  const inner = 2 * (border + mount);
  return [
    part(moulding(width, height, section), frame),
    part(sheet(width - border, height - border), matte('mount', 0xe9e5da), [0, 0, 0.006]),
    part(sheet(width - inner, height - inner), textured(picture), [0, 0, 0.009]),
  ];
}

export function tableLamp(base: Material, shade: Material): Model {
  const body = spline(profile('0 0, .055 .003, .095 .07, .09 .16, .035 .235, .026 .27, 0 .275'), 18);
  const pleats = (angle: number): number => 1 + 0.022 * Math.cos(32 * angle);
  return [
    part(lathe(body, 24), base),
    part(cylinder(0.008, 0.14, 8), brass(), [0, 0.27, 0]),
    part(lathe(profile('.185 .32, .105 .53'), 128, pleats), shade),
  ];
}

/** A narrow-necked jar, one unit tall. */
export function bottleVase(material: Material, sides: number): Model {
  const outline = profile('0 0, .17 .01, .3 .25, .27 .52, .1 .74, .08 .92, .11 1, .06 .93, 0 .8');
  return [part(lathe(spline(outline, sides), sides), material)];
}
