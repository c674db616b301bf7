import type { Scene } from '../scene/scene.ts';
import { isStudio } from '../scene/studio.ts';
import type { Method, Quality, RenderOptions } from './options.ts';

interface Preset {
  vpls: number;
  spp: number;
  /** The work on each pixel, over that of `normal`. Every stage's bias falls as it grows. */
  precision: number;
}

const PRESETS: Record<Quality, Preset> = {
  draft: { vpls: 16_000, spp: 16, precision: 0.1 },
  normal: { vpls: 250_000, spp: 128, precision: 1 },
  high: { vpls: 1_000_000, spp: 1024, precision: 4 },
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
    /** 0 in the first pass. The passes of each later round share their VPLs. */
    round: number;
  };

/** A lone object's light is nearly all direct, and few light paths meet it, so each of its VPLs costs more and gives less. */
const STUDIO_VPL_SHARE = 1 / 16;
const MIN_STUDIO_VPLS = 4000;

/** @param staged The scene with its default light. */
export function resolveSettings(options: RenderOptions, staged?: Scene): Settings {
  const given: RenderOptions = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  const quality = given.quality ?? 'normal';
  const preset = { ...PRESETS[quality] };
  if (isStudio(staged?.environment)) preset.vpls = Math.max(MIN_STUDIO_VPLS, preset.vpls * STUDIO_VPL_SHARE);
  return { method: 'weave', quality, seed: 0, stride: 1, share: 1, round: 0, ...preset, ...given };
}

/**
 * The noise of N light groups averages out in their sum, so a power of -1 would do for the picture, while a layer that
 * is shown alone would want 0. This one has four groups cost about two and a half renders.
 */
const GROUP_POWER = -0.9;

/** For each of so many light groups. */
export function groupSettings(settings: Settings, groups: number): Settings {
  const share = groups ** GROUP_POWER;
  return { ...settings, share, vpls: Math.ceil(share * settings.vpls) };
}

export const refines = ({ targetError, time, passes = 1 }: RenderOptions): boolean =>
  targetError !== undefined || time !== undefined || passes > 1;

/** Later rounds are more precise, up to where their VPLs would take too much memory. */
const MAX_PRECISION = 24;
const MAX_ROUND_VPLS = 3_000_000;

export function precisionOf(settings: Settings, round: number): number {
  return round === 0 ? settings.precision : Math.min(MAX_PRECISION, Math.max(1, settings.precision) + 1.5 * round);
}

/** Those of a round of passes. The later ones are `normal` with more of everything, and no setting that would bias them. */
export function roundSettings(settings: Settings, round: number): Settings {
  if (round === 0) return settings;
  const precision = precisionOf(settings, round);
  const vpls = Math.min(MAX_ROUND_VPLS, Math.round(precision * PRESETS.normal.vpls));
  return { ...settings, quality: 'normal', tolerance: undefined, cutSize: undefined, precision, vpls, round };
}

/** Whether the network denoises a picture of so many passes. */
export function usesNetwork({ denoise, method, quality, debugView }: Settings, passes: number): boolean {
  return !debugView && (denoise ?? (method === 'weave' && (quality !== 'draft' || passes > 1)));
}

/** How much work goes into what all VPL methods share. */
export interface Effort {
  precision: number;
  surveyPoints: number;
  /** Camera rays for a pixel on an edge. */
  edgeSamples: number;
  /** Those for a plain pixel, if they fall by chance; or 0, for fixed patterns. */
  randomSamples: number;
  /** An edge's gather points lie at samples drawn by chance. That has no bias, but takes many passes to be worth its noise. */
  drawsSpots: boolean;
  /** Takes a plain pixel from the ray through its centre alone. */
  skipCorners: boolean;
  /** Those of a pixel whose one sample deviates by as much as the picture is bright. */
  glossSamples: number;
  /** Leaves to the network what the rows' filter would smear: curved mirrors and glass, and all but broad, flat gloss. */
  rawGloss: boolean;
  /** Short rays for a gather point that is shut in. */
  nearSamples: number;
  nearPasses: number;
  /** 2 if only every other pixel each way is lit, and the rest filled in. */
  spacing: number;
}

// At `normal`: about what lowers the error most for the time, over the benchmark's scenes.
const SURVEY_POINTS = 40_000;
const GLOSS_SAMPLES = 22;
const NEAR_SAMPLES = 5;
const DRAWING_ROUND = 8;

export function effortFor(settings: Settings, pixels: number): Effort {
  const { quality, precision, round, share } = settings;
  // A small picture takes so long to set up that more rays come almost free, and its denoiser has less to average.
  const boost = share * Math.min(48, Math.max(1, Math.sqrt(500_000 / pixels)));
  if (quality === 'draft') {
    // Raw gloss can't be filled in from a neighbour.
    const isSpaced = pixels >= 100_000 && settings.denoise !== true;
    return {
      ...{ precision, surveyPoints: Math.round(Math.min(8192, 4096 + pixels / 4)) },
      ...{
        edgeSamples: 4,
        randomSamples: 0,
        drawsSpots: false,
        skipCorners: true,
        glossSamples: 2.5 * boost,
        rawGloss: settings.denoise === true,
      },
      ...{ nearSamples: 3.5 * boost, nearPasses: isSpaced ? 4 : 3, spacing: isSpaced ? 2 : 1 },
    };
  }
  return {
    precision,
    surveyPoints: Math.round(Math.min(SURVEY_POINTS, 4096 + pixels / 4) * Math.min(6, precision ** 0.75)),
    edgeSamples: 16 * Math.round(Math.sqrt(precision)),
    randomSamples: round === 0 ? 0 : 4 * Math.round(Math.sqrt(precision)),
    drawsSpots: round >= DRAWING_ROUND,
    skipCorners: false,
    glossSamples: GLOSS_SAMPLES * boost * precision,
    rawGloss: settings.method === 'weave' || settings.denoise === true,
    nearSamples: NEAR_SAMPLES * boost * precision,
    nearPasses: 3,
    spacing: 1,
  };
}
