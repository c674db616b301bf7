// Shadow rays of one column of a slice: they start close together and end close together.
import { Records, Span } from '../core/arrays';
import { HUGE, sub, vec3, xOf, yOf, zero, zOf } from '../core/vector';
import { LightKind, reachOf } from '../lights/light';
import { Passage } from '../shading/coverage';
import { transmittance } from './any-hit';

/** Four rays to one light. */
@unmanaged
export class Packet {
  /** The light's position, or the unit vector toward a distant one. */
  target: v128;
  // The origins, a lane for each ray.
  x: v128;
  y: v128;
  z: v128;
  /** A ray is traced only if its lane is positive. */
  term: v128;
  // The share of each colour that gets through; 0 where no ray was traced.
  red: v128;
  green: v128;
  blue: v128;

  /** The address of `x`, `y` and `z`. */
  @inline
  get origins(): usize {
    return changetype<usize>(this) + offsetof<Packet>('x');
  }
}

/** Gives what `transmittance` with `Passage.AllGlass` gives for each ray. */
export function traceBundle(packets: Records<Packet>, count: i32, distant: bool): void {
  const reach = distant ? HUGE : reachOf(LightKind.Bounce);
  for (let i = 0; i < count; i++) {
    const packet = packets[i];
    packet.red = packet.green = packet.blue = zero();
    for (let lanes = i32x4.bitmask(f32x4.gt(packet.term, zero())); lanes !== 0; lanes &= lanes - 1) {
      const lane = changetype<Span<f32>>(packet).from(ctz(lanes));
      const origin = vec3(lane[4], lane[8], lane[12]);
      const light = transmittance(
        origin,
        distant ? packet.target : sub(packet.target, origin),
        reach,
        Passage.AllGlass,
      );
      lane[20] = xOf(light);
      lane[24] = yOf(light);
      lane[28] = zOf(light);
    }
  }
}
