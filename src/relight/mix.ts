import { checkOptions } from '../core/check-options.ts';
import type { LightGains, LightLayer } from '../core/options.ts';
import type { RenderResult } from '../core/result.ts';
import { createImage, type Image } from '../film/image.ts';
import { OptionError } from '../scene/errors.ts';
import type { Rgb } from '../scene/math.ts';

export function gainOfLayer(gains: LightGains, layer: LightLayer): Rgb {
  const gain = gains[layer] ?? 1;
  return typeof gain === 'number' ? [gain, gain, gain] : gain;
}

/** @throws OptionError if a gain names no group. */
export function checkGainNames(gains: LightGains, layers: string[]): void {
  const unknown = Object.keys(gains).find((name) => !layers.includes(name));
  if (unknown === undefined) return;
  throw new OptionError(`there is no light group ${JSON.stringify(unknown)}; there are ${layers.join(', ') || 'none'}`);
}

/**
 * Relights a picture with no new ray: adds up its light groups, each times its gain.
 *
 * @example
 * const { layers } = await render(scene, { lightGroups: true });
 * const night = mixLights(layers, { light_sky: 0.02, light_lamp: [2, 1.5, 1] });
 */
export function mixLights(layers: RenderResult['layers'], gains: LightGains = {}): Image {
  const lights = Object.entries(layers).filter(([name]) => name.startsWith('light_')) as [LightLayer, Image][];
  if (lights.length === 0) throw new OptionError('there are no light layers to mix; render with lightGroups');
  checkOptions({ lightGains: gains });
  checkGainNames(
    gains,
    lights.map(([name]) => name),
  );
  const { width, height, channels, data: first } = lights[0][1];
  const mixed = createImage(width, height, channels);
  const sum = mixed.data;
  for (const [name, { data }] of lights) {
    const [red, green, blue] = gainOfLayer(gains, name);
    for (let i = 0; i < sum.length; i += channels) {
      sum[i] += red * data[i];
      sum[i + 1] += green * data[i + 1];
      sum[i + 2] += blue * data[i + 2];
    }
  }
  for (const [name, { backdrop }] of lights) {
    const gain = gainOfLayer(gains, name);
    if (backdrop) mixed.backdrop = { ...backdrop, data: backdrop.data.map((value, i) => value * gain[i % 3]) };
  }
  if (channels === 4) for (let i = 3; i < sum.length; i += 4) sum[i] = first[i];
  return mixed;
}

/** From an image for each set of lights: their sum, and those that are layers. */
export function mixSets(
  sets: { layer?: LightLayer }[],
  images: Image[],
): { image: Image; layers: Record<string, Image> } {
  if (!sets[0].layer) return { image: images[0], layers: {} };
  const layers = Object.fromEntries(sets.map(({ layer }, i) => [layer, images[i]]));
  return { image: mixLights(layers), layers };
}
