// The three interpolations of glTF 2.0, appendix C.
import type { Track } from '../scene/animation.ts';

/** Quaternions nearer than this are mixed linearly. */
const LEAST_SINE = 1e-6;

/** The last key that is not after `time`, or the first. */
function keyBefore(times: Float32Array, time: number): number {
  let [low, high] = [0, times.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (times[middle] <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** The factors on two quaternions that turn at a steady rate, the short way round. */
function slerpFactors(from: number[], to: number[], t: number): number[] {
  const cosine = from.reduce((sum, value, i) => sum + value * to[i], 0) / (Math.hypot(...from) * Math.hypot(...to));
  const sign = cosine < 0 ? -1 : 1;
  const angle = Math.acos(Math.min(1, Math.abs(cosine)));
  const sine = Math.sin(angle);
  return sine > LEAST_SINE
    ? [Math.sin((1 - t) * angle) / sine, (sign * Math.sin(t * angle)) / sine]
    : [1 - t, sign * t];
}

const combine = (vectors: number[][], factors: number[]): number[] =>
  vectors[0].map((_, i) => vectors.reduce((sum, vector, k) => sum + factors[k] * vector[i], 0));

/** A track's value at a time in seconds. Rotations are left for `compose` to normalize. */
export function sampleTrack({ property, interpolation, times, values }: Track, seconds: number): number[] {
  const parts = interpolation === 'cubic' ? 3 : 1;
  const size = values.length / (parts * times.length);
  /** `side` is -1 or 1 for a cubic's slopes. */
  const read = (key: number, side = 0): number[] => {
    const start = (key * parts + (parts >> 1) + side) * size;
    return Array.from(values.subarray(start, start + size));
  };
  // Rounded as the keys were, so that a step that is keyed on a frame happens on that frame.
  const time = Math.fround(seconds);
  const key = keyBefore(times, time);
  if (interpolation === 'step' || time <= times[key] || key === times.length - 1) return read(key);

  const span = times[key + 1] - times[key];
  const t = (time - times[key]) / span;
  const [from, to] = [read(key), read(key + 1)];
  if (interpolation === 'cubic') {
    const ease = t * t * (3 - 2 * t);
    return combine(
      [from, to, read(key, 1), read(key + 1, -1)],
      [1 - ease, ease, span * t * (1 - t) ** 2, span * t * t * (t - 1)],
    );
  }
  if (from.every((value, i) => value === to[i])) return from;
  return combine([from, to], property === 'rotation' ? slerpFactors(from, to, t) : [1 - t, t]);
}

/** Whether a track has one value all the way from one time to another. It may say no of one that does. */
export function holdsStill(track: Track, from: number, to: number): boolean {
  const { times } = track;
  const [first, last] = [from, to].map(Math.fround);
  const stops = [first, ...times.filter((time) => time > first && time < last), last];
  const value = sampleTrack(track, first);
  const isSame = (time: number): boolean =>
    sampleTrack(track, time).every((part, i) => Math.abs(part - value[i]) <= 1e-12 * Math.abs(part));
  // Four equal values fix a cubic.
  return stops.every((stop, i) => [0, 1 / 3, 2 / 3].every((t) => isSame(stop + t * ((stops[i + 1] ?? stop) - stop))));
}
