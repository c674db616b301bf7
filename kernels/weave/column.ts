import { greatest, least, safeSqrt, square } from '../core/scalar';
import { zero } from '../core/vector';
import { LightKind } from '../lights/light';
import { LightNode } from '../lights/tree';

/** A partly hidden column passes on to its parts no more trust than this many rays would give. */
const MIXED_TRUST: f32 = 1.5;

/** A cluster in a cut, with what is known of its light on some rows. Amounts are brightnesses of irradiance. */
@unmanaged
export class Column {
  /** The sum of the traced samples' colours, with that of the model's geometry term in the spare lane. */
  sums: v128;
  /** With s a sample's brightness and u the model's: the sums of s², s·u and u², and the number of samples. */
  moments: v128;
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
  /** How many times each row is sampled, on average. */
  coverage: f32;

  @inline
  reset(node: LightNode): void {
    this.node = node;
    this.sums = this.moments = zero();
    this.trials = this.hits = this.coverage = 0;
  }

  /** Starts from what is known of a larger cluster or of more rows, trusting at most `trust` of its rays. */
  inherit(node: LightNode, trials: f32, hits: f32, trust: f32): void {
    const pure = hits === 0 || hits >= trials * 0.999;
    const share = trials > 0 ? least(trials, pure ? trust : MIXED_TRUST) / trials : f32(0);
    this.reset(node);
    this.trials = trials * share;
    this.hits = hits * share;
  }

  @inline
  get isHidden(): bool {
    return this.hits === 0;
  }

  @inline
  get isDirect(): bool {
    return this.node.kind !== LightKind.Bounce;
  }

  /** Most columns that have never been seen are wholly hidden, so doubt about them fades fast. */
  @inline
  get visibility(): f32 {
    return this.isHidden ? square(0.5 / (this.trials + 1)) : (this.hits + 0.05) / (this.trials + 0.3);
  }

  /** The deviation that the pilot rays predict: from hidden parts, and from the model's misfit. */
  @inline
  predict(): void {
    const p = this.visibility;
    this.deviation = safeSqrt(p * (square(this.size) * greatest(0, 1 - p) + square(this.misfit)));
  }
}
