import { Span } from '../core/arrays';
import { scene } from '../core/thread';

@unmanaged
export class PlaceJob {
  /** For each instance, its mesh's positions. */
  sources: Span<Span<f32>>;
  /** For each instance, the sixteen numbers of its transform into render space. */
  transforms: Span<f64>;
}

/** Transforms one instance, in double precision so that a scene far from the origin keeps its detail. */
export function placeInstance(job: PlaceJob, item: i32): void {
  const instance = scene.instances[item];
  const source = job.sources[item];
  const m = job.transforms.from(16 * item);
  for (let at = 0; at < 3 * instance.vertexCount; at += 3) {
    const x = f64(source[at]);
    const y = f64(source[at + 1]);
    const z = f64(source[at + 2]);
    for (let axis = 0; axis < 3; axis++) {
      instance.positions[at + axis] = f32(m[axis] * x + m[4 + axis] * y + m[8 + axis] * z + m[12 + axis]);
    }
  }
  for (let i = 0; i < instance.triangleCount; i++) scene.instanceOf[instance.firstTriangle + i] = instance;
}
