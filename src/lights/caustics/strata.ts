// Adaptive stratified sampling of the unit square: strata whose paths score get more paths, and are split.

export interface Stratum {
  left: number;
  width: number;
  top: number;
  height: number;
  /** Its width in triangles, each of which is about as wide as the square is high. */
  triangles: number;
  /** The root mean square of what one path would score if it were the stratum's only one. */
  worth: number;
}

const FIRST_STRATA = 64;
/** The share of the paths that is spread evenly, so that no stratum is ruled out. */
const UNIFORM_SHARE = 0.1;
/** A stratum is split for as long as each part would get this many trial paths. */
const TRIALS_EACH = 24;
/** What was known before counts as this many paths. */
const PRIOR_PATHS = 3;

export const firstStrata = (): Stratum[] =>
  Array.from({ length: FIRST_STRATA }, (_, i) => ({
    ...{ left: i / FIRST_STRATA, width: 1 / FIRST_STRATA, top: 0, height: 1 },
    ...{ triangles: 1, worth: 0 },
  }));

/** Shares out about `paths` paths by worth, which gives all photons about the same flux. Each stratum gets some. */
export function allocatePaths(strata: Stratum[], paths: number): number[] {
  const total = strata.reduce((sum, { worth }) => sum + worth, 0);
  const uniform = total > 0 ? UNIFORM_SHARE : 1;
  return strata.map(({ width, height, worth }) =>
    Math.max(1, Math.round(paths * (uniform * width * height + ((1 - uniform) * worth) / (total || 1)))),
  );
}

/** `scores` are those of the stratum's paths, each of which carried its share of the stratum's flux. */
export function learnWorth({ worth }: Stratum, scores: Float32Array): number {
  const paths = scores.length;
  const squares = scores.reduce((sum, score) => sum + (score < Infinity ? (score * paths) ** 2 : 0), 0);
  return Math.sqrt((squares + PRIOR_PATHS * worth ** 2) / (paths + PRIOR_PATHS));
}

function split(stratum: Stratum, paths: number): Stratum[] {
  if (paths < 2 * TRIALS_EACH) return [stratum];
  const { left, width, top, height, triangles } = stratum;
  const half = { ...stratum, worth: stratum.worth / 2 };
  const halves = [0, 0.5].map((start) =>
    triangles > height
      ? { ...half, left: left + start * width, width: width / 2, triangles: triangles / 2 }
      : { ...half, top: top + start * height, height: height / 2 },
  );
  return halves.flatMap((part) => split(part, paths / 2));
}

/** Splits the strata that would get many of `paths` trial paths. */
export function refineStrata(strata: Stratum[], paths: number): Stratum[] {
  const counts = allocatePaths(strata, paths);
  return strata.flatMap((stratum, i) => split(stratum, counts[i]));
}
