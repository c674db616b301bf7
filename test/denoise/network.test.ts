import { expect, onTestFinished, test } from 'vitest';
import { acquireEngine, releaseEngine } from '../../src/backends/cpu/engines.ts';
import { BASE64 as CORRECTOR } from '../../src/denoise/generated/corrector.ts';
import { BASE64 } from '../../src/denoise/generated/weights.ts';
import { runNetwork } from '../../src/denoise/network.ts';
import { parseWeights } from '../../src/denoise/weights.ts';

/** A tensor is a size and a list of planes. */
function plane({ width, height }, valueAt) {
  return Float64Array.from({ length: width * height }, (_, i) => valueAt(i % width, Math.floor(i / width)));
}

/** A 3×3 convolution with zeros around the picture, and a rectifier. */
function convolveWith(weights, name, { width, height, planes }) {
  const taps = weights.get(`${name}.weight`).values;
  const results = [...weights.get(`${name}.bias`).values].map((bias, output) => {
    const sums = new Float64Array(width * height).fill(bias);
    for (const [input, values] of planes.entries()) {
      for (let tap = 0; tap < 9; tap++) {
        const [dx, dy] = [(tap % 3) - 1, Math.floor(tap / 3) - 1];
        const weight = taps[9 * (output * planes.length + input) + tap];
        for (let y = Math.max(0, -dy); y < Math.min(height, height - dy); y++)
          for (let x = Math.max(0, -dx); x < Math.min(width, width - dx); x++)
            sums[y * width + x] += weight * values[(y + dy) * width + x + dx];
      }
    }
    return sums.map((sum) => Math.max(0, sum));
  });
  return { width, height, planes: results };
}

function pool({ width, height, planes }) {
  const half = { width: width / 2, height: height / 2 };
  const largest = (values) => (x, y) =>
    Math.max(...[0, 1, width, width + 1].map((i) => values[2 * (y * width + x) + i]));
  return { ...half, planes: planes.map((values) => plane(half, largest(values))) };
}

function join(coarse, fine) {
  const doubled = coarse.planes.map((values) => plane(fine, (x, y) => values[(y >> 1) * coarse.width + (x >> 1)]));
  return { ...fine, planes: [...doubled, ...fine.planes] };
}

function uNet(weights, input) {
  const convolve = (name, tensor) => convolveWith(weights, name, tensor);
  const skips = [input];
  let tensor = convolve('enc_conv0', input);
  for (const level of [1, 2, 3, 4]) skips[level] = tensor = pool(convolve(`enc_conv${level}`, tensor));
  tensor = convolve('enc_conv5b', convolve('enc_conv5a', tensor));
  for (const level of [4, 3, 2, 1])
    tensor = convolve(`dec_conv${level}b`, convolve(`dec_conv${level}a`, join(tensor, skips[level - 1])));
  return convolve('dec_conv0', tensor);
}

const inputAt = (x, y, channel) => Math.fround(0.4 + 0.3 * Math.sin(x * x * 0.37 + y * y * 0.11 + x * y + 2 * channel));

// One pixel; more than one run of patches; and so many bands that every layer's ring comes round.
test.each([
  [1, 1, BASE64],
  [75, 19, BASE64],
  [13, 331, BASE64],
  [21, 18, CORRECTOR],
])('the network is its direct convolutions at %i×%i', async (width, height, archive) => {
  const weights = parseWeights(archive);
  const engine = acquireEngine(2);
  onTestFinished(() => releaseEngine(engine));
  const { heap } = engine;
  const padded = { width: 16 * Math.ceil(width / 16), height: 16 * Math.ceil(height / 16) };
  const planes = Array.from({ length: weights.get('enc_conv0.weight').shape[1] }, (_, channel) =>
    plane(padded, (x, y) => (x < width && y < height ? inputAt(x, y, channel) : 0)),
  );
  const expected = uNet(weights, { ...padded, planes }).planes;

  const eachPixel = (visit) => async (tensor, first, end) => {
    const { data, pitch, lines, depth } = heap.getAll('Tensor', tensor);
    for (let y = first; y < end; y++)
      for (let x = 0; x < width; x++)
        visit(heap.floats(data + 16 * ((y % lines) * pitch + (x + 1) * depth), 4 * depth), y * padded.width + x);
  };
  const errors = [];
  await runNetwork(
    engine,
    weights,
    { width, height },
    {
      write: eachPixel((channels, at) => channels.set(planes.map((values) => values[at]))),
      read: eachPixel((channels, at) =>
        errors.push(...expected.map((values, k) => Math.abs(values[at] - channels[k]))),
      ),
    },
  );
  expect(errors).toHaveLength(expected.length * width * height);
  expect(Math.max(...errors)).toBeLessThan(1e-4);
  expect(expected[0][0]).toBeGreaterThan(0.01);
});
