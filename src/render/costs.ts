import type { Method } from '../core/options.ts';
import { type Settings, usesNetwork } from '../core/settings.ts';
import type { Costs } from '../core/timeline.ts';
import type { Size } from '../core/view.ts';

const DENOISER_RAYS = 8;
const WEAVE_RAYS = { draft: 4, normal: 20, high: 90 };

/** Rough guesses at each stage's work, counted in rays. They only shape the progress bar. */
export function estimateCosts(triangles: number, { width, height }: Size, settings: Settings): Costs {
  const { method, vpls, stride, quality } = settings;
  const pixels = width * height;
  const wanted = pixels / stride ** 2;
  const denoise = usesNetwork(settings, 1) ? DENOISER_RAYS * pixels : 0;
  const common = {
    upload: triangles + 1e5,
    bvh: 8 * triangles,
    layers: settings.layers?.length ? 32 * wanted : 0,
    denoise,
  };
  if (method === 'path') return { ...common, paths: 20 * wanted * settings.spp };
  const raysEachRow: Partial<Record<Method, number>> = { weave: WEAVE_RAYS[quality], brute: vpls / 2, lightcuts: 1500 };
  const detail = quality === 'draft' ? 1 : 3;
  return {
    ...common,
    survey: 1e5 * detail,
    vpls: 8 * vpls,
    lightTree: 3 * vpls,
    cache: 3e5 * detail,
    camera: 4 * detail * pixels,
    gloss: 3 * detail * pixels,
    nearField: 1.5 * detail * pixels,
    slicing: wanted,
    matrix: (raysEachRow[method] ?? 400) * wanted,
    filter: method === 'weave' ? 3 * pixels : 0,
  };
}
