import { beforeAll, describe, expect, it } from 'vitest';
import { METHODS } from '../../src/core/options.ts';
import { compareImages } from '../../src/film/compare.ts';
import { render } from '../../src/render/render.ts';
import { shadows } from './scenes.ts';

const scene = shadows();
const OPTIONS = { width: 50, height: 41, vpls: 3000, spp: 8 };
const bytesOf = ({ data }) => Buffer.from(data.buffer, data.byteOffset, data.byteLength);

const results = {};
beforeAll(async () => {
  for (const method of METHODS) results[method] = await render(scene, { ...OPTIONS, method, threads: 2 });
});

describe.each(METHODS)('%s', (method) => {
  it('gives the same bytes on 1 and 2 threads', async () => {
    const { image, stats } = await render(scene, { ...OPTIONS, method, threads: 1 });
    expect(bytesOf(image).equals(bytesOf(results[method].image))).toBe(true);
    expect(stats.shadowRaysPerPixel).toBe(results[method].stats.shadowRaysPerPixel);
  });

  it('can be cancelled in its main stage', async () => {
    const controller = new AbortController();
    const onProgress = ({ stage }) => /lighting matrix|paths/.test(stage) && controller.abort(new Error('enough'));
    const options = { ...OPTIONS, method, threads: 1, onProgress, signal: controller.signal };
    await expect(render(scene, options)).rejects.toThrow('enough');
  });
});

it.each(['brute', 'path'])('%s with a stride gives exactly the pixels of the full picture', async (method) => {
  const { image } = await render(scene, { ...OPTIONS, method, stride: 3, threads: 1 });
  expect([image.width, image.height]).toEqual([17, 14]);
  const expected = image.data.map((_, at) => {
    const pixel = Math.floor(at / 3);
    const [x, y] = [pixel % image.width, Math.floor(pixel / image.width)];
    return results[method].image.data[3 * (3 * y * OPTIONS.width + 3 * x) + (at % 3)];
  });
  expect(image.data).toEqual(expected);
});

// A slice of so small a picture spans whole walls, which is hard on completion.
it.each([
  ['weave', 0.05],
  ['sparse', 0.12],
  ['lightcuts', 0.03],
  ['lightslice', 0.06],
  ['mrcs', 0.03],
])('%s is within %f of brute, with fewer rays', (method, most) => {
  const { image, stats } = results[method];
  expect(compareImages(image, results.brute.image).error).toBeLessThan(most);
  expect(stats.shadowRaysPerPixel).toBeLessThan(results.brute.stats.shadowRaysPerPixel);
  expect(stats.cutSize).toBeGreaterThan(1);
});
