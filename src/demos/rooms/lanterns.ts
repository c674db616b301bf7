import { createMaterial } from '../../scene/material.ts';
import { add, type Rgb, scale, type Vec3 } from '../../scene/math.ts';
import { createScene, type Mesh, type PointLight, type Scene } from '../../scene/scene.ts';
import { tree } from '../furniture/plants.ts';
import {
  type Finishes,
  HOUSE_WIDTH,
  lanternPost,
  PAGODA_ROOFS,
  POST_HOOK,
  pagoda,
  stall,
  streetTable,
  townHouse,
} from '../furniture/street.ts';
import { profile, spline, spread, times } from '../kit/curves.ts';
import { colour, matte, textured } from '../kit/materials.ts';
import { block, camera, type Model, part, place, resize, turn } from '../kit/model.ts';
import { createRandom, mix, pick } from '../kit/random.ts';
import { lathe, tube } from '../kit/round.ts';
import { paintedSky } from '../kit/sky.ts';
import { masonry, wood } from '../kit/textures.ts';

const LANTERNS = 10_000;
/** The distance from the middle of the street to the house fronts. */
const FRONTAGE = 6;
const HOUSES = times(8, (i) => 3 - HOUSE_WIDTH * i);
const PAGODA: Vec3 = [0, 0, -52];
const STALLS = [-1, 1].flatMap((side) => times(5, (i) => ({ side, z: -3.5 - 7.5 * i - 1.5 * side })));
/** Each lights a table in the middle of the street. */
const POSTS = times(4, (i): Vec3 => [i % 2 ? 0.5 : -1.7, 0, -1.6 - 7.5 * i]);

/** The colour of each kind of paper, and of the light that leaves its mouth. */
const PAPERS = [
  { paper: 0xffb54d, light: 0xffd7a0 },
  { paper: 0xf2502e, light: 0xffa880 },
  { paper: 0xffe3ad, light: 0xffecd0 },
  { paper: 0xff8636, light: 0xffc48e },
];

interface Lantern {
  /** Of its top. */
  at: Vec3;
  height: number;
  paper: number;
  intensity: number;
}

/** Cords that zigzag over the street, each sagging under a row of small lanterns. */
function canopy(): { cords: Vec3[][]; lanterns: Lantern[] } {
  const random = createRandom(1);
  const cords = times(22, (i) => {
    const [z, slant] = [5 - 2.1 * i, i % 2 ? 0.9 : -0.9];
    return spread(-1, 1, 27).map((t): Vec3 => [(FRONTAGE - 0.9) * t, 4.75 + 0.8 * t * t, z + slant * t]);
  });
  const lanterns = cords.flatMap((cord, i) =>
    cord.map((at) => ({ at, height: random(0.17, 0.22), paper: i % 4, intensity: 0.022 })),
  );
  return { cords, lanterns };
}

/** Large lanterns under the balconies, at the stalls and on posts. Being low and bright, they cast the sharp shadows. */
function shopLanterns(): Lantern[] {
  const porches = HOUSES.flatMap((z) =>
    [-1, 1].flatMap((side) => spread(-2, 2, 4).map((dz): Vec3 => [side * (FRONTAGE - 1), 2.9, z + dz])),
  );
  const awnings = STALLS.flatMap(({ side, z }) => [-0.9, 0.9].map((dz): Vec3 => [side * 2.85, 2.2, z + dz]));
  return [
    ...porches.map((at) => ({ at, height: 0.46, paper: 1, intensity: 0.45 })),
    ...awnings.map((at) => ({ at, height: 0.34, paper: 2, intensity: 1.5 })),
    ...POSTS.map((foot) => ({ at: add(foot, POST_HOOK), height: 0.4, paper: 0, intensity: 4 })),
  ];
}

function pagodaLanterns(): Lantern[] {
  return PAGODA_ROOFS.flatMap(({ half, y }) =>
    spread(-0.94, 0.94, 16).flatMap((t) => {
      const [along, out, height] = [half * t, half - 0.1, y - 0.1 + 0.12 * half * Math.abs(t) ** 3];
      const sides: Vec3[] = [
        [along, height, out],
        [along, height, -out],
        [out, height, along],
        [-out, height, along],
      ];
      return sides.map((at) => ({ at: add(PAGODA, at), height: 0.4, paper: 0, intensity: 0.3 }));
    }),
  );
}

/** Lanterns let go behind the pagoda, in a stream that widens as the wind carries it up over the street. */
function risingLanterns(count: number): Lantern[] {
  const random = createRandom(2);
  const scatter = (): number => random(-1, 1) + random(-1, 1) + random(-1, 1);
  return times(count, () => {
    const age = random();
    const width = mix(5, 15, age);
    const x = 22 * Math.sin(4.6 * age + 2.4) + width * scatter();
    const y = Math.max(8 + 3 * random(), mix(14, 62, age) + 0.45 * width * scatter());
    return {
      at: [x, y, mix(-125, -72, age) + 4 * scatter()],
      height: random(0.25, 0.5),
      paper: pick(random, [0, 0, 2, 3]),
      intensity: 0.1,
    };
  });
}

/** One unit tall, hanging from the origin. Vertex colours dim the paper away from the flame. */
function shade(steps: number, sides: number): Mesh {
  const mesh = lathe(spline(profile('.2 -1, .42 -.78, .47 -.5, .4 -.2, .14 -.03, 0 0'), steps), sides);
  const colors = times(mesh.positions.length / 3, (i) => {
    const glow = 0.2 + 0.8 * Math.exp(-9 * (mesh.positions[3 * i + 1] + 0.62) ** 2);
    return [glow ** 0.7, glow, glow, 1];
  });
  return { ...mesh, colors: Float32Array.from(colors.flat()) };
}

function street(): Model {
  const finishes: Finishes = {
    timber: textured(wood('cedar', 0x7a5438), 1.2),
    lacquer: matte('red lacquer', 0xb03a28),
    plaster: matte('plaster', 0xdfd5c2),
    tiles: matte('roof tiles', 0x59626e),
    stone: matte('granite', 0x9a9790),
  };
  const dyes = [0x2f4a78, 0xb03a30, 0x3c7064].map((hex) => matte('dyed cotton', hex));
  const houses = dyes.map((dye) => townHouse(finishes, dye));
  const stalls = dyes.map((dye, seed) => stall(finishes.timber, dye, seed));
  const [table, post] = [streetTable(finishes), lanternPost(finishes)];
  const cherry = tree(
    [0xf0b9c4, 0xe79cae, 0xf5dade].map((hex) => matte('blossom', hex)),
    3,
  );
  return [
    block([-150, -0.5, -200], [150, 0, 40], textured(masonry('paving', 0x9c9a96, 0.25), 3.2)),
    ...[-1, 1].flatMap((side) =>
      HOUSES.flatMap((z, i) =>
        place(houses[(i + side + 1) % 3], [side * FRONTAGE, 0.01 * (i % 2), z], turn(-90 * side)),
      ),
    ),
    ...STALLS.flatMap(({ side, z }, i) => [
      ...place(stalls[i % 3], [side * 3.7, 0, z], turn(-90 * side)),
      ...place(table, [side * 2.7, 0, z + 3.4], turn(17 * i + 10)),
    ]),
    ...POSTS.flatMap((foot, i) => [
      ...place(post, foot),
      ...place(table, add(foot, [i % 2 ? -1.2 : 1.5, 0, 0.5]), turn(25 + 40 * i)),
    ]),
    ...place(pagoda(finishes), PAGODA),
    ...[-1, 1].flatMap((side) => place(cherry, [side * 5, 0, -43.5], turn(70 * side))),
  ];
}

/**
 * A festival street at dusk. Each lantern is one point light under the mouth of its paper shade;
 * the shade is unlit, so that it shows as glowing without being a second source.
 */
export function lanterns(): Scene {
  const overhead = canopy();
  const hung = [...overhead.lanterns, ...shopLanterns(), ...pagodaLanterns()];
  const all = [...hung, ...risingLanterns(LANTERNS - hung.length)];
  const papers = PAPERS.map(({ paper }) => createMaterial({ name: 'paper', baseColor: colour(paper), unlit: true }));
  const tints: Rgb[] = PAPERS.map(({ light }) => colour(light));
  const [near, far, cord] = [shade(10, 16), shade(3, 6), matte('cord', 0x2a2420)];
  return createScene({
    instances: [
      ...street(),
      ...overhead.cords.map((points) => part(tube(points, 0.006, 4), cord)),
      ...all.map(({ at, height, paper }, i) => part(i < hung.length ? near : far, papers[paper], at, resize(height))),
    ],
    lights: all.map(
      ({ at, height, paper, intensity }): PointLight => ({
        type: 'point',
        name: 'lantern',
        position: add(at, [0, -1.05 * height, 0]),
        intensity: scale(tints[paper], intensity),
      }),
    ),
    environment: paintedSky({
      zenith: [0.004, 0.008, 0.03],
      horizon: [0.025, 0.035, 0.085],
      ground: [0.01, 0.01, 0.015],
      glow: [0.06, 0.025, 0.02],
      glowDirection: [0.05, 0.02, -1],
    }),
    cameras: [camera('street', [1.1, 1.75, 4.2], [-1.6, 4, -20], 54)],
    size: { width: 1024, height: 768 },
    exposure: 1.3,
  });
}
