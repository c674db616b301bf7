import type { Quality } from '../render/options.ts';
import type { Settings } from '../render/settings.ts';

export interface WeaveSettings {
  /** The relative deviation that a slice may have after filtering. */
  tolerance: number;
  cutSize: number;
  sliceSize: number;
  /** For each row. */
  pilotRays: number;
  leastRays: number;
  mostRays: number;
}

/** Bounds a slice's memory, whatever the tolerance. */
const MOST_RAYS = 1024;

const PRESETS: Record<Quality, WeaveSettings> = {
  draft: { tolerance: 0.05, cutSize: 96, sliceSize: 2400, pilotRays: 0.25, leastRays: 1, mostRays: 4 },
  normal: { tolerance: 0.015, cutSize: 384, sliceSize: 1400, pilotRays: 1, leastRays: 4, mostRays: 48 },
  high: { tolerance: 0.006, cutSize: 768, sliceSize: 1400, pilotRays: 3, leastRays: 24, mostRays: 300 },
};

export function weaveSettings(settings: Settings): WeaveSettings {
  const preset = PRESETS[settings.quality];
  const { tolerance = preset.tolerance, cutSize = preset.cutSize } = settings;
  // A tighter tolerance raises the preset's bound on rays with it.
  const effort = Math.min(MOST_RAYS / preset.mostRays, Math.max(1, (preset.tolerance / tolerance) ** 2));
  return { ...preset, tolerance, cutSize, mostRays: preset.mostRays * effort };
}
