// Where a camera stands to show a whole model.
import type { Bounds } from '../scene/bounds.ts';
import {
  add,
  column,
  cross,
  dot,
  fromAxes,
  lookAt,
  type Mat4,
  multiply,
  normalize,
  rotation,
  subtract,
  transformPoint,
  type Vec3,
} from '../scene/math.ts';

/** The model fills this share of the picture's width or height, which leaves room for its shadow. */
const FILL = 0.86;
/** The eye stays at least this share of the model's depth away from it. */
const MIN_GAP = 0.25;
const BISECTIONS = 16;

/** In degrees: from the model's front toward its right side as the front view shows it, and above the horizon. */
export interface Angles {
  azimuth: number;
  elevation: number;
}

/** A model's front: +Z, or -Y where Z is up. */
export const frontOf = (up: Vec3): Vec3 => (Math.abs(normalize(up)[2]) > 0.9 ? [0, -1, 0] : [0, 0, 1]);

/** The rotation of a camera that sees a model from these angles. Straight above, it still keeps its azimuth. */
export function viewFrom({ azimuth, elevation }: Angles, up: Vec3): Mat4 {
  const top = normalize(up);
  const right = column(lookAt(frontOf(up), [0, 0, 0], up), 0);
  return multiply(
    fromAxes(right, top, cross(right, top)),
    rotation([0, 1, 0], azimuth),
    rotation([1, 0, 0], -elevation),
  );
}

/** From above for what lies flat, from the front for what stands flat, and else from a corner. */
export function showingAngles({ low, high }: Bounds, up: Vec3): Angles {
  const axes = viewFrom({ azimuth: 0, elevation: 0 }, up);
  const [width, height, depth] = [0, 1, 2].map((k) => dot(subtract(high, low), column(axes, k).map(Math.abs) as Vec3));
  if (height < 0.4 * depth) return { azimuth: 22, elevation: 40 };
  return depth < 0.4 * Math.min(width, 2 * height) ? { azimuth: 11, elevation: 8 } : { azimuth: 29, elevation: 24 };
}

/**
 * Along one axis of the view, where the eye is when two planes of this slope through it touch the points:
 * how far aside, and how far back.
 */
function touch(points: Vec3[], axis: number, slope: number, centred: boolean): [number, number] {
  let [ahead, behind] = [-Infinity, -Infinity];
  for (const point of points) {
    ahead = Math.max(ahead, point[2] + point[axis] / slope);
    behind = Math.max(behind, point[2] - point[axis] / slope);
  }
  return centred ? [(slope * (ahead - behind)) / 2, (ahead + behind) / 2] : [0, Math.max(ahead, behind)];
}

/**
 * The nearest eye from which a camera, turned by `view`, sees all of `outline`.
 * @param slopes Half the view's width and height, at distance 1.
 * @param centred Moves sideways until the model is in the middle. Otherwise `pivot` is.
 */
export function framingEye(outline: Vec3[], view: Mat4, slopes: number[], pivot: Vec3, centred: boolean): Vec3 {
  const axes = [0, 1, 2].map((k) => column(view, k));
  const points = outline.map((point) => axes.map((axis) => dot(subtract(point, pivot), axis)) as Vec3);
  const widest = slopes.map((slope) => FILL * slope);
  const nearest = points.reduce((most, point) => Math.max(most, point[2]), -Infinity);
  const depth = nearest - points.reduce((least, point) => Math.min(least, point[2]), Infinity);
  // The tip of a needle that points at the eye would touch it.
  const back = Math.max(nearest + MIN_GAP * depth, ...widest.map((slope, k) => touch(points, k, slope, centred)[1]));
  const [x, y] = widest.map((slope, k) => {
    // Where there is room to spare, narrower planes touch the model from the same distance.
    let [narrow, wide] = [0, slope];
    for (let i = 0; i < BISECTIONS && centred; i++) {
      const middle = (narrow + wide) / 2;
      if (touch(points, k, middle, true)[1] > back) narrow = middle;
      else wide = middle;
    }
    return touch(points, k, wide, centred)[0];
  });
  return add(pivot, transformPoint(view, [x, y, back || 1]));
}
