/** A value in [0, 1) that looks unrelated to the value for any other three integers. */
export function hash(x: number, y: number, seed: number): number {
  let bits = Math.imul(x, 0x27d4eb2f) ^ Math.imul(y, 0x165667b1) ^ Math.imul(seed + 1, 0x9e3779b1);
  bits = Math.imul(bits ^ (bits >>> 15), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
}

export const mix = (a: number, b: number, t: number): number => a + (b - a) * t;
export const clamp = (x: number, low: number, high: number): number => Math.min(high, Math.max(low, x));

export function smoothstep(from: number, to: number, x: number): number {
  const t = clamp((x - from) / (to - from), 0, 1);
  return t * t * (3 - 2 * t);
}

/** Each call gives the next number of a seeded sequence, between `low` and `high`. */
export type Random = (low?: number, high?: number) => number;

export function createRandom(seed: number): Random {
  let calls = 0;
  return (low = 0, high = 1) => mix(low, high, hash(calls++, 0, seed));
}

export const pick = <T>(random: Random, choices: readonly T[]): T => choices[Math.floor(random(0, choices.length))];

/** Smooth value noise in [-1, 1], with this many cells across the unit square. It repeats beyond the square. */
export function noise(u: number, v: number, cellsU: number, cellsV: number, seed: number): number {
  const x = (u - Math.floor(u)) * cellsU;
  const y = (v - Math.floor(v)) * cellsV;
  const left = Math.floor(x);
  const top = Math.floor(y);
  const right = (left + 1) % cellsU;
  const bottom = (top + 1) % cellsV;
  const across = smoothstep(0, 1, x - left);
  const upper = mix(hash(left, top, seed), hash(right, top, seed), across);
  const lower = mix(hash(left, bottom, seed), hash(right, bottom, seed), across);
  return 2 * mix(upper, lower, smoothstep(0, 1, y - top)) - 1;
}

/** Three octaves of noise, in [-1, 1]. */
export function clouds(u: number, v: number, cells: number, seed: number): number {
  const coarse = noise(u, v, cells, cells, seed);
  const medium = noise(u, v, 2 * cells, 2 * cells, seed + 1);
  return (4 * coarse + 2 * medium + noise(u, v, 5 * cells, 5 * cells, seed + 2)) / 7;
}
