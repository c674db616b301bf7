import type { Texture } from '../../scene/material.ts';
import type { LoadContext } from '../load-context.ts';
import type { Build } from '../pbrt/description.ts';

/** What the texture arithmetic of ../pbrt/values.ts needs of a load. It reads only these two fields. */
export type Baker = Build;
export const createBaker = (context: LoadContext, path: string): Baker => ({ context, path }) as Baker;

export function hasAlpha({ data }: Texture): boolean {
  const opaque = data instanceof Float32Array ? 1 : 255;
  for (let i = 3; i < data.length; i += 4) if (data[i] !== opaque) return true;
  return false;
}
