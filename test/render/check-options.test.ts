import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkOptions } from '../../src/core/check-options.ts';
import { OptionError } from '../../src/scene/errors.ts';

test.each([
  ['width', [1, 32_768], [0, 1.5, 32_769, '64', null]],
  ['vpls', [1, 8e6], [0, 8e6 + 1]],
  ['threads', [1, 256], [0, 257]],
  ['rank', [1, 64], [0, 65]],
  ['cutSize', [1, 16_384], [0, 16_385]],
  ['seed', [0, 2 ** 32 - 1], [-1, 2 ** 32, 0.5]],
  ['sampleRate', [0.001, 1], [0, 1.01, Number.NaN]],
  ['tolerance', [0, 1], [-0.1, 2]],
  ['fov', [0.1, 179], [0, 180]],
  ['method', ['weave', 'path', undefined], ['Path', '']],
  ['layers', [[], ['depth', 'albedo']], ['depth', ['uv']]],
  ['eye', [[-1, 0, 1e9]], [[1, 2], [1, 2, Infinity], Array(3), '1,2,3']],
  ['up', [[0, 0, 1]], [[0, 0, 0]]],
  ['environment', [{ radiance: [1, 1, 1] }], ['sky.hdr', Promise.resolve()]],
  ['signal', [AbortSignal.abort()], [new AbortController()]],
])('%s has its range', (key, good, bad) => {
  for (const value of good) expect(() => checkOptions({ [key]: value })).not.toThrow();
  for (const value of bad) expect(() => checkOptions({ [key]: value })).toThrow(`${key} must be`);
});

test.each([
  [{ stride: 2 }, 'stride needs method brute or path'],
  [{ debugView: 'cut', method: 'brute' }, 'nothing to show'],
  [{ debugView: 'cut', method: 'path' }, 'nothing to show'],
  [{ eye: [1, 2, 3], target: [1, 2, 3] }, 'different points'],
  [{ width: 20_000, height: 20_000 }, 'past the limit'],
  [{ sample_rate: 0.1 }, 'did you mean "sampleRate"'],
  [{ constructor: 1 }, 'no option "constructor"'],
])('%j is refused', (options, message) => {
  expect(() => checkOptions(options)).toThrow(message);
});

test('whatever is refused is refused with an OptionError', () => {
  const keys = fc.constantFrom('width', 'eye', 'up', 'layers', 'environment', 'signal', 'camera', 'method');
  const property = fc.property(keys, fc.anything({ withBigInt: true, withNullPrototype: true }), (key, value) => {
    try {
      checkOptions({ [key]: value });
    } catch (error) {
      expect(error).toBeInstanceOf(OptionError);
    }
  });
  fc.assert(property, { seed: 4, numRuns: 500 });
});
