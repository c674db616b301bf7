import type { Material } from '../../scene/material.ts';
import { add, length, lookAt, scaling, subtract, type Vec3 } from '../../scene/math.ts';
import type { Mesh } from '../../scene/scene.ts';
import { path, profile, spline, splineAt, spread, times } from '../kit/curves.ts';
import { type Model, mirrored, part, pitch, place, resize, turn } from '../kit/model.ts';
import { mix } from '../kit/random.ts';
import { cylinder, ellipsoid, lathe, ring, tube } from '../kit/round.ts';

/** The backbone from the skull to the tip of the tail, as x, y, z and the size of a vertebra there. */
const SPINE = [
  [0, 3.95, 3.3, 0.2],
  [0, 3.7, 2.8, 0.22],
  [0, 3.25, 2.3, 0.24],
  [0, 3.25, 1.3, 0.27],
  [0, 3.3, 0.2, 0.29],
  [0, 3.2, -0.9, 0.27],
  [-0.1, 3, -2.1, 0.23],
  [-0.35, 2.9, -3.2, 0.19],
  [-0.5, 3, -4.2, 0.15],
  [-0.35, 3.25, -5.1, 0.11],
  [0.1, 3.5, -5.8, 0.06],
];

const spineAt = (t: number): Vec3 => splineAt(SPINE, t).slice(0, 3) as Vec3;

/** A curved bone that tapers between two radii. */
const curvedBone = (knots: Vec3[], from: number, to: number): Mesh =>
  tube(spline(knots, 20), (t) => mix(from, to, t), 10);

/** Long bones from joint to joint: slim in the shaft, with a double knuckle at each end. */
function limb(joints: Vec3[], girth: number, bone: Material): Model {
  const outline = spline(profile('0 -.04, 1.3 0, 1.4 .08, .85 .22, .7 .5, .85 .78, 1.45 .92, 1.3 1, 0 1.04'), 28);
  const mesh = lathe(outline, 20, (angle, y) => 1 + 0.9 * (y - 0.5) ** 2 * Math.cos(2 * angle));
  return joints.slice(1).map((end, i) => {
    const width = girth * 0.8 ** i;
    const stretch = scaling([width, length(subtract(end, joints[i])), width]);
    return part(mesh, bone, [0, 0, 0], lookAt(joints[i], end, [0, 0, 1]), pitch(-90), stretch);
  });
}

function backbone(bone: Material): Model {
  const spool = lathe(spline(profile('0 -.4, .45 -.38, .46 -.26, .33 0, .46 .26, .45 .38, 0 .4'), 16), 18);
  const vertebra = [
    part(spool, bone, [0, 0, 0], pitch(90)),
    part(ellipsoid([0.11, 0.85, 0.3], 16), bone, [0, 0.9, -0.15], pitch(-12)),
    ...mirrored([part(curvedBone(path('.1 .3 0, .5 .45 0, .9 .5 -.1'), 0.17, 0.08), bone)]),
  ];
  const chevron = part(ellipsoid([0.08, 0.8, 0.18], 12), bone, [0, -0.95, -0.3], pitch(22));
  const column: Model = [];
  for (let t = 0; t < 0.995; ) {
    const [here, next, size] = [spineAt(t), spineAt(t + 0.005), splineAt(SPINE, t)[3]];
    const bones = t > 0.5 ? [...vertebra, chevron] : vertebra;
    column.push(...place(bones, [0, 0, 0], lookAt(here, next, [0, 1, 0]), resize(size)));
    t += (0.005 * 0.85 * size) / length(subtract(next, here));
  }
  return column;
}

function ribCage(bone: Material): Model {
  const rib = path('.1 .08 0, .42 0 -.03, .66 -.4 -.1, .62 -.9 -.18, .32 -1.35 -.2');
  const ribs = spread(0, 1, 12).map((t) => {
    const size = 0.62 + 0.52 * Math.sin(mix(0.4, 3.1, t));
    const knots = rib.map(([x, y, z]): Vec3 => [x * mix(1, size, 0.6), y * size, z]);
    return part(curvedBone(knots, 0.048, 0.018), bone, spineAt(mix(0.2, 0.385, t)));
  });
  const neckRib = curvedBone(path('.1 0 0, .2 -.14 -.08, .17 -.32 -.3'), 0.028, 0.008);
  return mirrored([...ribs, ...spread(0.03, 0.17, 6).map((t) => part(neckRib, bone, spineAt(t)))]);
}

/** Struts around the openings of the skull, over a hinged lower jaw. The neck joins at the origin. */
function skull(bone: Material): Model {
  const strut = (knots: string, from: number, to: number) => part(curvedBone(path(knots), from, to), bone);
  const tooth = tube(spline(path('0 0 0, 0 -.6 .04, 0 -1 -.14'), 6), (t) => 0.19 * (1 - t * t) + 0.01, 8);
  const upperJaw = path('.36 -.26 0, .33 -.2 .4, .23 -.27 .85, .16 -.25 1.25, 0 -.2 1.42');
  const lowerJaw = path('.35 0 0, .3 -.06 .4, .2 -.03 .85, .13 -.02 1.2, 0 0 1.32');
  const teeth = (jaw: Vec3[], lean: number): Model =>
    spread(0.33, 0.95, 12).map((t, i) =>
      part(tooth, bone, splineAt(jaw, t), pitch(lean), resize(0.19 + 0.03 * Math.sin(2.4 * i))),
    );
  const deep = scaling([1, 1.6, 1]);
  const mandible = [part(curvedBone(lowerJaw, 0.085, 0.045), bone, [0, 0, 0], deep), ...teeth(lowerJaw, 180)];
  const half = [
    part(curvedBone(upperJaw, 0.06, 0.075), bone),
    strut('.16 .28 0, .15 .36 .4, .07 .24 .85, .05 .13 1.25, .02 -.18 1.42', 0.1, 0.055),
    strut('.17 .28 0, .32 .05 -.05, .36 -.28 0', 0.07, 0.06),
    strut('.2 .33 .22, .31 .08 .26, .34 -.22 .22', 0.07, 0.05),
    strut('.17 .38 .48, .26 .1 .5, .31 -.2 .48', 0.07, 0.045),
    part(ellipsoid([0.045, 0.24, 0.36], 18), bone, [0.15, -0.04, 0.98], turn(-14), pitch(12)),
    ...teeth(upperJaw, 0),
    ...place(mandible, [0, -0.33, 0], pitch(26)),
  ];
  return [...mirrored(half), part(ellipsoid([0.17, 0.13, 0.5], 20), bone, [0, 0.25, 0.3])];
}

/** A hind leg by its hip, knee, ankle and the ball of its foot, with three clawed toes. */
function leg(joints: Vec3[], bone: Material): Model {
  const claw = part(curvedBone(path('0 .07 .56, 0 .08 .68, 0 .01 .8'), 0.05, 0.005), bone);
  const toe = [...limb(path('0 .2 0, 0 .1 .22, 0 .07 .42, 0 .07 .56'), 0.06, bone), claw];
  const ball = add(joints[3], [0, -0.2, 0]);
  return [...limb(joints, 0.135, bone), ...times(3, (i) => place(toe, ball, turn(28 * (i - 1)))).flat()];
}

/** The mounted skeleton of a large theropod in mid-stride: about 10 m long, facing +Z. */
export function theropod(bone: Material, steel: Material): Model {
  const girdles = [
    part(ellipsoid([0.07, 0.34, 0.85], 28), bone, [0.27, 3.4, -0.2]),
    part(ring(0.17, 0.06, 20, 8), bone, [0.33, 3, -0.15], turn(90), pitch(90)),
    part(curvedBone(path('.28 3 0, .16 2.4 .25, .04 1.8 .4'), 0.11, 0.06), bone),
    part(ellipsoid([0.06, 0.1, 0.38], 16), bone, [0.04, 1.77, 0.36]),
    part(curvedBone(path('.28 3 -.35, .15 2.55 -.7, .04 2.15 -1.05'), 0.1, 0.04), bone),
    part(ellipsoid([0.04, 0.55, 0.13], 16), bone, [0.62, 2.7, 1.95], pitch(-35)),
    ...limb(path('.58 2.3 2.2, .66 1.95 2.15, .6 1.85 2.45'), 0.045, bone),
    ...[0.54, 0.66].flatMap((x) => limb(path(`.6 1.85 2.45, ${x} 1.8 2.62, ${x} 1.68 2.7`), 0.022, bone)),
  ];
  const posts = [0.25, 0.58].map((t) => {
    const [x, y, z] = spineAt(t);
    return part(cylinder(0.03, y, 10), steel, [x, 0, z]);
  });
  return [
    ...backbone(bone),
    ...ribCage(bone),
    ...mirrored(girdles),
    ...place(skull(bone), [0, 4.02, 3.4], turn(-12), pitch(-4), resize(1.1)),
    ...leg(path('.45 3 -.15, .62 1.95 .7, .6 .85 .35, .6 .2 .8'), bone),
    ...leg(path('-.45 3 -.15, -.62 1.75 -.05, -.6 .9 -1, -.6 .2 -.95'), bone),
    ...posts,
  ];
}
