// Random scenes and rays, and the slow, obvious answers for them.
import { add, cross, dot, length, normalize, scale, subtract } from '../../src/scene/math.ts';

export const near = (random, centre, radius) => centre.map((value) => Math.fround(value + random(-radius, radius)));
export const anywhere = (random) => near(random, [0, 0, 0], 1);

/** Triangles of all sizes, with slivers, walls along the axes, duplicates, and some with no area or no place. */
export function randomTriangles(random, count) {
  const triangles = [];
  while (triangles.length < count) {
    const a = anywhere(random);
    const size = 0.02 * 40 ** (random() ** 3);
    const [b, c] = [near(random, a, size), near(random, a, size)];
    const kind = Math.floor(random(0, 12));
    if (kind === 0) triangles.push([a, anywhere(random), near(random, a, 0.002)]);
    else if (kind === 1) triangles.push([a, b.with(0, a[0]), c.with(0, a[0])]);
    else if (kind === 2) triangles.push([a, b, c], [a, b, c], [c, b, a]);
    else if (kind === 3) triangles.push(random() < 0.5 ? [a, b, b] : [a, a, a]);
    else if (kind === 4) triangles.push([a, b, c.with(1, random() < 0.5 ? NaN : Infinity)]);
    else triangles.push([a, b, c]);
  }
  return triangles;
}

/** From tight to scattered, from one packet to many, some along an axis, and with some lanes idle. */
export function randomBundle(random) {
  const distant = random() < 0.3;
  const start = anywhere(random);
  const aligned = random() < 0.2;
  const end = aligned ? (distant ? [0, -1, 0] : start.with(1, -start[1])) : anywhere(random);
  const [patch, cluster] = [0, 1].map(() => (random() < 0.2 ? 0 : 10 ** random(-3, 0)));
  const packets = Array.from({ length: Math.ceil(80 * random() ** 4) }, () => {
    const target = near(random, end, cluster);
    const term = [0, 1, 2, 3].map(() => (random() < 0.85 ? 1 : 0));
    return {
      target: distant ? normalize(target).map(Math.fround) : target,
      origins: term.map((traced) => (traced || random() < 0.5 ? near(random, start, patch) : [NaN, 1e20, 0])),
      term,
    };
  });
  return { distant, packets };
}

const GRAZING = 1e-5;

/** Every triangle on the ray, nearest first, by Cramer's rule. Undefined if the ray grazes one. */
export function crossings(groups, { origin, direction, reach }) {
  const found = [];
  let triangle = -1;
  for (const { triangles, material } of groups) {
    for (const [a, b, c] of triangles) {
      triangle++;
      const [ab, ac, offset] = [subtract(b, a), subtract(c, a), subtract(origin, a)];
      const normal = cross(ab, ac);
      const determinant = -dot(normal, direction);
      const distance = dot(normal, offset) / determinant;
      if (!(distance > -GRAZING && distance < reach + GRAZING)) continue;
      const across = cross(offset, direction);
      const [u, v] = [dot(ac, across) / determinant, -dot(ab, across) / determinant];
      const doubt = (GRAZING * (length(ab) + length(ac)) * length(direction)) / Math.abs(determinant);
      const inside = Math.min(u, v, 1 - u - v);
      if (inside < -doubt) continue;
      if (inside < doubt || distance < GRAZING || distance > reach - GRAZING) return undefined;
      found.push({ triangle, distance, u, v, doubt, front: determinant > 0, opacity: material?.opacity ?? 1 });
    }
  }
  return found.sort((a, b) => a.distance - b.distance);
}

/** The light behind these crossings. Triangles that coincide are one surface; undefined if some nearly do. */
export function lightBehind(found) {
  if (found?.some(({ opacity }) => opacity === 1)) return 0;
  const surfaces = found?.filter(({ opacity }) => opacity > 0);
  const gaps = surfaces?.map(({ distance }, i) => (i > 0 ? distance - surfaces[i - 1].distance : Infinity));
  if (!gaps || gaps.some((gap) => gap > 1e-9 && gap < 10 * GRAZING)) return undefined;
  return surfaces.reduce((left, { opacity }, i) => (gaps[i] > 1e-9 ? left * (1 - opacity) : left), 1);
}

/** A closed, bumpy surface around the origin: an octahedron whose faces are quartered `levels` times. */
export function closedSurface(levels) {
  const place = (point) => {
    const unit = normalize(point);
    return scale(unit, 1 + 0.05 * Math.sin(9 * unit[0] + 7 * unit[1] * unit[2])).map(Math.fround);
  };
  let triangles = [-1, 1].flatMap((x) =>
    [-1, 1].flatMap((y) =>
      [-1, 1].map((z) =>
        [
          [x, 0, 0],
          [0, y, 0],
          [0, 0, z],
        ].map(place),
      ),
    ),
  );
  for (let level = 0; level < levels; level++) {
    triangles = triangles.flatMap(([a, b, c]) => {
      const [ab, bc, ca] = [add(a, b), add(b, c), add(c, a)].map(place);
      return [
        [a, ab, ca],
        [b, bc, ab],
        [c, ca, bc],
        [ab, bc, ca],
      ];
    });
  }
  return triangles;
}
