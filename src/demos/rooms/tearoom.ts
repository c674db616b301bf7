import type { Material } from '../../scene/material.ts';
import { createScene, type Scene } from '../../scene/scene.ts';
import {
  bentwoodChair,
  counter,
  pendant,
  samovar,
  sconce,
  TABLE_HEIGHT,
  teaTable,
  wainscot,
} from '../furniture/cafe.ts';
import { enclose, roomTrim, slab, WALL_THICKNESS, wall } from '../furniture/joinery.ts';
import { rosette } from '../furniture/masonry.ts';
import { framedPicture } from '../furniture/ornaments.ts';
import { palm, posy, trailingPlant } from '../furniture/plants.ts';
import { cakeStand, placeSetting, teaCaddy, teapot } from '../furniture/tableware.ts';
import { extrude, moulding, roundedBox } from '../kit/boxes.ts';
import { arch, faceted, profile, spread, times } from '../kit/curves.ts';
import { brass, glazed, glowing, matte, textured } from '../kit/materials.ts';
import { block, camera, type Model, part, pitch, place, resize, turn } from '../kit/model.ts';
import { createRandom, pick } from '../kit/random.ts';
import { chequer, landscape } from '../kit/textures.ts';

const [WIDTH, DEPTH, HEIGHT] = [9.4, 12.4, 3.7];
const DADO = 1.15;

/** Fourteen tables in staggered rows, as (x, z). Each has a lamp above it. */
const TABLES = [
  ...[3.3, -0.9].flatMap((z) => [-3.3, -1.1, 1.1, 3.3].map((x) => [x, z])),
  ...[1.2, -3].flatMap((z) => [-2.3, 0, 2.3].map((x) => [x, z])),
];

function createPalette() {
  return {
    plaster: matte('plaster', 0xe6cdb8),
    ivory: matte('ivory paint', 0xe9e2d3),
    teal: matte('teal paint', 0x3d6b68),
    china: glazed('china', 0xebe7dd),
    blueChina: glazed('blue china', 0x7fa9b8),
    cloth: matte('tablecloth', 0xe6e1d8),
    rose: matte('rose', 0xd9808a),
    clay: matte('clay', 0xb06e4e),
    iron: matte('cast iron', 0x33363a),
    beech: glazed('stained beech', 0x5c3520, 0.45),
    cane: matte('cane', 0xd0ac6e),
  };
}
type Palette = ReturnType<typeof createPalette>;

function laidTables({ china, blueChina, cloth, rose, iron, beech, cane }: Palette): Model {
  const random = createRandom(7);
  const [chair, setting, cakes] = [bentwoodChair(beech, cane), placeSetting(china, rose), cakeStand(china)];
  const tables = times(3, (seed) => teaTable(iron, cloth, seed));
  const posies = [rose, matte('primrose', 0xeccb6e)].map((petals, seed) => posy(china, petals, 5, seed));
  const pot = teapot(blueChina);
  return TABLES.flatMap(([x, z]) => {
    const seats = times(4, (i) => {
      const seat = [
        ...place(chair, [random(-0.04, 0.04), 0, random(0.66, 0.78)], turn(180 + random(-14, 14))),
        ...place(setting, [-0.03, TABLE_HEIGHT, 0.37]),
      ];
      return place(seat, [0, 0, 0], turn(90 * i));
    });
    const centrepiece = [
      ...place(cakes, [-0.1, 0, -0.07]),
      ...place(pot, [0.05, 0, 0.15], turn(random(-20, 20))),
      ...place(pick(random, posies), [0.14, 0, -0.08]),
    ];
    const top = place(centrepiece, [0, TABLE_HEIGHT, 0], turn(random(0, 360)));
    return place([...pick(random, tables), ...seats.flat(), ...top], [x, 0, z], turn(45 + random(-12, 12)));
  });
}

/** Three arched alcoves of caddies and teapots, behind the counter. */
function shopWall({ plaster, ivory, teal, china, blueChina, clay }: Palette): Model {
  const random = createRandom(3);
  const caddies = [0x9c3b32, 0x2c4a44, 0xcf9f45, 0x2b2f38].map((hex) => teaCaddy(matte('enamel', hex)));
  const pots = [china, blueChina].map(teapot);
  const board = roundedBox([1.86, 0.03, 0.27], 0.006);
  const bracket = roundedBox([0.24, 0.04, 0.36], 0.01);
  const centres = [-2.3, 0, 2.3];
  const alcove = (): Model => [
    block([-1, 0.5, -0.3], [1, 3.3, -0.22], teal),
    part(extrude(arch(0, 0.84, 2.04, 3.22), 0.06, [arch(0, 0.96, 1.78, 3.09)]), ivory, [0, 0, 0.045]),
    ...[1.3, 1.68, 2.06, 2.44].flatMap((y, level) => [
      part(board, ivory, [0, y - 0.015, -0.1]),
      ...(level % 2
        ? spread(-0.72, 0.72, 9).flatMap((x) => place(pick(random, caddies), [x, y, -0.08]))
        : spread(-0.66, 0.66, 5).flatMap((x) => place(pick(random, pots), [x, y, -0.08]))),
    ]),
  ];
  return [
    ...wall(
      WIDTH,
      HEIGHT,
      plaster,
      centres.map((x) => arch(x, 0.95, 1.8, 3.1)),
    ),
    ...centres.flatMap((x) => place(alcove(), [x, 0, 0])),
    ...[-3.45, -1.15, 1.15, 3.45].flatMap((x, seed) => [
      part(bracket, ivory, [x, 2.88, 0.06]),
      ...place(trailingPlant(clay, seed), [x, 2.9, 0.15], resize(1.5)),
    ]),
    ...wainscot(WIDTH, 0.8, teal),
  ];
}

/** Pilasters with sconces, and a painting in each bay. */
function pictureWall({ plaster, ivory, teal }: Palette, light: Material, seed: number): Model {
  const pilaster = [
    block([-0.2, -0.02, -0.02], [0.2, HEIGHT + 0.02, 0.07], ivory),
    ...[0.09, 3.3].map((y) => part(roundedBox([0.48, 0.2, 0.22], 0.02), ivory, [0, y, 0])),
    ...place(sconce(ivory, light), [0, 2.2, 0.07]),
  ];
  const lands = [0x39564c, 0x8a4a38, 0x34495e];
  return [
    ...wall(DEPTH, HEIGHT, plaster),
    ...wainscot(DEPTH, DADO, teal),
    ...spread(-3.75, 3.75, 4).flatMap((x) => place(pilaster, [x, 0, 0])),
    ...spread(-5, 5, 5).flatMap((x, i) => {
      const picture = landscape(0xe3d8bd, lands[i % 3], 0xdd9a50, seed + i);
      return place(framedPicture(picture, 1.15, 1.15, brass()), [x, 2.15, 0]);
    }),
  ];
}

function cofferedCeiling({ ivory }: Palette): Model {
  const section = faceted(profile('0 .13, .11 .13, .11 .09, .15 .07, .17 .03, .22 .02, .22 -.01'));
  const coffer = [
    part(moulding(WIDTH / 4, 2.5, section), ivory, [0, 0, 0], pitch(90)),
    ...place(rosette(ivory), [0, 0, 0], resize(0.42)),
  ];
  const coffers = spread(-1.5, 1.5, 4).flatMap((column) =>
    spread(-5, 5, 5).flatMap((z) => place(coffer, [(column * WIDTH) / 4, HEIGHT, z])),
  );
  return [...slab(WIDTH, DEPTH, HEIGHT, ivory), ...coffers];
}

/** A tea room after dark, lit by sixteen pendants and eight sconces. */
export function tearoom(): Scene {
  const palette = createPalette();
  const { plaster, ivory, teal, china, clay } = palette;
  const uplight = glowing('sconce', 0xffe4c2, 70);
  const lamp = pendant(1.2, teal, glowing('pendant', 0xfff0dc, 55));
  const cakes = cakeStand(china);
  const serving = [
    ...counter(5.2, teal, ivory),
    ...place(samovar(), [-1.9, 1, 0]),
    ...spread(-1.1, 2.1, 6).flatMap((x) => place(cakes, [x, 1, 0.05], resize(1.25))),
  ];
  const walls = {
    back: shopWall(palette),
    left: pictureWall(palette, uplight, 20),
    right: pictureWall(palette, uplight, 40),
    front: [...wall(WIDTH, HEIGHT, plaster), ...wainscot(WIDTH, DADO, teal)],
  };
  const plant = palm(clay, 1);
  return createScene({
    instances: [
      ...enclose(WIDTH, DEPTH, walls),
      ...slab(WIDTH, DEPTH, -WALL_THICKNESS, textured(chequer(0xe0d7c5, 0x7c8a80), 1.7, 0xffffff, 45)),
      ...cofferedCeiling(palette),
      ...roomTrim(WIDTH, DEPTH, HEIGHT - 0.1, ivory),
      ...laidTables(palette),
      ...place(serving, [0, 0, -4.85]),
      ...[-1, 1].flatMap((side) => place(plant, [3.75 * side, 0, -5.1], resize(1.15))),
      ...[-1, 1].flatMap((side) => place(plant, [3.9 * side, 0, 1.2], turn(70))),
      ...[...TABLES, [-1.15, -4.85], [1.15, -4.85]].flatMap(([x, z]) => place(lamp, [x, HEIGHT, z])),
    ],
    cameras: [camera('entrance', [2.15, 1.5, 5.25], [-0.9, 1.15, -2], 50)],
    size: { width: 1024, height: 768 },
    exposure: 0.7,
  });
}
