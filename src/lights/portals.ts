// Finds the openings through which parallel light reaches the picture, as a mixture of round Gaussians in space. The
// pdf of a ray is the mixture's integral along it, so expectation maximisation moves them to where useful rays meet.
import { add, cross, dot, scale, subtract, type Vec3 } from '../scene/math.ts';

export interface Portal {
  centre: Vec3;
  deviation: number;
  share: number;
}

/** A trial path from afar: where it first hit, and what it brought to the picture. */
export interface Arrival {
  point: Vec3;
  direction: Vec3;
  score: number;
}

export const MAX_PORTALS = 24;
const SAMPLES = 512;
const ITERATIONS = 5;
/** The first deviation counts as this many rays, so that a portal with few is not fitted to them alone. */
const PRIOR_RAYS = 1.5;
/** Holds a portal in place along rays that are all parallel. */
const STIFFNESS = 0.02;

/** About `count` arrivals, drawn by score. One that is drawn more than once scores as many times. */
function resample(arrivals: Arrival[], count: number): Arrival[] {
  const step = arrivals.reduce((sum, { score }) => sum + score, 0) / count;
  let due = 0.5;
  return arrivals.flatMap((arrival) => {
    due += arrival.score / step;
    const score = Math.floor(due);
    due -= score;
    return score > 0 ? [{ ...arrival, score }] : [];
  });
}

function squaredMiss({ point, direction }: Arrival, centre: Vec3): number {
  const offset = subtract(point, centre);
  return Math.max(0, dot(offset, offset) - dot(offset, direction) ** 2);
}

/** The point nearest to the weighted rays, by least squares. */
function meetingPoint(rays: Arrival[], weights: number[], total: number, from: Vec3): Vec3 {
  const diagonal = total * (1 + STIFFNESS);
  const rows: Vec3[] = [
    [diagonal, 0, 0],
    [0, diagonal, 0],
    [0, 0, diagonal],
  ];
  const pull: Vec3 = [0, 0, 0];
  for (let i = 0; i < rays.length; i++) {
    if (weights[i] < 1e-3) continue;
    const { point, direction } = rays[i];
    const offset = subtract(point, from);
    const along = dot(offset, direction);
    for (let a = 0; a < 3; a++) {
      pull[a] += weights[i] * (offset[a] - along * direction[a]);
      for (let b = 0; b < 3; b++) rows[a][b] -= weights[i] * direction[a] * direction[b];
    }
  }
  const cofactors = rows.map((_, a) => cross(rows[(a + 1) % 3], rows[(a + 2) % 3]));
  return add(from, scale(cofactors.map((row) => dot(row, pull)) as Vec3, 1 / dot(rows[0], cofactors[0])));
}

/** `deviation` is that of a portal of which nothing is known. */
export function fitPortals(arrivals: Arrival[], deviation: number): Portal[] {
  const rays = resample(arrivals, SAMPLES);
  let portals = resample(rays, MAX_PORTALS - 1).map(({ point, score }) => ({ centre: point, deviation, share: score }));
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    // Heavier tails than a Gaussian's give every ray to some portal.
    const claims = portals.map(({ centre, deviation, share }) =>
      rays.map((ray) => share / deviation ** 2 / (1 + squaredMiss(ray, centre) / (8 * deviation ** 2)) ** 5),
    );
    const scales = rays.map(({ score }, i) => score / claims.reduce((sum, claim) => sum + claim[i], 1e-300));
    portals = portals.flatMap((portal, k) => {
      const weights = claims[k].map((claim, i) => claim * scales[i]);
      const share = weights.reduce((sum, weight) => sum + weight, 0);
      if (!(share > 0.1)) return [];
      const centre = meetingPoint(rays, weights, share, portal.centre);
      const variance = rays.reduce((sum, ray, i) => sum + weights[i] * squaredMiss(ray, centre), 0) / (2 * share);
      // A ray that was drawn several times still tells no more than one.
      const known = share ** 2 / rays.reduce((sum, { score }, i) => sum + weights[i] * score, 0);
      const blended = (known * variance + PRIOR_RAYS * deviation ** 2) / (known + PRIOR_RAYS);
      return [{ centre, deviation: Math.sqrt(blended), share }];
    });
  }
  const total = portals.reduce((sum, { share }) => sum + share, 0);
  return portals.map((portal) => ({ ...portal, share: portal.share / total }));
}
