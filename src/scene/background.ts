import type { Texture } from './material.ts';
import type { Scene } from './scene.ts';

export const isPanorama = ({ width, height }: Texture): boolean => width === 2 * height;

/** Whether a method is to leave the rays dark that see past the model, and to give their share in an alpha channel. */
export function leavesBackdrop(
  { background, ground }: Scene,
  { transparent, debugView }: { transparent?: boolean; debugView?: string },
): boolean {
  return Boolean(transparent || (!debugView && (background ?? ground)));
}
