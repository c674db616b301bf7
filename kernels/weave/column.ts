import { greatest, least, safeSqrt, square } from '../core/scalar';
import { scale, wOf, xOf, yOf, zero, zOf } from '../core/vector';
import { isDirect } from '../lights/light';
import { LightNode, LightTree } from '../lights/tree';

/** A partly hidden column passes on to its parts no more trust than this many rays would give. */
const MIXED_TRUST: f32 = 3;
/** Doubt fades once more terms than this have been evaluated. */
const DOUBT_TERMS: f32 = 16;
/** A column counts as wholly visible from this share of its rays, which allows for rounding. */
const PURE_SHARE: f32 = 0.999;
/** The prior of a column that has been seen: so many hits in so many rays. */
const PRIOR_HITS: f32 = 0.05;
const PRIOR_TRIALS: f32 = 0.3;
/** The root of the visibility of a column that no ray has tried. */
const UNTRIED_ROOT: f32 = 0.5;
/** The most that a fit may multiply the unshadowed model by, which can fall short of a cluster's light. */
export const MAX_FIT: f32 = 2;

/** A cluster in a cut, with what is known of its light on some rows. Amounts are brightnesses of irradiance. */
@unmanaged
export class Column {
  /** The sum of the traced samples' colours, with that of the model's geometry term in the spare lane. */
  sums: v128;
  /** With s a sample's brightness and u the model's: the sums of s², s·u and u², and the number of samples. */
  moments: v128;
  /** With g a pilot's unshadowed term: the sums of g, g² and (g − model)², and their number. */
  terms: v128;
  /** Its stretch of the tree's running sums. */
  start: f64;
  width: f64;
  node: LightNode;
  /** Pilot rays, and the sum of their transmittances. */
  trials: f32;
  hits: f32;
  /** Of the unshadowed light: the mean, the root mean square, and that of its difference from the model. */
  mean: f32;
  size: f32;
  misfit: f32;
  /** The standard deviation of one sample, after the model is taken off. */
  deviation: f32;
  /** The packets that it has been given, before rounding. */
  packets: f32;
  /** What the pilot may have missed of the unshadowed light. */
  doubt: f32;

  @inline
  place(tree: LightTree, node: LightNode): void {
    this.node = node;
    this.start = tree.cumulative[node.first];
    this.width = tree.cumulative[node.first + node.count] - this.start;
  }

  /** Forgets all that is known of its light. */
  @inline
  reset(): void {
    this.sums = this.moments = this.terms = zero();
    this.trials = this.hits = this.packets = 0;
  }

  /** Keeps only what at most `trust` of its rays showed, for a part of the cluster or of the rows. */
  narrow(trust: f32): void {
    const trials = this.trials;
    const hits = this.hits;
    const pure = hits === 0 || hits >= trials * PURE_SHARE;
    const share = trials > 0 ? least(trials, pure ? trust : MIXED_TRUST) / trials : f32(0);
    this.reset();
    this.trials = trials * share;
    this.hits = hits * share;
  }

  @inline
  get isHidden(): bool {
    return this.hits === 0;
  }

  @inline
  get isDirect(): bool {
    return isDirect(this.node.kind);
  }

  /** Most columns that have never been seen are wholly hidden, so doubt about them fades fast. */
  @inline
  get visibility(): f32 {
    return this.isHidden
      ? square(UNTRIED_ROOT / (this.trials + 1))
      : (this.hits + PRIOR_HITS) / (this.trials + PRIOR_TRIALS);
  }

  /** Turns the sums of the pilot's terms into estimates. */
  summarise(): void {
    const total = this.node.brightness;
    const means = scale(this.terms, 1 / wOf(this.terms));
    const doubt = square(this.doubt / total) * least(1, DOUBT_TERMS / wOf(this.terms));
    this.mean = total * xOf(means);
    this.size = total * sqrt<f32>(yOf(means) + doubt);
    this.misfit = total * sqrt<f32>(zOf(means) + doubt);
    this.predict();
  }

  /** The deviation that the pilot rays predict: from hidden parts, and from the model's misfit. */
  @inline
  predict(): void {
    const p = this.visibility;
    this.deviation = safeSqrt(p * (square(this.size) * greatest(0, 1 - p) + square(this.misfit)));
  }
}
