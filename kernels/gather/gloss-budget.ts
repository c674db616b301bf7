import { Span } from '../core/arrays';
import { greatest, least, safeSqrt, square } from '../core/scalar';
import { scratchRecord, scratchSpan } from '../core/thread';
import { INVERSE_PI, mix, vec3, withW, wOf, xOf, yOf } from '../core/vector';

/** Pixels side by side that share their statistics, as a power of two. */
const GROUP_BITS = 3;
/** The statistics follow about this many of the latest pixels. */
const MEMORY: f32 = 32;
const MOST_EFFORT: f32 = 4;

/**
 * Gives a pixel gloss samples by how noisy those of the pixels before it were. Its own samples have no say,
 * so the result stays unbiased.
 */
@unmanaged
export class GlossBudget {
  /** For each group: the mean and the mean square of a sample over its albedo, and in the spare lane their weight. */
  groups: Span<v128>;
  group: i32;
  /** The samples of a pixel that is all gloss, with a deviation as large as its mean. */
  samples: f32;
  /** A typical radiance of white in this picture. */
  white: f32;

  static create(width: i32, samples: f32, irradiance: f32): GlossBudget {
    const budget = scratchRecord<GlossBudget>();
    budget.groups = scratchSpan<v128>((width >> GROUP_BITS) + 1);
    budget.samples = samples;
    budget.white = irradiance * INVERSE_PI + 1e-18;
    for (let i = 0; i <= width >> GROUP_BITS; i++) budget.groups[i] = withW(vec3(1, 2, 0), 1);
    return budget;
  }

  @inline
  moveTo(column: i32): void {
    this.group = column >> GROUP_BITS;
  }

  /** For a surface with these albedos. */
  quota(gloss: f32, diffuse: f32): f32 {
    const known = this.groups[this.group];
    const noise = (gloss * safeSqrt(yOf(known) - square(xOf(known)))) / (gloss * (xOf(known) + 0.1) + diffuse * 0.5);
    return this.samples * least(MOST_EFFORT, greatest(0, noise * sqrt<f32>(noise)));
  }

  learn(mean: f32, meanSquare: f32): void {
    const known = this.groups[this.group];
    const weight = least(MEMORY, wOf(known) + 1);
    const latest = vec3(least(1e3, mean / this.white), least(1e6, meanSquare / this.white / this.white), 0);
    this.groups[this.group] = withW(mix(known, latest, 1 / weight), weight);
  }
}
