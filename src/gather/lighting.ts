import type { Address } from '../backends/cpu/heap.ts';
import type { Settings } from '../core/settings.ts';
import type { Timeline } from '../core/timeline.ts';
import type { Caustics } from '../lights/caustics/caustics.ts';
import type { Survey } from '../lights/survey.ts';
import { createVpls } from '../lights/vpls.ts';
import { buildLightTree } from '../world/light-tree.ts';
import type { World } from '../world/world.ts';
import { fillCache } from './cache.ts';

/** What all VPL methods share, for one seed and number of VPLs. */
export interface Lighting {
  /** The kernels' `LightTree` over the VPLs. */
  tree: Address<'LightTree'>;
  vpls: number;
  /** The tree holds only bounce VPLs, so the near field leaves the emitters' own light out too. */
  indirectOnly?: boolean;
  /** The kernels' `Clamp`, and its radius. */
  clamp: Address<'Clamp'>;
  clampRadius: number;
  /** The kernels' `IrradianceCache`. */
  cache: Address<'IrradianceCache'>;
  caustics: Caustics;
  /** Of the surveyed surroundings. */
  diagonal: number;
}

/** Makes the VPLs that the surveyed gather points need. `glossCamera` is the camera that sees gloss, or 0. */
export async function createLighting(
  world: World,
  survey: Survey,
  glossCamera: Address<'Camera'>,
  settings: Settings,
  timeline: Timeline,
): Promise<Lighting> {
  const { engine } = world;
  const { precision, seed } = settings;
  const { diagonal } = survey;
  const vpls = await timeline.stage('vpls', (report) =>
    createVpls(world, survey, { wanted: settings.vpls, precision, seed }, report),
  );
  const tree = await timeline.stage('lightTree', () =>
    buildLightTree(engine, { ...vpls, normalScale: diagonal, seed }),
  );
  const clamp = engine.heap.create('Clamp', { radius: vpls.clampRadius, footprint: 2 * survey.footprint });
  const lighting: Lighting = {
    tree,
    vpls: vpls.count,
    clamp,
    clampRadius: vpls.clampRadius,
    cache: 0,
    caustics: vpls.caustics,
    diagonal,
  };
  // Any first few of the survey's points are spread evenly.
  const seeds = { ...survey, count: Math.ceil(settings.share * survey.count) };
  await timeline.stage('cache', () => fillCache(engine, lighting, { survey: seeds, glossCamera, settings }));
  return lighting;
}
