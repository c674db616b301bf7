// Lights the texels of atlas tiles: the baker's twin of render/many-lights.ts.
import { LightKind } from '../backends/cpu/generated/layouts.ts';
import { type Address, tagOf } from '../backends/cpu/heap.ts';
import { type Effort, effortFor, type Settings } from '../core/settings.ts';
import type { Timeline } from '../core/timeline.ts';
import { lightTile, type TileContext } from '../gather/light-tile.ts';
import { createLighting, type Lighting } from '../gather/lighting.ts';
import { createTile, type TilePlan } from '../gather/tile.ts';
import { SURVEY_BATCH, surveyReceivers } from '../lights/survey.ts';
import { withGains } from '../relight/dim.ts';
import type { World } from '../world/world.ts';
import type { Layout } from './atlas/layout.ts';
import { scatteredSites, texelSites } from './sites.ts';

export interface BakeTask {
  world: World;
  layout: Layout;
  /** For each triangle, whether its back is baked. */
  backs: Uint8Array;
  indirect: boolean;
  settings: Settings;
  timeline: Timeline;
}

/** Gives the irradiance and the coverage of each texel of `plan.inner`. */
export type TileLighter = (atlas: number, plan: TilePlan) => Promise<Float32Array>;

interface TexelFields {
  backs: Address;
  leastFootprint: number;
}

/** The outer texels of a chart lie right in the corners, where half of the light is near field, and padding repeats them. */
const CORNER_BOOST = 4;

function bakeEffort(settings: Settings, { atlasCount, size }: Layout): Effort {
  const { nearSamples, ...effort } = effortFor(settings, atlasCount * size ** 2);
  // The survey seeds the irradiance cache, which a small atlas needs as much as a large one.
  const { surveyPoints } = effortFor(settings, Infinity);
  return { ...effort, surveyPoints, spacing: 1, nearSamples: CORNER_BOOST * nearSamples };
}

/** The same lighting with only its bounce VPLs, whose tree is the last. */
function bouncesOf({ engine: { heap } }: World, lighting: Lighting): Lighting {
  const tree = heap.getAll('LightTree', lighting.tree);
  const last = tree.roots + 4 * (tree.rootCount - 1);
  const hasBounces =
    tree.rootCount > 0 && tagOf(heap.get('LightNode', heap.integers(last, 1)[0] >>> 0, 'axis')) === LightKind.Bounce;
  return { ...lighting, tree: heap.create('LightTree', { ...tree, roots: last, rootCount: Number(hasBounces) }) };
}

function tileLighter(context: TileContext, layout: Layout, fields: TexelFields): TileLighter {
  const { world, lighting, settings, timeline } = context;
  const { engine } = world;
  const { heap } = engine;
  const spareRows = Math.min(1, world.sources.points + world.sources.suns);
  return (atlas, { inner, outer }) =>
    heap.scoped(async () => {
      const cellCount = outer.width * outer.height;
      const tile = createTile(engine, outer, spareRows, false);
      heap.integers(heap.get('Tile', tile, 'rowCount'), 1)[0] += spareRows * cellCount;
      await timeline.stage('texels', (onProgress) =>
        heap.scoped(async () => {
          const job = { ...fields, tile, clamp: lighting.clamp, sites: await texelSites(world, layout, atlas, outer) };
          return engine.run('placeTexels', heap.create('TexelJob', job), outer.height, { onProgress });
        }),
      );
      await lightTile({ ...context, settings: { ...settings, seed: (settings.seed + atlas) >>> 0 } }, tile);
      const cells = heap.floats(heap.get('Tile', tile, 'cells'), 4 * cellCount);
      const texels = new Float32Array(4 * inner.width * inner.height);
      for (let y = 0; y < inner.height; y++) {
        const from = 4 * ((inner.top - outer.top + y) * outer.width + inner.left - outer.left);
        texels.set(cells.subarray(from, from + 4 * inner.width), 4 * y * inner.width);
      }
      return texels;
    });
}

/** Makes the VPLs that all the atlases need, and lends `work` a way to light any tile with them. */
export async function withTileLighter(task: BakeTask, work: (light: TileLighter) => Promise<void>): Promise<void> {
  const { layout, settings, timeline } = task;
  const world = { ...task.world, bumpy: false };
  const { engine } = world;
  const { heap } = engine;
  const effort = bakeEffort(settings, layout);
  const fields = { backs: heap.copy(task.backs), leastFootprint: layout.texelSize * world.frame.scale };
  const survey = await timeline.stage('texels', async () => {
    const triangles = [...layout.chartOf.keys()].filter((triangle) => layout.chartOf[triangle] >= 0);
    const count = effort.surveyPoints;
    const receivers = heap.records('Row', count);
    const job = {
      ...fields,
      receivers,
      count,
      batch: SURVEY_BATCH,
      sites: await scatteredSites(world, layout, [{ triangles, count }]),
    };
    await engine.run('placeReceivers', heap.create('TexelJob', job), Math.ceil(count / SURVEY_BATCH));
    return surveyReceivers(engine, receivers, count, settings.seed);
  });
  const context = {
    world,
    settings,
    effort,
    timeline,
    lighting: await createLighting(world, survey, 0, settings, timeline),
  };
  if (!task.indirect) return work(tileLighter(context, layout, fields));
  // The near field would add the direct light of emitters that are close, so they go dark once the VPLs are made.
  const lighting = bouncesOf(world, context.lighting);
  return withGains(
    world,
    () => [0, 0, 0],
    timeline,
    (dark) => work(tileLighter({ ...context, world: dark, lighting }, layout, fields)),
  );
}
