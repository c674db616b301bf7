import type { Material } from '../../scene/material.ts';
import { createScene, type Scene } from '../../scene/scene.ts';
import {
  casement,
  chest,
  curtains,
  enclose,
  panels,
  roomTrim,
  slab,
  WALL_THICKNESS,
  wall,
} from '../furniture/joinery.ts';
import { bookPile, bookRow, bottleVase, framedPicture, tableLamp } from '../furniture/ornaments.ts';
import { figTree, posy, trailingPlant } from '../furniture/plants.ts';
import { armchair, bed, bench, pouf } from '../furniture/upholstery.ts';
import { roundedBox, sheet } from '../kit/boxes.ts';
import { faceted, path, profile, rectangle, spline, spread } from '../kit/curves.ts';
import { brass, glazed, matte, textured } from '../kit/materials.ts';
import { around, camera, type Model, mirrored, part, pitch, place, resize, roll, turn } from '../kit/model.ts';
import { createRandom } from '../kit/random.ts';
import { cylinder, lathe, tube } from '../kit/round.ts';
import { paintedSky } from '../kit/sky.ts';
import { herringbone, landscape, linen, trellis, wood } from '../kit/textures.ts';

const [WIDTH, DEPTH, HEIGHT] = [5, 5.4, 2.85];

function createPalette() {
  const weave = linen();
  const cloth = (name: string, hex: number): Material => ({ ...textured(weave, 0.2, hex), name });
  return {
    plaster: matte('plaster', 0xe4ded2),
    paintwork: matte('paintwork', 0xebe8e0),
    sage: matte('sage paint', 0x7f978a),
    timber: textured(wood('walnut', 0x8a5e3e), 0.8),
    oak: textured(wood('oak', 0xc49f72), 0.8),
    china: glazed('china', 0xe6e0d2),
    clay: matte('clay', 0xb9724f),
    headboard: cloth('oatmeal linen', 0xd3c2a8),
    sheets: matte('sheets', 0xece9e3),
    duvet: cloth('duvet', 0xe9e4dc),
    blanket: cloth('rust wool', 0xbd6742),
    cushions: cloth('ochre linen', 0xd7a84e),
    slate: cloth('slate wool', 0x58707f),
  };
}
type Palette = ReturnType<typeof createPalette>;

function windowWall({ plaster, paintwork, duvet }: Palette): Model {
  const [centre, width, sill, head] = [0.55, 2.3, 0.72, 2.45];
  const rib = roundedBox([0.04, 0.46, 0.09], 0.019);
  const radiator = [
    ...spread(-0.55, 0.55, 20).map((x) => part(rib, paintwork, [x, 0.39, 0])),
    ...[0.21, 0.57].map((y) => part(cylinder(0.016, 1.18, 8), paintwork, [0.59, y, 0], roll(90))),
    ...[-0.58, 0.58].map((x) => part(cylinder(0.009, 0.21, 8), paintwork, [x, 0, 0])),
  ];
  return [
    ...wall(DEPTH, HEIGHT, plaster, [rectangle(centre - width / 2, sill, centre + width / 2, head)]),
    ...place(casement(width, head - sill, 3, 3, paintwork), [centre, (sill + head) / 2, 0]),
    ...place(curtains(3.2, 0.58, 2.57, duvet, 24), [centre, 2.62, 0.15]),
    ...place(radiator, [centre, 0, 0.09]),
  ];
}

function shelves({ oak, china, clay }: Palette): Model {
  const board = roundedBox([0.74, 0.028, 0.21], 0.006);
  return [
    ...[0, 0.42].map((y) => part(board, oak, [0, y - 0.014, 0.1])),
    ...place(bookRow(0.4, 6), [-0.33, 0, 0.11]),
    ...place(bookPile(3, 3), [-0.17, 0.42, 0.11], resize(0.85)),
    ...place(bottleVase(clay, 20), [-0.17, 0.492, 0.11], resize(0.17)),
    ...place(trailingPlant(china, 2), [0.2, 0.42, 0.12]),
  ];
}

function sideTable({ timber, china, cushions }: Palette): Model {
  const leg = part(cylinder(0.01, 0.5, 10, 0.017), timber, [0, 0, 0.2], pitch(-11));
  return [
    ...around([leg], 3),
    part(lathe(faceted(profile('0 .475, .2 .475, .23 .495, .23 .505, 0 .505')), 40), timber),
    ...place(posy(china, cushions, 3, 9), [0, 0.505, 0], resize(1.15)),
  ];
}

function rug({ headboard, sheets }: Palette): Model {
  const tassel = tube(path('0 .008 0, .02 .009 0, .035 .007 .002, .08 .006 0'), (t) => 0.004 + 0.004 * t, 4);
  const random = createRandom(1);
  const fringe = spread(-1.13, 1.13, 56).map((z) => part(tassel, sheets, [1.455, 0, z], turn(random(-20, 20))));
  return [
    part(roundedBox([2.92, 0.02, 2.32], 0.008), headboard),
    part(sheet(2.9, 2.3), textured(trellis(0xded5c3, 0x9a8e7e)), [0, 0.012, 0], pitch(-90)),
    ...mirrored(fringe),
  ];
}

function bedWall(palette: Palette): Model {
  const { sage, timber, oak, china, clay, sheets } = palette;
  const nightstand = [
    ...chest([0.52, 0.56, 0.4], 0.2, 1, 2, timber),
    ...place(tableLamp(china, sheets), [0.05, 0.56, 0]),
  ];
  const sleeping = [
    ...bed(palette),
    ...place(nightstand, [-1.27, 0, 0.25]),
    ...place(nightstand, [1.27, 0, 0.25]),
    ...place(posy(clay, sheets, 2, 5), [-1.43, 0.56, 0.35], resize(0.8)),
    ...place(bench(1.25, timber, palette.headboard), [0, 0.012, 2.52]),
    ...place(bookPile(2, 8), [0.3, 0.457, 2.52], turn(15)),
    ...place(framedPicture(landscape(0xe8dcc6, 0x8f4d33, 0xd99a45, 3), 0.66, 0.8, oak, 0.07), [-0.38, 1.93, 0.019]),
    ...place(framedPicture(landscape(0xe4ddcb, 0x2f4a55, 0xc9704a, 8), 0.66, 0.8, oak, 0.07), [0.38, 1.93, 0.019]),
  ];
  return [
    ...wall(WIDTH, HEIGHT, sage),
    ...panels(WIDTH - 0.1, 0.27, 0.92, 5, sage),
    ...[-1.98, -0.99, 1.98].flatMap((x) => place(panels(0.99, 1.04, 2.58, 1, sage), [x, 0, 0])),
    ...place(panels(1.98, 1.04, 2.58, 1, sage), [0.495, 0, 0]),
    ...place(shelves(palette), [-0.99, 1.55, 0]),
    ...place(sleeping, [0.495, 0, 0]),
  ];
}

function dresserWall({ plaster, timber, oak, china, clay }: Palette): Model {
  const dresser = [
    ...chest([1.4, 0.86, 0.46], 0.18, 2, 3, timber),
    ...place(bookRow(0.42, 2), [-0.6, 0.86, 0]),
    ...place(bottleVase(clay, 20), [0.45, 0.86, 0], resize(0.36)),
    ...place(bottleVase(china, 20), [0.24, 0.86, 0.06], resize(0.22)),
  ];
  return [
    ...wall(DEPTH, HEIGHT, plaster),
    ...place(dresser, [-0.4, 0, 0.27]),
    ...place(framedPicture(landscape(0xdfe0d4, 0x44594a, 0xe3c177, 12), 1, 0.75, oak, 0.06), [-0.4, 1.7, 0]),
  ];
}

function doorWall({ plaster, paintwork }: Palette): Model {
  const door = [
    part(roundedBox([0.9, 2.1, 0.07], 0.006), paintwork, [0, 1.05, 0]),
    ...place([...panels(0.82, 0.18, 0.85, 2, paintwork), ...panels(0.82, 1.05, 1.96, 2, paintwork)], [0, 0, 0.035]),
    part(cylinder(0.012, 0.06, 10, 0.026), brass(), [0.37, 0.95, 0.03], pitch(90)),
  ];
  return [...wall(WIDTH, HEIGHT, plaster), ...place(door, [-1.5, 0, 0])];
}

/** A ribbed paper globe that hangs from the origin. */
function paperPendant(paper: Material): Model {
  const globe = spline(profile('.05 -.66, .2 -.61, .28 -.5, .2 -.39, .03 -.34'), 40);
  const ribbed = globe.map(([radius, y], i): [number, number] => [radius + 0.003 * (i % 2), y]);
  const flex = tube(path('0 -.36 0, 0 0 0'), 0.004, 6);
  return [
    part(lathe(ribbed, 32), paper),
    part(flex, paper),
    part(cylinder(0.04, 0.04, 16, 0.06), paper, [0, -0.03, 0]),
  ];
}

/** A bedroom whose only light is the sky, through one window. */
export function bedroom(): Scene {
  const palette = createPalette();
  const { paintwork, timber, slate, sheets, clay, cushions } = palette;
  const walls = {
    back: bedWall(palette),
    left: windowWall(palette),
    right: dresserWall(palette),
    front: doorWall(palette),
  };
  return createScene({
    instances: [
      ...enclose(WIDTH, DEPTH, walls),
      ...slab(WIDTH, DEPTH, -WALL_THICKNESS, textured(herringbone(0xbf9a6e), 1.8, 0xffffff, 45)),
      ...slab(WIDTH, DEPTH, HEIGHT, paintwork),
      ...roomTrim(WIDTH, DEPTH, HEIGHT, paintwork),
      ...place(rug(palette), [0.45, 0, -0.7]),
      ...place(sideTable(palette), [-1.75, 0, -1.38]),
      ...place(armchair(timber, slate, sheets), [-1.6, 0, -0.55], turn(52)),
      ...place(pouf(cushions), [-0.72, 0.012, 0.05]),
      ...place(figTree(clay, 4), [-1.82, 0, -2.1]),
      ...place(paperPendant(sheets), [0.25, HEIGHT, -0.9]),
    ],
    environment: paintedSky({
      zenith: [2.2, 2.9, 4.2],
      horizon: [3.8, 4.1, 4.6],
      ground: [1.5, 1.6, 1.4],
      glow: [40, 34, 25],
      glowDirection: [-1, 0.48, 0.22],
    }),
    cameras: [camera('doorway', [1.5, 1.45, 2.45], [-0.5, 1.08, -2], 48)],
    size: { width: 1024, height: 768 },
    exposure: 1,
  });
}
