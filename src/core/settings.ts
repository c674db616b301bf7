import type { Method, Quality, RenderOptions } from './options.ts';

interface Preset {
  vpls: number;
  spp: number;
  /** The samples of a pixel of pure gloss whose deviation equals its mean. Noisier ones get up to four times as many. */
  glossSamples: number;
}

const PRESETS: Record<Quality, Preset> = {
  draft: { vpls: 16_000, spp: 16, glossSamples: 2 },
  normal: { vpls: 250_000, spp: 128, glossSamples: 6 },
  high: { vpls: 1_000_000, spp: 1024, glossSamples: 28 },
};

/** The options, with the defaults that all methods share. Each method fills in its own. */
export type Settings = RenderOptions &
  Preset & {
    method: Method;
    quality: Quality;
    seed: number;
    stride: number;
    /** Of a whole picture's rays, the share that these lights get. */
    share: number;
  };

export function resolveSettings(options: RenderOptions): Settings {
  const given: RenderOptions = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  const quality = given.quality ?? 'normal';
  return { method: 'weave', quality, seed: 0, stride: 1, share: 1, ...PRESETS[quality], ...given };
}

/**
 * The noise of N light groups averages out in their sum, so a power of -1 would do for the picture, while a layer that
 * is shown alone would want 0. This one has four groups cost about two and a half renders.
 */
const GROUP_POWER = -0.75;

/** For each of so many light groups. */
export function groupSettings(settings: Settings, groups: number): Settings {
  const share = groups ** GROUP_POWER;
  return { ...settings, share, vpls: Math.ceil(share * settings.vpls), glossSamples: share * settings.glossSamples };
}

/** How much work goes into what all VPL methods share. */
export interface Effort {
  surveyPoints: number;
  /** Camera rays for a pixel on an edge. */
  edgeSamples: number;
  /** Takes a plain pixel from the ray through its centre alone. */
  skipCorners: boolean;
  /** Short rays for a gather point that is shut in. */
  nearSamples: number;
  nearPasses: number;
  /** 2 if only every other pixel each way is lit, and the rest filled in. */
  spacing: number;
}

/** `normal` and `high` get the same, so that one `brute` picture is the reference for both. */
export function effortFor({ quality }: Pick<Settings, 'quality'>, pixels: number): Effort {
  const preview = quality === 'draft';
  const surveyPoints = Math.round(Math.min(preview ? 8192 : 49_152, 4096 + pixels / 4));
  // In a small picture a corner is only a few pixels wide, and the filter has few rows to average.
  const nearBoost = Math.min(8, Math.max(1, Math.sqrt(800_000 / pixels)));
  return preview
    ? {
        surveyPoints,
        edgeSamples: 4,
        skipCorners: true,
        spacing: pixels < 100_000 ? 1 : 2,
        nearSamples: 3 * nearBoost,
        nearPasses: pixels < 100_000 ? 3 : 4,
      }
    : { surveyPoints, edgeSamples: 16, skipCorners: false, spacing: 1, nearSamples: 7 * nearBoost, nearPasses: 3 };
}
