import type { Address } from '../backends/cpu/heap.ts';
import type { RenderStats } from '../core/result.ts';
import type { Settings } from '../core/settings.ts';
import type { Timeline } from '../core/timeline.ts';
import type { Size } from '../core/view.ts';
import type { Image } from '../film/image.ts';
import type { World } from '../world/world.ts';

/** One view of a world: all that a method needs to fill a picture. */
export interface Shot {
  world: World;
  /** The kernels' `Camera`. */
  camera: Address;
  /** Of the full picture, whatever the stride. */
  size: Size;
  settings: Settings;
  timeline: Timeline;
}

export type MethodStats = Pick<RenderStats, 'vpls' | 'gatherPoints' | 'cutSize' | 'estimatedError'>;

/** Copies RGBA pixels into an image from `pixel` on, keeping the channels that it has. */
export function storePixels(image: Image, pixel: number, rgba: Float32Array): void {
  const { data, channels } = image;
  if (channels === 4) data.set(rgba, 4 * pixel);
  else {
    for (let from = 0, to = channels * pixel; from < rgba.length; from += 4, to += channels) {
      for (let channel = 0; channel < channels; channel++) data[to + channel] = rgba[from + channel];
    }
  }
}
