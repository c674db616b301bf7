import type { Vec3 } from '../../scene/math.ts';
import type { Mesh } from '../../scene/scene.ts';
import { TAU, type Vec2 } from './curves.ts';
import { merge, surface } from './loft.ts';
import { clamp, clouds, mix, noise, smoothstep } from './random.ts';

/** Where cloth is after `run` metres past an edge of the given radius: [outward, downward]. */
function overEdge(run: number, radius: number): Vec2 {
  const angle = Math.min(run / radius, Math.PI / 2);
  return [radius * Math.sin(angle), radius * (1 - Math.cos(angle)) + run - angle * radius];
}

export interface Drape {
  /** Half the width of the flat top, which lies in y = 0. */
  halfWidth: number;
  /** The z at which the top ends and the cloth falls. */
  foot: number;
  /** Of the top's edges. */
  radius: number;
  /** How far the cloth runs past each side. */
  overhang: number;
  /** The stretch of z that the cloth would cover if it lay flat. */
  from: number;
  to: number;
  /** The side of a cell of the mesh. */
  cell: number;
}

/** Bedding. Folds depend on position alone, so layers over one top nest without crossing if their `lift` differs. */
export function drape({ halfWidth, foot, radius, overhang, from, to, cell }: Drape, lift: number): Mesh {
  const reach = halfWidth + overhang;
  return surface(Math.round((2 * reach) / cell), Math.round((to - from) / cell), (u, v) => {
    const x = mix(-reach, reach, u);
    const z = mix(to, from, v) + 0.015 * Math.sin(2.6 * x + 5 * from);
    const [topX, topZ] = [clamp(x, -halfWidth, halfWidth), Math.min(z, foot)];
    const run = Math.hypot(x - topX, z - topZ);
    const [outX, outZ] = run > 0 ? [(x - topX) / run, (z - topZ) / run] : [0, 0];
    const [out, down] = overEdge(Math.min(run, mix(run, overhang, 0.7)), radius);
    const tilt = Math.min(run / radius, Math.PI / 2);
    const along = Math.abs(topX) - topZ + 0.4 * Math.atan2(Math.abs(outX), outZ);
    const fold = 1 + Math.sin(19 * along + 3 * noise(x / 8, z / 8, 16, 16, 3));
    const crease = 1 - Math.abs(noise((x + 0.6 * z) / 4, (z - 0.3 * x) / 4, 6, 15, 4));
    // The hems at both ends curl down, which gives the cloth a thickness.
    const hem = v === 0 || v === 1 ? 0.016 : 0;
    const puff = lift - hem + 0.02 * crease ** 2 + 0.014 * clouds(x / 4, z / 4, 9, 5);
    const flare = out + 0.075 * down * fold + puff * Math.sin(tilt);
    return [topX + outX * flare, puff * Math.cos(tilt) - down, topZ + outZ * flare];
  });
}

/** Covers a round top that lies in y = 0, and hangs in folds. */
export function roundCloth(radius: number, drop: number, sides: number, steps: number, seed: number): Mesh {
  return surface(sides, steps, (u, v) => {
    if (v === 1) return [0, 0, 0];
    const [out, down] = overEdge(drop * (1 - (v * steps) / (steps - 1)) ** 2, 0.012);
    const fold = 1 + Math.sin(15 * TAU * u + 2.5 * noise(u, 0, 9, 1, seed));
    const reach = radius + out + 0.11 * down * fold;
    return [reach * Math.sin(TAU * u), -down * (1 - 0.03 * fold), reach * Math.cos(TAU * u)];
  });
}

/** Hangs from the origin in the XY plane, with pleats that wander as they fall. */
export function curtain(width: number, height: number, pleats: number, steps: number, seed: number): Mesh {
  return surface(pleats * 10, steps, (u, v) => {
    const slack = smoothstep(1, 0.2, v);
    const phase = TAU * pleats * u + 2.2 * slack * noise(u, v / 2, pleats, 3, seed);
    const x = (u - 0.5) * width * mix(0.9, 1, slack) + 0.012 * Math.sin(2 * phase);
    return [x, (v - 1) * height, mix(0.03, 0.055, slack) * Math.sin(phase)];
  });
}

/** A stuffed pillow, centred in the XY plane, with pointed corners and creases along its seam. */
export function pillow([width, height, depth]: Vec3, steps: number, seed: number): Mesh {
  const half = (side: number): Mesh =>
    surface(steps, steps, (u, v) => {
      const [x, y] = [-side * Math.cos(Math.PI * u), -Math.cos(Math.PI * v)];
      const fill = Math.sqrt((1 - x * x) * (1 - y * y)) ** 0.8;
      const creases = 1 + 0.3 * (1 - fill) * noise(u, v, 9, 9, seed) + 0.1 * noise(u, v, 3, 3, seed);
      const [waistX, waistY] = [0.93 + 0.07 * y * y, 0.93 + 0.07 * x * x];
      return [(x * waistX * width) / 2, (y * waistY * height) / 2, (side * fill * creases * depth) / 2];
    });
  return merge([half(1), half(-1)]);
}
