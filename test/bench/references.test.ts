import { expect, test } from 'vitest';
import { fromParts, judge, trueError } from '../../bench/support/references.ts';

let state = 1;
const uniform = () => {
  state = (state * 48271) % 2147483647;
  return state / 2147483647;
};
const gaussian = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
const noisyWhite = (deviation) => ({
  width: 64,
  height: 64,
  channels: 3,
  data: Float32Array.from({ length: 3 * 64 * 64 }, () => 1 + deviation * gaussian()),
});
const meanAbsolute = (deviation) => deviation * Math.sqrt(2 / Math.PI);

test("a reference's noise is measured from its parts, and taken out of a picture's error", () => {
  const reference = fromParts([0.06, 0.06, 0.06, 0.06].map(noisyWhite), 1);
  const picture = noisyWhite(0.04);
  expect(reference.noise / meanAbsolute(0.03)).toBeCloseTo(1, 1);
  expect(judge(picture, reference).error / meanAbsolute(0.05)).toBeCloseTo(1, 1);
  expect(trueError(picture, reference) / meanAbsolute(0.04)).toBeCloseTo(1, 1);
  expect(trueError(noisyWhite(0), reference)).toBeCloseTo(reference.noise / 3, 6);
});
