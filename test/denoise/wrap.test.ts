import { expect, test } from 'vitest';
import { wrapped } from '../../src/denoise/wrap.ts';
import { createImage } from '../../src/film/image.ts';

test('every input reaches the denoiser widened like the colour', async () => {
  const image = createImage(40, 2, 1);
  image.data.set(image.data.map((_, i) => i));
  const noisy = { colour: image, albedo: image, normal: image, variance: image, rawVariance: image };
  const result = await wrapped(noisy, async (wide) => {
    expect(wide.colour.width).toBeGreaterThan(image.width);
    for (const name of Object.keys(noisy)) expect(wide[name], name).toEqual(wide.colour);
    return wide.colour;
  });
  expect(result).toEqual(image);
});
