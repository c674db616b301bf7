// The resolver of pictures: from the light groups' buffers to an image, its layers and its figures.
import type { RayCounts } from '../backends/cpu/engine.ts';
import type { RenderResult, RenderStats } from '../core/result.ts';
import { type Settings, usesNetwork } from '../core/settings.ts';
import type { Totals } from '../gather/report.ts';
import { BLOCK_SIDE } from '../pipeline/blocks.ts';
import type { Shot } from '../pipeline/camera.ts';
import { estimateError, MEAN_OVER_DEVIATION } from '../pipeline/error.ts';
import type { Film, GroupFilm } from '../pipeline/film.ts';
import { mixSets } from '../relight/mix.ts';
import type { LightSet } from '../relight/sets.ts';

type MethodStats = Pick<
  RenderStats,
  | 'vpls'
  | 'gatherPoints'
  | 'cutSize'
  | 'sampleRate'
  | 'estimatedError'
  | 'estimatedMatrixError'
  | 'passes'
  | 'droppedSamples'
>;

function groupStats({ totals, vpls }: GroupFilm, { method }: Settings): MethodStats {
  const sum = (key: keyof Totals): number => totals.flat().reduce((total, tile) => total + (tile[key] ?? 0), 0);
  const estimatedMatrixError = (MEAN_OVER_DEVIATION * sum('deviations')) / sum('brightness') || 0;
  return {
    vpls,
    gatherPoints: sum('rows'),
    ...(method === 'path' ? { droppedSamples: sum('dropped') } : { cutSize: sum('cutSizes') / sum('solvedRows') || 0 }),
    ...(method === 'sparse' ? { sampleRate: sum('knownEntries') / sum('cutSizes') || 0 } : {}),
    ...(method === 'weave' ? { estimatedMatrixError } : {}),
  };
}

/** The groups' errors may go the same way, so the picture's is taken as their mean by brightness. */
function combinedStats({ groups }: Film, settings: Settings): MethodStats {
  const parts = groups.map((group) => groupStats(group, settings));
  if (parts.length === 1) return parts[0];
  const weights = groups.map(({ sheets: [{ colour }] }) =>
    colour.data.reduce((sum, value, i) => (i % colour.channels < 3 ? sum + value : sum), 0),
  );
  const total = weights.reduce((sum, weight) => sum + weight, 0) || 1;
  const combined = { ...parts[0], vpls: parts.reduce((sum, { vpls }) => sum + vpls, 0) };
  if ('droppedSamples' in combined) {
    combined.droppedSamples = parts.reduce((sum, part) => sum + (part.droppedSamples ?? 0), 0);
  }
  for (const key of ['cutSize', 'sampleRate', 'estimatedMatrixError'] as const) {
    if (key in combined) combined[key] = parts.reduce((sum, part, i) => sum + (part[key] ?? 0) * weights[i], 0) / total;
  }
  return combined;
}

export function methodStats(film: Film, settings: Settings): MethodStats {
  const sheets = film.groups.map(({ sheets }) => sheets[0]);
  const stats = combinedStats(film, settings);
  if (!sheets[0].variance) return stats;
  const { error } = estimateError(sheets, usesNetwork(settings, film.passes), BLOCK_SIDE);
  return { ...stats, estimatedError: error, passes: film.passes };
}

/** The picture, and a layer for each light group that has one. */
export function resolveColour({ groups }: Film, sets: LightSet[]): Pick<RenderResult, 'image' | 'layers'> {
  return mixSets(
    sets,
    groups.map(({ sheets }) => sheets[0].colour),
  );
}

/** The figures of a picture that is finished, and was lit on the CPU. */
export function pictureStats(
  { world, size, settings, timeline }: Omit<Shot, 'camera'>,
  own: MethodStats,
  rays: RayCounts,
): RenderStats {
  const pixels = Math.ceil(size.width / settings.stride) * Math.ceil(size.height / settings.stride);
  return {
    method: settings.method,
    quality: settings.quality,
    backend: 'cpu',
    threads: world.engine.threadCount,
    ...size,
    triangles: world.triangles,
    ...own,
    shadowRaysPerPixel: rays.shadow / pixels,
    otherRaysPerPixel: rays.other / pixels,
    kernelMemoryBytes: world.engine.heap.peak,
    seconds: { ...timeline.seconds, total: timeline.elapsed },
  };
}
