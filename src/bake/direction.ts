// Where each texel's light comes from, for normal maps. The rows are lit again, quickly, with their normals tilted three
// ways, and the differences give the slope of irradiance over the normal.
import type { Address } from '../backends/cpu/heap.ts';
import { createImage, type Image } from '../film/image.ts';
import { lightTile, type TileContext } from '../gather/light-tile.ts';
import { readArea, type TilePlan } from '../gather/tile.ts';
import { paced } from '../pace.ts';

/** As in kernels/bake/direction.ts. */
const TILTS = 3;

/** Each texel's vector of `Lightmap.direction`, times its brightness, and that brightness. It overwrites the tile's cells. */
export function lightDirections(context: TileContext, tile: Address<'Tile'>, plan: TilePlan): Promise<Image> {
  const { engine } = context.world;
  const { heap } = engine;
  const { width, height } = plan.outer;
  return heap.scoped(async () => {
    const sums = heap.zeros(16 * width * height);
    const run = (kernel: 'tiltRows' | 'addTilt' | 'resolveDirections', tilt: number): Promise<void> =>
      engine.run(kernel, heap.create('DirectionJob', { tile, sums, tilt }), height);
    for (let tilt = 0; tilt < TILTS; tilt++) {
      await run('tiltRows', tilt);
      await heap.scoped(() => lightTile(context, tile));
      await run('addTilt', tilt);
    }
    await run('resolveDirections', 0);
    return readArea(heap, sums, plan, 4);
  });
}

/** From what `lightDirections` gave for each light group: the vectors of all their light together. */
export async function mixDirections(groups: Image[], signal?: AbortSignal): Promise<Image> {
  const { width, height } = groups[0];
  const image = createImage(width, height, 3);
  await paced(height, signal, (y) => {
    for (let texel = y * width; texel < (y + 1) * width; texel++) {
      let light = 0;
      for (const { data } of groups) light += data[4 * texel + 3];
      for (const { data } of groups)
        for (let k = 0; k < 3 && light > 0; k++) image.data[3 * texel + k] += data[4 * texel + k] / light;
    }
  });
  return image;
}
