import { Span } from '../core/arrays';

@unmanaged
export class PlaceJob {
  /** For each array of vertices: what is read, what is written, and how many there are. */
  sources: Span<Span<f32>>;
  targets: Span<Span<f32>>;
  counts: Span<i32>;
  /** The sixteen numbers of each one's transform. */
  transforms: Span<f64>;
}

/** Transforms one array, in double precision so that a scene far from the origin keeps its detail. */
export function placeVertices(job: PlaceJob, item: i32): void {
  const source = job.sources[item];
  const target = job.targets[item];
  const m = job.transforms.from(16 * item);
  for (let at = 0, end = 3 * job.counts[item]; at < end; at += 3) {
    const x = f64(source[at]);
    const y = f64(source[at + 1]);
    const z = f64(source[at + 2]);
    for (let axis = 0; axis < 3; axis++) {
      target[at + axis] = f32(m[axis] * x + m[4 + axis] * y + m[8 + axis] * z + m[12 + axis]);
    }
  }
}
