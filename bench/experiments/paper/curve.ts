// Reading a method's error against its cost, between the settings that were measured.

/** From cheap to dear. */
export type Curve = { cost: number; error: number }[];

/** A power law through two points, at `x`. */
const between = (x: number, [x0, y0]: number[], [x1, y1]: number[]): number =>
  x0 === x1 ? y1 : y0 * (y1 / y0) ** (Math.log(x / x0) / Math.log(x1 / x0));

/** Undefined outside of what was measured. */
export function errorAt(curve: Curve, cost: number): number | undefined {
  const next = curve.findIndex((point) => point.cost >= cost);
  if (next <= 0) return curve[0].cost === cost ? curve[0].error : undefined;
  const [before, after] = [curve[next - 1], curve[next]];
  return between(cost, [before.cost, before.error], [after.cost, after.error]);
}

export interface Reach {
  cost: number;
  /** 'under' if the cheapest setting is already better, and 'over' if none is as good. */
  bound?: 'under' | 'over';
}

/** What a method spends to reach an error. */
export function costOf(curve: Curve, error: number): Reach {
  const reached = curve.findIndex((point) => point.error <= error);
  if (reached < 0) return { cost: curve[curve.length - 1].cost, bound: 'over' };
  if (reached === 0) return { cost: curve[0].cost, bound: 'under' };
  const [before, after] = [curve[reached - 1], curve[reached]];
  return { cost: between(error, [before.error, before.cost], [after.error, after.cost]) };
}
