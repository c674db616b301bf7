import fc from 'fast-check';
import { expect, test } from 'vitest';
import { holdsStill, sampleTrack } from '../../src/animation/tracks.ts';
import { compose, rotation } from '../../src/scene/math.ts';

const track = (property, interpolation, times, values) => ({
  ...{ node: 0, property, interpolation },
  times: Float32Array.from(times),
  values: Float32Array.from(values),
});
const between = (min, max) => fc.double({ min, max, noNaN: true });

test('a track holds its ends, and steps on the frame of its key', () => {
  const line = track('intensity', 'linear', [1, 3], [10, 30]);
  expect([0, 1, 1.5, 3, 9].flatMap((time) => sampleTrack(line, time))).toEqual([10, 10, 15, 30, 30]);
  for (let frame = 1; frame < 50; frame++) {
    const step = track('intensity', 'step', [0, frame / 24], [0, 1]);
    expect([frame - 1, frame].flatMap((at) => sampleTrack(step, at / 24))).toEqual([0, 1]);
  }
});

test('a spline reproduces any cubic from its values and slopes', () => {
  const property = fc.property(
    fc.array(between(-3, 3), { minLength: 4, maxLength: 4 }),
    between(0.5, 3),
    ([a, b, c, d], time) => {
      const value = (t) => ((a * t + b) * t + c) * t + d;
      const slope = (t) => (3 * a * t + 2 * b) * t + c;
      const values = [99, value(0.5), slope(0.5), slope(1), value(1), slope(1), slope(3), value(3), 99];
      expect(sampleTrack(track('intensity', 'cubic', [0.5, 1, 3], values), time)[0]).toBeCloseTo(value(time), 3);
    },
  );
  fc.assert(property, { seed: 1 });
});

test('a rotation turns at a steady rate, the short way round', () => {
  const property = fc.property(between(-179, 179), between(0, 1), fc.constantFrom(1, -1), (degrees, time, sign) => {
    const half = (degrees * Math.PI) / 360;
    const end = [0.6 * Math.sin(half), 0, 0.8 * Math.sin(half), Math.cos(half)].map((part) => sign * part);
    const turned = compose(
      [0, 0, 0],
      sampleTrack(track('rotation', 'linear', [0, 1], [0, 0, 0, 1, ...end]), time),
      [1, 1, 1],
    );
    for (const [i, value] of rotation([0.6, 0, 0.8], degrees * time).entries()) expect(turned[i]).toBeCloseTo(value, 4);
  });
  fc.assert(property, { seed: 1 });
});

test('a track holds still only where nothing happens between the times', () => {
  const pulse = track('intensity', 'linear', [0, 1, 2, 3], [5, 5, 7, 5]);
  expect([holdsStill(pulse, 0, 1), holdsStill(pulse, 0, 3), holdsStill(pulse, 3, 9)]).toEqual([true, false, true]);
  expect(holdsStill(track('intensity', 'cubic', [0, 1], [0, 5, 1, 1, 5, 0]), 0, 1)).toBe(false);
  expect(holdsStill(track('intensity', 'cubic', [0, 1], [0, 5, 0, 0, 5, 0]), 0, 1)).toBe(true);
});
