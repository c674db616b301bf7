// Records the bundles of a render, so that a benchmark can trace them again.
import { copyRecord, isSet, none, Records } from '../core/arrays';
import { Packet } from './packet';

@unmanaged
export class LoggedBundle {
  packets: Records<Packet>;
  count: i32;
  distant: bool;
  padding: i32;
}

@unmanaged
export class BundleLog {
  bundles: Records<LoggedBundle>;
  bundleCount: i32;
  packets: Records<Packet>;
  packetCount: i32;
  /** Of both arrays. */
  capacity: i32;
}

let log: BundleLog = none<BundleLog>();

/** This thread's bundles go to `target` from now on, or nowhere if it is null. */
export function recordBundles(target: BundleLog, _item: i32): void {
  log = target;
}

// @inline
export function logBundle(packets: Records<Packet>, count: i32, distant: bool): void {
  if (isSet(log)) append(packets, count, distant);
}

function append(packets: Records<Packet>, count: i32, distant: bool): void {
  if (count === 0 || log.packetCount + count > log.capacity) return;
  const bundle = log.bundles[log.bundleCount++];
  bundle.packets = log.packets.from(log.packetCount);
  bundle.count = count;
  bundle.distant = distant;
  for (let i = 0; i < count; i++) copyRecord(bundle.packets[i], packets[i]);
  log.packetCount += count;
}
