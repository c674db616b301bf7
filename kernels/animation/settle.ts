// Decides each row's light, from what its own frame found and what the key frames lent.
import { isSet, Records, Span } from '../core/arrays';
import { greatest, square } from '../core/scalar';
import { add, brightness, lengthSquared, mix, scale, sub, withW, wOf } from '../core/vector';
import { Loan } from './borrow';

@unmanaged
export class SettleJob {
  loans: Records<Loan>;
  count: i32;
  batch: i32;
  /** Bands of the frame's own. The result takes the place of `irradiance`, and of `gloss` if that is set. */
  irradiance: Span<v128>;
  near: Span<v128>;
  gloss: Span<v128>;
  /** Whether rows with a loan were solved too, so that the loan can be checked. */
  solvedAll: bool;
}

/** A loan has half the say where it differs by this many standard deviations, */
const IRRADIANCE_DEVIATIONS: f32 = 1.5;
const GLOSS_DEVIATIONS: f32 = 3;
/** together with this share of the light: the noise of the VPLs themselves, which no variance tells of. */
const IRRADIANCE_SLACK: f32 = 0.02;
const GLOSS_SLACK: f32 = 0.15;

/** The steady value where noise explains the difference, and the frame's own where the light has really changed. */
// @inline
function reconcile(own: v128, lent: v128, deviations: f32, slack: f32): v128 {
  const allowed = square(deviations) * (wOf(own) + wOf(lent)) + square(slack * brightness(lent)) + 1e-36;
  const excess = lengthSquared(sub(own, lent)) / (allowed * 3);
  return excess < 1e6 ? mix(own, lent, 1 / (1 + square(excess))) : own;
}

export function settleLight(job: SettleJob, item: i32): void {
  for (let i = item * job.batch, end = min(i + job.batch, job.count); i < end; i++) {
    const loan = job.loans[i];
    const near = job.near[i];
    let irradiance = add(job.irradiance[i], withW(near, greatest(0, wOf(near))));
    if (loan.weight > 0) {
      const lent = scale(loan.irradiance, 1 / loan.weight);
      irradiance = job.solvedAll ? reconcile(irradiance, lent, IRRADIANCE_DEVIATIONS, IRRADIANCE_SLACK) : lent;
    }
    job.irradiance[i] = irradiance;
    if (isSet(job.gloss) && loan.glossWeight > 0 && wOf(job.gloss[i]) >= 0) {
      job.gloss[i] = reconcile(job.gloss[i], scale(loan.gloss, 1 / loan.glossWeight), GLOSS_DEVIATIONS, GLOSS_SLACK);
    }
  }
}
