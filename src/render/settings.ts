import type { Method, Quality, RenderOptions } from './options.ts';

interface Preset {
  vpls: number;
  spp: number;
  /** The most samples that a pixel of pure rough gloss gets. */
  glossSamples: number;
}

const PRESETS: Record<Quality, Preset> = {
  draft: { vpls: 16_000, spp: 16, glossSamples: 2 },
  normal: { vpls: 250_000, spp: 128, glossSamples: 12 },
  high: { vpls: 1_000_000, spp: 1024, glossSamples: 48 },
};

/** The options, with the defaults that all methods share. Each method fills in its own. */
export type Settings = RenderOptions & Preset & { method: Method; quality: Quality; seed: number; stride: number };

export function resolveSettings(options: RenderOptions): Settings {
  const given: RenderOptions = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  const quality = given.quality ?? 'normal';
  return { method: 'weave', quality, seed: 0, stride: 1, ...PRESETS[quality], ...given };
}
