import {
  add,
  addScaled,
  HUGE,
  lower,
  scale,
  splat,
  sub,
  upper,
  vec3,
  withW,
  wOf,
  xOf,
  yOf,
  zero,
  zOf,
} from '../core/vector';

/** Added to the variance of the offsets, in square pixels, so that samples in a line give no slope across it. */
const RIDGE: f32 = 0.003;
/** The result may leave the range of the samples by this share of it. */
const OVERSHOOT: f32 = 0.5;

/** A weighted least-squares plane through colours around a point. Unlike their mean, it is right at a surface's edge. */
@unmanaged
export class PlaneFit {
  // Weighted sums: of the colours, of those times each offset, of the offsets (x, y), and of (x², y², xy).
  private sum: v128;
  private byX: v128;
  private byY: v128;
  private offsets: v128;
  private products: v128;
  private low: v128;
  private high: v128;
  weight: f32;

  @inline
  clear(): void {
    this.sum = this.byX = this.byY = this.offsets = this.products = this.high = zero();
    this.low = splat(HUGE);
    this.weight = 0;
  }

  @inline
  add(colour: v128, x: f32, y: f32, weight: f32): void {
    this.sum = addScaled(this.sum, colour, weight);
    this.byX = addScaled(this.byX, colour, weight * x);
    this.byY = addScaled(this.byY, colour, weight * y);
    this.offsets = addScaled(this.offsets, vec3(x, y, 0), weight);
    this.products = addScaled(this.products, vec3(x * x, y * y, x * y), weight);
    this.low = lower(this.low, colour);
    this.high = upper(this.high, colour);
    this.weight += weight;
  }

  /** The plane's colour at the point, with the mean of the spare lanes. */
  get value(): v128 {
    const share = f32(1) / this.weight;
    const mean = scale(this.sum, share);
    const x = xOf(this.offsets) * share;
    const y = yOf(this.offsets) * share;
    const xx = xOf(this.products) * share - x * x + RIDGE;
    const yy = yOf(this.products) * share - y * y + RIDGE;
    const xy = zOf(this.products) * share - x * y;
    const alongX = addScaled(scale(this.byX, share), mean, -x);
    const alongY = addScaled(scale(this.byY, share), mean, -y);
    const rise = addScaled(scale(alongX, yy * x - xy * y), alongY, xx * y - xy * x);
    const fitted = addScaled(mean, rise, f32(-1) / (xx * yy - xy * xy));
    const margin = scale(sub(this.high, this.low), OVERSHOOT);
    const floor = upper(sub(this.low, margin), scale(this.low, OVERSHOOT));
    return withW(lower(upper(fitted, floor), add(this.high, margin)), wOf(mean));
  }
}
