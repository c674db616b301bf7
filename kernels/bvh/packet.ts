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
