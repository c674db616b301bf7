// Frames that are rendered each on its own.

import type { RenderResult } from '../core/result.ts';
import { refines, resolveSettings, type Settings } from '../core/settings.ts';
import { Timeline } from '../core/timeline.ts';
import { autoExposure } from '../film/exposure.ts';
import { renderWorld } from '../render/render-world.ts';
import type { Stage } from './stage.ts';

/** Two key frames of this size take about 2 GB. */
const MAX_STEADY_PIXELS = 9_000_000;
/** Light groups share a key frame's rows, so each further one takes only this share more. */
const GROUP_MEMORY = 0.5;
const METER_PIXELS = 16_384;

/** Why the frames can't share their light, if they can't. */
export function reasonForStills({ staging: { settings, size, world, setsOf } }: Stage): string | undefined {
  if (settings.method !== 'weave') return `the method ${settings.method}`;
  if (settings.debugView) return 'a debug view';
  if (refines(settings)) return 'further passes';
  if (settings.denoise === false) return 'no denoising';
  const groups = setsOf(world.scene, settings).length;
  const limit = MAX_STEADY_PIXELS / (1 + GROUP_MEMORY * (groups - 1));
  if (size.width * size.height <= limit) return undefined;
  return `more than ${Math.floor(limit / 1e5) / 10} million pixels${groups > 1 ? ` in ${groups} light groups` : ''}`;
}

export async function renderStill(
  stage: Stage,
  frame: number,
  settings: Settings,
  timeline: Timeline,
): Promise<RenderResult> {
  const world = await stage.worldAt(frame, timeline);
  const sets = stage.staging.setsOf(world.scene, settings);
  const scene = { ...world.scene, cameras: [stage.staging.cameraAt(frame)] };
  const { camera, eye, target, up, fov, ...rest } = settings;
  return renderWorld({ ...world, scene }, rest, timeline, sets);
}

/** One exposure for the whole range: the mean of those of small drafts of its first, middle and last frames. */
export async function meterExposure(stage: Stage): Promise<number> {
  const { options, size } = stage.staging;
  const { transparent, lightGains, frames } = options;
  const shrink = Math.min(1, Math.sqrt(METER_PIXELS / (size.width * size.height)));
  const [width, height] = [size.width, size.height].map((side) => Math.ceil(side * shrink));
  const settings = resolveSettings({ quality: 'draft', backend: 'cpu', width, height, transparent, lightGains });
  const stops: number[] = [];
  for (const frame of new Set([frames.last, (frames.first + frames.last) >> 1, frames.first])) {
    const { image } = await renderStill(stage, frame, settings, new Timeline());
    if (image.data.some((value, i) => value > 0 && i % image.channels < 3)) stops.push(autoExposure(image));
  }
  return stops.reduce((sum, value) => sum + value, 0) / stops.length || 0;
}
