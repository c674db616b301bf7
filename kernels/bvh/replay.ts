// Traces given rays, for the benchmark and the tests.
import { Records, Span } from '../core/arrays';
import { withW, wOf, zero } from '../core/vector';
import { traceBundle, traceLane } from './bundle';
import { closestHit } from './closest-hit';
import { BundleLog } from './log';
import { Hit } from './ray';

export function replayBundles(log: BundleLog, _item: i32): void {
  for (let i = 0; i < log.bundleCount; i++) {
    const bundle = log.bundles[i];
    traceBundle(bundle.packets, bundle.count, bundle.distant);
  }
}

export function replaySingly(log: BundleLog, _item: i32): void {
  for (let i = 0; i < log.bundleCount; i++) {
    const bundle = log.bundles[i];
    for (let k = 0; k < bundle.count; k++) {
      const packet = bundle.packets[k];
      packet.red = packet.green = packet.blue = zero();
      for (let lanes = i32x4.bitmask(f32x4.gt(packet.term, zero())); lanes !== 0; lanes &= lanes - 1) {
        traceLane(packet, ctz(lanes), bundle.distant);
      }
    }
  }
}

@unmanaged
export class HitJob {
  /** An origin, then a direction with the reach in its spare lane. */
  rays: Span<v128>;
  hits: Records<Hit>;
  count: i32;
}

export function findHits(job: HitJob, _item: i32): void {
  for (let i = 0; i < job.count; i++) {
    const direction = job.rays[2 * i + 1];
    closestHit(job.rays[2 * i], withW(direction, 0), wOf(direction), job.hits[i]);
  }
}
