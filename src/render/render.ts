import { checkOptions } from '../core/check-options.ts';
import type { RenderOptions } from '../core/options.ts';
import type { RenderResult } from '../core/result.ts';
import { resolveSettings } from '../core/settings.ts';
import { Timeline } from '../core/timeline.ts';
import { chooseSize } from '../core/view.ts';
import { timeLeft } from '../pipeline/refine.ts';
import { groupLights } from '../relight/groups.ts';
import { countStoredTriangles } from '../scene/instancing.ts';
import type { Scene } from '../scene/scene.ts';
import { estimateCosts } from './costs.ts';
import { PreparedWorld } from './prepare.ts';
import { viewCosts } from './render-world.ts';

export { renderWorld } from './render-world.ts';

/**
 * Renders a scene to linear radiance. The scene is not changed.
 *
 * @example
 * const { image, stats } = await render(scene, { width: 800, quality: 'draft' });
 *
 * @throws OptionError for a wrong option, and InputError for a scene that is not well formed.
 */
export async function render(scene: Scene, options: RenderOptions = {}): Promise<RenderResult> {
  checkOptions(options);
  const start = performance.now();
  const { threads, environment, diffuseOnly, ...view } = options;
  const settings = resolveSettings(options);
  let timeline: Timeline | undefined;
  const prepared = await PreparedWorld.build(scene, options, (staged) => {
    const { upload, bvh } = estimateCosts(
      countStoredTriangles(staged.instances),
      chooseSize(staged, settings),
      settings,
    );
    const groups = (settings.lightGroups && groupLights(staged).length) || 1;
    view.time = timeLeft(options.time, (performance.now() - start) / 1000);
    timeline = new Timeline({ upload, bvh, ...viewCosts(staged, settings, groups) }, options.onProgress, view);
    return timeline;
  });
  try {
    return await prepared.render(view, timeline);
  } finally {
    await prepared.dispose();
  }
}
