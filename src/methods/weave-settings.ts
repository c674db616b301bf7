import type { Quality } from '../core/options.ts';
import type { Settings } from '../core/settings.ts';

export interface WeaveSettings {
  /** The relative deviation that a slice may have after filtering. */
  tolerance: number;
  cutSize: number;
  sliceSize: number;
  /** For each row. */
  pilotRays: number;
  leastRays: number;
  /** Beyond this, a slice gets less than it needs to meet the tolerance. */
  ampleRays: number;
  /** Above 1, it blurs more and limits single samples further, for a smooth picture from few rays. */
  smoothing?: number;
}

const PRESETS: Record<Quality, WeaveSettings> = {
  draft: { tolerance: 0.04, cutSize: 160, sliceSize: 1400, pilotRays: 0.7, leastRays: 2, ampleRays: 5, smoothing: 4 },
  normal: { tolerance: 0.015, cutSize: 384, sliceSize: 1400, pilotRays: 1, leastRays: 4, ampleRays: 21 },
  high: { tolerance: 0.006, cutSize: 768, sliceSize: 1400, pilotRays: 3, leastRays: 24, ampleRays: 130 },
};

/** A small picture takes so long to set up that this many rays in all come almost free, and its filter has less to average. */
const LEAST_TOTAL_RAYS: Record<Quality, number> = { draft: 100_000, normal: 2_000_000, high: 12_000_000 };
/** A preset leaves time for the other stages. A tolerance that was asked for is pursued this much further. */
const ASKED_EFFORT = 9 / 7;
/** A slice is at most this share of a small picture. */
const SLICE_SHARE = 1 / 48;

/** For a matrix of so many rows. */
export function weaveSettings(settings: Settings, rows = Infinity): WeaveSettings {
  const preset = PRESETS[settings.quality];
  const { tolerance = preset.tolerance, cutSize = preset.cutSize } = settings;
  const share = settings.share * (settings.round > 0 ? settings.precision : 1);
  const asked = settings.tolerance === undefined ? 1 : ASKED_EFFORT;
  const free = settings.tolerance === undefined ? LEAST_TOTAL_RAYS[settings.quality] / rows : 0;
  return {
    ...preset,
    tolerance: tolerance / Math.sqrt(share),
    cutSize,
    sliceSize: Math.min(preset.sliceSize, Math.max(32, rows * SLICE_SHARE)),
    leastRays: share * Math.max(preset.leastRays, Math.min(128 * preset.leastRays, free)),
    ampleRays: share * asked * preset.ampleRays * Math.min(64, (preset.tolerance / tolerance) ** 2),
  };
}
