const STEPS = 4096;

/** A smooth function on [0, 1], sampled evenly in the fourth root so that the darks get most of the samples. */
export type Curve = Float32Array;

export function tabulate(f: (x: number) => number): Curve {
  return Float32Array.from({ length: STEPS + 1 }, (_, i) => f((i / STEPS) ** 4));
}

/** Clamps `x` to [0, 1]. Two square roots cost far less than the logarithms and powers that they replace. */
export function evaluate(curve: Curve, x: number): number {
  if (!(x > 0)) return curve[0];
  const at = Math.sqrt(Math.sqrt(x)) * STEPS;
  if (at >= STEPS) return curve[STEPS];
  const i = at | 0;
  return curve[i] + (curve[i + 1] - curve[i]) * (at - i);
}
