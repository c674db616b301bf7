// A lightmap lights both sides of a surface alike. Many models have faces that point into a wall, so it must be
// the light of the side that can be seen.
import { paced } from '../pace.ts';
import type { World } from '../world/world.ts';
import { uvArea } from './atlas/geometry.ts';
import type { Layout } from './atlas/layout.ts';
import { scatteredSites } from './sites.ts';

const BATCH = 256;
const [MIN_SITES, MAX_SITES] = [2, 64];
/** The back is baked if it has this many times the room of the front. */
const ROOM_RATIO = 8;
/** A front that sees this much sky is in the open. */
const OPEN_SHARE = 0.1;

/** For each triangle, 1 if its back is to be baked. All of a chart's go the same way. */
export async function chooseSides(world: World, layout: Layout): Promise<Uint8Array> {
  const { engine, sources } = world;
  const { heap } = engine;
  const charts = Array.from({ length: layout.chartCount }, (): number[] => []);
  await paced(layout.chartOf.length, engine.signal, (triangle) => charts[layout.chartOf[triangle]]?.push(triangle));
  const groups = charts
    .filter((triangles) => triangles.length > 0)
    .map((triangles) => {
      const side = layout.size * Math.sqrt(triangles.reduce((sum, i) => sum + Math.abs(uvArea(layout.uvs, i)), 0));
      return { triangles, count: Math.min(MAX_SITES, MIN_SITES + Math.floor(side)) };
    });
  const total = groups.reduce((sum, { count }) => sum + count, 0);
  const job = {
    sites: await scatteredSites(world, layout, groups),
    count: total,
    batch: BATCH,
    views: heap.allocate(16 * total),
  };
  await engine.run('probeSides', heap.create('SideJob', job), Math.ceil(total / BATCH));

  const views = heap.floats(job.views, 4 * total);
  const lightsTheVoid = Boolean(sources.sky) || sources.suns + sources.points > 0;
  const backs = new Uint8Array(layout.chartOf.length);
  let at = 0;
  for (const { triangles, count } of groups) {
    let [frontRoom, frontSky, backRoom] = [0, 0, 0];
    for (const end = at + 4 * count; at < end; at += 4) {
      frontRoom += views[at];
      frontSky += views[at + 1];
      backRoom += views[at + 2];
    }
    const isOpen = lightsTheVoid && frontSky > OPEN_SHARE * count;
    if (!isOpen && backRoom > ROOM_RATIO * Math.max(0, frontRoom))
      for (const triangle of triangles) backs[triangle] = 1;
  }
  return backs;
}
