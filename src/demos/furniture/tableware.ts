import type { Material } from '../../scene/material.ts';
import { scaling } from '../../scene/math.ts';
import { faceted, path, profile, spline, spread, times } from '../kit/curves.ts';
import { brass, matte, metal } from '../kit/materials.ts';
import { around, type Model, part, pitch, place, resize, turn } from '../kit/model.ts';
import { mix } from '../kit/random.ts';
import { cylinder, ellipsoid, lathe, ring, tube } from '../kit/round.ts';

const fluted =
  (flutes: number, depth: number) =>
  (angle: number): number =>
    1 + depth * Math.cos(flutes * angle);

const turned = (outline: string, steps: number) => spline(profile(outline), steps);

export function teapot(china: Material): Model {
  const body = turned('0 0, .045 0, .05 .008, .078 .04, .082 .075, .062 .112, .04 .124, 0 .124', 30);
  const lid = turned('.043 .123, .036 .134, .012 .143, .006 .15, .012 .16, 0 .168', 14);
  const spout = spline(path('.06 .04 0, .105 .055 0, .122 .1 0, .148 .125 0'), 16);
  const handle = spline(path('-.06 .105 0, -.105 .122 0, -.135 .09 0, -.115 .05 0, -.07 .035 0'), 20);
  return [
    part(lathe(body, 96, fluted(16, 0.018)), china),
    part(lathe(lid, 32), china),
    part(ring(0.043, 0.0025, 32, 6), brass(), [0, 0.124, 0]),
    part(
      tube(spout, (t) => mix(0.019, 0.007, t), 12),
      china,
    ),
    part(tube(handle, 0.0065, 10), china),
  ];
}

/** A scalloped plate with a gilt rim, one unit in radius. */
export function plate(china: Material): Model {
  const outline = turned('0 0, .5 0, .68 .04, 1 .14, .96 .16, .64 .07, .45 .04, 0 .04', 18);
  return [part(lathe(outline, 96, fluted(16, 0.012)), china), part(ring(0.93, 0.014, 64, 4), brass(), [0, 0.15, 0])];
}

export function teacup(china: Material): Model {
  const bowl = turned('0 0, .021 0, .02 .006, .036 .022, .042 .045, .046 .058, .04 .046, .032 .022, 0 .01', 22);
  const handle = spline(path('.041 .048 0, .06 .054 0, .067 .038 0, .052 .023 0, .035 .02 0'), 14);
  return [
    part(lathe(bowl, 72, fluted(12, 0.015)), china),
    part(tube(handle, 0.003, 8), china),
    part(cylinder(0.036, 0.006, 24, 0.039), matte('tea', 0x7a3a14), [0, 0.037, 0]),
  ];
}

function spoon(): Model {
  const silver = metal('silver', 0xe4e2dc);
  const stem = tube(spline(path('0 .003 .012, 0 .009 .04, 0 .004 .12'), 8), (t) => 0.002 + 0.002 * t, 6);
  return [part(ellipsoid([0.013, 0.003, 0.021], 12), silver, [0, 0.003, 0]), part(stem, silver)];
}

function macaron(hex: number): Model {
  const shell = turned('0 0, .018 .002, .022 .008, .018 .011, .022 .014, .018 .021, 0 .023', 12);
  return [
    part(lathe(shell, 24), matte('macaron', hex)),
    part(cylinder(0.0205, 0.003, 24), matte('cream', 0xf0e6d0), [0, 0.0095, 0]),
  ];
}

/** A fluted case under a piped swirl and a cherry. */
function cupcake(icing: number): Model {
  const swirl = spread(0, 1, 61).map((t): [number, number, number] => {
    const reach = 0.02 * (1 - t);
    return [reach * Math.cos(17 * t), 0.033 + 0.028 * t, reach * Math.sin(17 * t)];
  });
  return [
    part(lathe(faceted(profile('0 0, .019 0, .027 .028, 0 .034')), 40, fluted(20, 0.04)), matte('sponge', 0xb9803f)),
    part(tube(swirl, 0.008, 10), matte('icing', icing)),
    part(ellipsoid([0.007, 0.007, 0.007], 10), matte('cherry', 0xa51c24), [0, 0.073, 0]),
  ];
}

/** Three plates of cakes on a brass stem. */
export function cakeStand(china: Material): Model {
  const [dish, gilt] = [plate(china), brass()];
  const macarons = [0xe59aa4, 0xb5cc8c, 0xeccf7c].map(macaron);
  const circle = (count: number, radius: number): Model =>
    times(count, (i) => place(place(macarons[i % 3], [0, 0.009, radius]), [0, 0, 0], turn((360 * i) / count))).flat();
  const tiers = [around(place(cupcake(0xf2dcd4), [0, 0.009, 0.08]), 6), circle(9, 0.07), circle(6, 0.047)];
  return [
    part(cylinder(0.004, 0.32, 10), gilt),
    part(ring(0.022, 0.003, 24, 6), gilt, [0, 0.34, 0], pitch(90)),
    ...tiers.flatMap((cakes, i) =>
      place([...place(dish, [0, 0, 0], resize(0.135 - 0.027 * i)), ...cakes], [0, 0.12 * i, 0]),
    ),
  ];
}

/** What one guest, who sits toward +Z, finds on the table. */
export function placeSetting(china: Material, napkin: Material): Model {
  const dish = plate(china);
  const rolled = tube(path('0 .014 -.07, 0 .012 0, 0 .014 .07'), (t) => 0.011 + 0.012 * Math.abs(t - 0.5), 14);
  return [
    ...place(dish, [0, 0, 0], resize(0.095)),
    ...place(cupcake(0xe9b4b8), [0, 0.004, 0]),
    ...place(dish, [0.15, 0, -0.08], resize(0.07)),
    ...place(teacup(china), [0.15, 0.003, -0.08], turn(-25)),
    ...place(spoon(), [0.125, 0, 0], scaling([1, 1, 0.8])),
    part(rolled, napkin, [-0.13, 0, 0]),
    part(ring(0.013, 0.003, 14, 6), brass(), [-0.13, 0.014, 0], pitch(90)),
  ];
}

export function teaCaddy(enamel: Material): Model {
  return [
    part(lathe(faceted(profile('0 0, .07 0, .07 .17, .04 .2, 0 .2')), 24), enamel),
    part(cylinder(0.043, 0.03, 24), brass(), [0, 0.195, 0]),
    part(ellipsoid([0.04, 0.03, 0.014], 12), matte('label', 0xe6dcc0), [0, 0.095, 0.062]),
  ];
}
