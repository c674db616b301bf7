import type { Texture } from '../scene/material.ts';
import type { LoadContext } from './load-context.ts';

/** What the texture arithmetic of pbrt/values.ts needs of a load. Baked bytes are counted for each of these. */
export interface Baker {
  context: LoadContext;
  /** The main file, beside which all others are looked for. */
  path: string;
}

export function hasAlpha({ data }: Texture): boolean {
  const opaque = data instanceof Float32Array ? 1 : 255;
  for (let i = 3; i < data.length; i += 4) if (data[i] !== opaque) return true;
  return false;
}
