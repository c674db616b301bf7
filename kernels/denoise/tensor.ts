import { Span } from '../core/arrays';

/**
 * One layer's activations, a pixel's channels side by side. Only the latest lines are kept, in a ring, so memory does
 * not grow with the picture's height. Each line has zeros before its first pixel and after its last.
 */
@unmanaged
export class Tensor {
  data: Span<v128>;
  width: i32;
  height: i32;
  /** Vectors of four channels in a pixel. */
  depth: i32;
  /** Vectors from one line to the next. */
  pitch: i32;
  /** The lines of the ring. One more follows, of zeros, which stands for all lines outside the picture. */
  lines: i32;

  @inline
  line(y: i32): Span<v128> {
    const slot = u32(y) < u32(this.height) ? y % this.lines : this.lines;
    return this.data.from(slot * this.pitch + this.depth);
  }
}
