import { normalize, type Vec3 } from '../../scene/math.ts';
import { createScene, type Scene } from '../../scene/scene.ts';
import { enclose, slab, WALL_THICKNESS, wall } from '../furniture/joinery.ts';
import { archBay, balustrade, column, pedestal } from '../furniture/masonry.ts';
import { framedPicture } from '../furniture/ornaments.ts';
import { palm } from '../furniture/plants.ts';
import { ammonite, amphora, knot } from '../furniture/sculpture.ts';
import { theropod } from '../furniture/skeleton.ts';
import { bench } from '../furniture/upholstery.ts';
import { box, extrude, roundedBox } from '../kit/boxes.ts';
import { arch, path, profile, spline, spread, times } from '../kit/curves.ts';
import { brass, matte, metal, textured } from '../kit/materials.ts';
import { block, camera, type Model, mirrored, part, pitch, place, resize, roll, turn } from '../kit/model.ts';
import { lathe, ring, tube } from '../kit/round.ts';
import { paintedSky } from '../kit/sky.ts';
import { chequer, landscape, masonry } from '../kit/textures.ts';

const [BAY, BAYS, NAVE, AISLE] = [3, 9, 9, 3.2];
const [WIDTH, DEPTH] = [NAVE + 2 * AISLE, BAY * BAYS];
/** The heights of the gallery's floor and of the springing of the roof. */
const [GALLERY, EAVES] = [5.2, 9];
const TOWARD_SUN: Vec3 = [0.42, 1, 0.36];

const bayCentres = (count: number): number[] => times(count, (i) => ((i + 0.5) / count - 0.5) * DEPTH);

function createPalette() {
  return {
    ashlar: textured(masonry('ashlar', 0xd9c7a8, 0.1), 3),
    limestone: matte('limestone', 0xe0d5bf),
    terracotta: matte('terracotta', 0xb87655),
    redWall: matte('red paint', 0x9c4a3c),
    slate: matte('slate', 0x4a5558),
    iron: matte('painted iron', 0x5d726f),
    bone: matte('fossil bone', 0x80603f),
  };
}
type Palette = ReturnType<typeof createPalette>;

/** Two storeys of arches along X. The nave is toward +Z, and the aisle and its gallery are behind. */
function arcade({ ashlar, limestone, terracotta }: Palette): Model {
  const [lower, upper] = [column(3.3, 0.27, limestone, limestone), column(2.5, 0.15, terracotta, limestone)];
  const lowerBay = [
    ...place(archBay(BAY, GALLERY - 3.4, 0.6, ashlar, terracotta), [0, 3.3, 0]),
    ...place(balustrade(BAY, limestone), [0, GALLERY, 0.34]),
  ];
  const upperBay = archBay(BAY / 2, EAVES - GALLERY - 2.5, 0.36, ashlar, terracotta);
  const dentil = box([0.12, 0.14, 0.16]);
  const cornice = [
    block([-DEPTH / 2 - 0.05, -0.16, -AISLE - 0.05], [DEPTH / 2 + 0.05, 0, 0.52], limestone),
    ...bayCentres(12 * BAYS).map((x) => part(dentil, limestone, [x, -0.22, 0.36])),
  ];
  return [
    ...spread(-DEPTH / 2, DEPTH / 2, BAYS + 1).flatMap((x) => place(lower, [x, 0, 0])),
    ...bayCentres(BAYS).flatMap((x) => place(lowerBay, [x, 0, 0])),
    ...place(cornice, [0, GALLERY, 0]),
    ...spread(-DEPTH / 2, DEPTH / 2, 2 * BAYS + 1).flatMap((x) => place(upper, [x, GALLERY, 0])),
    ...bayCentres(2 * BAYS).flatMap((x) => place(upperBay, [x, GALLERY + 2.5, 0])),
    ...place(cornice, [0, EAVES + 0.1, -0.12]),
  ];
}

/** A sculpture under each arch, in front of a painting on the aisle's wall. */
function exhibits({ limestone, terracotta, slate }: Palette): Model {
  const bronze = metal('bronze', 0xb98a55, 0.45);
  const works = [ammonite(limestone, slate), amphora(terracotta), knot(3, bronze, slate), amphora(limestone)];
  const paintings = [0x34495e, 0x44594a, 0x7d4a30].map((land, seed) =>
    framedPicture(landscape(0xdfd6bd, land, 0xe0a553, seed), 1.9, 1.6, brass()),
  );
  const stand = pedestal(0.6, 1.1, slate);
  return bayCentres(BAYS).flatMap((x, i) => [
    ...place(stand, [x, 0, 0.3]),
    ...place(works[i % works.length], [x, 1.1, 0.3], resize(1.15)),
    ...place(paintings[i % paintings.length], [x, 2.2, -AISLE]),
  ]);
}

/** Pierced iron ribs and glazing bars, open to the sky. */
function roof({ iron }: Palette): Model {
  const radius = NAVE / 2;
  const onVault = (r: number, angle: number): Vec3 => [r * Math.cos(angle), EAVES + r * Math.sin(angle), 0];
  const hoop = (r: number, thickness: number) =>
    part(
      tube(
        spread(0, Math.PI, 41).map((angle) => onVault(r, angle)),
        thickness,
        6,
      ),
      iron,
    );
  const roundel = ring(0.22, 0.03, 16, 6);
  const rib = [
    hoop(radius, 0.08),
    hoop(radius - 0.56, 0.07),
    ...spread(0.06, Math.PI - 0.06, 27).map((angle) => part(roundel, iron, onVault(radius - 0.28, angle), pitch(90))),
  ];
  const [bar, purlin] = [[hoop(radius + 0.06, 0.03)], box([0.12, 0.07, DEPTH + 0.1])];
  return [
    ...spread(-DEPTH / 2, DEPTH / 2, BAYS + 1).flatMap((z) => place(rib, [0, 0, z])),
    ...bayCentres(4 * BAYS).flatMap((z) => place(bar, [0, 0, z])),
    ...spread(10, 170, 13).map((degrees) =>
      part(purlin, iron, onVault(radius + 0.06, (degrees * Math.PI) / 180), roll(degrees)),
    ),
  ];
}

/** Three tall windows over a flight of steps. */
function endWall({ ashlar, limestone, iron, slate, terracotta }: Palette): Model {
  const windows = [-2.5, 0, 2.5].map((x) => ({ x, top: x ? 10.2 : 11.6 }));
  const tracery = windows.flatMap(({ x, top }) => [
    part(extrude(arch(x, 5.4, 2.1, top + 0.2), 0.2, [arch(x, 5.62, 1.66, top - 0.02)]), terracotta, [0, 0, 0.1]),
    ...[-0.28, 0.28].map((dx) => block([x + dx - 0.03, 5.5, -0.15], [x + dx + 0.03, top, -0.11], iron)),
    ...spread(6.3, top - 0.8, 6).map((y) => block([x - 0.9, y, -0.16], [x + 0.9, y + 0.05, -0.12], iron)),
  ]);
  return [
    ...wall(
      WIDTH,
      EAVES + NAVE / 2 + 0.3,
      ashlar,
      windows.map(({ x, top }) => arch(x, 5.6, 1.7, top)),
    ),
    ...tracery,
    ...times(7, (i) =>
      part(roundedBox([7 - 0.02 * i, 0.2, 3.4 - 0.32 * i], 0.02), limestone, [0, 0.08 + 0.17 * i, 1.6 - 0.17 * i]),
    ),
    part(extrude(arch(0, 1, 3.2, 4.8), 0.3, [arch(0, 1.1, 2.5, 4.45)]), terracotta, [0, 0, 0.25]),
    part(extrude(arch(0, 1.05, 2.7, 4.55), 0.1), slate, [0, 0, 0.05]),
  ];
}

/** The skeleton on a roped-off plinth. */
function centrepiece({ bone, slate, limestone, redWall }: Palette): Model {
  const post = lathe(spline(profile('0 0, .15 .01, .03 .07, .02 .45, .02 .84, .04 .9, 0 .95'), 30), 16);
  const rope = tube(spline(path('0 .84 0, 0 .64 .45, 0 .58 .9, 0 .64 1.35, 0 .84 1.8'), 16), 0.02, 8);
  const gilt = brass();
  const barrier = [
    ...spread(-4.5, 4.5, 6).map((z) => part(post, gilt, [1.8, 0, z])),
    ...spread(-4.5, 2.7, 5).map((z) => part(rope, redWall, [1.8, 0, z])),
    ...[-4.5, 4.5].map((z) => part(rope, redWall, [0, 0, z], turn(90))),
  ];
  return [
    part(roundedBox([2.7, 0.32, 7.8], 0.03), slate, [0, 0.14, 0]),
    part(roundedBox([2.8, 0.08, 7.9], 0.02), limestone, [0, 0.32, 0]),
    ...place(theropod(bone, slate), [0, 0.36, 0.3]),
    ...mirrored(barrier),
    ...[-4.5, 4.5].map((z) => part(post, gilt, [0, 0, z])),
  ];
}

/** A second skeleton at half the size. */
function juvenile({ bone, slate }: Palette): Model {
  return [
    part(roundedBox([1.5, 0.62, 4], 0.03), slate, [0, 0.29, 0]),
    ...place(theropod(bone, slate), [0, 0.6, 0.15], resize(0.5)),
  ];
}

/** A natural history hall. Sun and sky fall through an iron roof, two storeys of arcades and a skeleton. */
export function museum(): Scene {
  const palette = createPalette();
  const seat = bench(1.8, palette.bone, palette.redWall);
  const side = [...arcade(palette), ...exhibits(palette), ...[-9, -3, 3, 9].flatMap((x) => place(seat, [x, 0, -2.3]))];
  const plant = palm(palette.terracotta, 2);
  const [end, aisleWall] = [endWall(palette), wall(DEPTH, EAVES - 0.05, palette.redWall)];
  return createScene({
    instances: [
      ...enclose(WIDTH, DEPTH, { back: end, front: end, left: aisleWall, right: aisleWall }),
      ...slab(WIDTH, DEPTH, -WALL_THICKNESS, textured(chequer(0xddd3bf, 0xb3a088), 3.4, 0xffffff, 45)),
      ...mirrored(place(side, [-NAVE / 2, 0, 0], turn(90))),
      ...roof(palette),
      ...mirrored([-9, -6, -3, 0].flatMap((z) => place(plant, [-3.3, 0, z], turn(40 * z), resize(1.2)))),
      ...place(juvenile(palette), [0, 0, -7], turn(20)),
      ...place(centrepiece(palette), [0, 0, 2], turn(-14)),
    ],
    lights: [
      {
        type: 'directional',
        name: 'sun',
        direction: normalize(TOWARD_SUN.map((x) => -x) as Vec3),
        irradiance: [7, 6.2, 5],
      },
    ],
    environment: paintedSky({
      zenith: [0.8, 1.15, 1.9],
      horizon: [1.8, 1.95, 2.2],
      ground: [0.5, 0.5, 0.45],
      glow: [3, 2.6, 2],
      glowDirection: TOWARD_SUN,
    }),
    cameras: [camera('nave', [2.5, 1.7, 11.8], [-1.5, 3.7, 1], 58)],
    size: { width: 800, height: 600 },
    exposure: 0,
  });
}
