import { paced } from '../../pace.ts';
import { length, normalize, subtract, type Vec3 } from '../../scene/math.ts';
import type { World } from '../../world/world.ts';

export type Ray = [origin: Vec3, direction: Vec3, reach?: number];

const BATCH = 4096;
/** In render space. */
const FAR = 1e30;

export function rayBetween(from: Vec3, to: Vec3): Ray {
  const way = subtract(to, from);
  return length(way) > 0 ? [from, normalize(way), length(way)] : [from, [0, 1, 0], 0];
}

/** For each ray in world space, the distance to the first surface, negative if that shows its back; or infinity. */
export function castRays({ engine, frame }: World, count: number, rayAt: (i: number) => Ray): Promise<Float32Array> {
  const { heap } = engine;
  return heap.scoped(async () => {
    const job = { rays: heap.allocate(32 * count), count, batch: BATCH, distances: heap.allocate(4 * count) };
    const rays = heap.floats(job.rays, 8 * count).fill(0);
    await paced(count, engine.signal, (i) => {
      const [origin, direction, reach = Infinity] = rayAt(i);
      for (let k = 0; k < 3; k++) {
        rays[8 * i + k] = (origin[k] - frame.centre[k]) * frame.scale;
        rays[8 * i + 4 + k] = direction[k];
      }
      rays[8 * i + 3] = Math.min(FAR, reach * frame.scale);
    });
    await engine.run('castRays', heap.create('CastJob', job), Math.ceil(count / BATCH));
    return heap.floats(job.distances, count).map((distance) => distance / frame.scale);
  });
}
