// Camera moves. Each takes a pose and gives a new one.
import {
  add,
  cross,
  dot,
  length,
  normalize,
  rotation,
  scale,
  subtract,
  transformVector,
  type Vec3,
} from '../scene/math.ts';

export interface Pose {
  eye: Vec3;
  target: Vec3;
  up: Vec3;
  /** Half the picture's height at distance 1. */
  slope: number;
  /** pbrt's cameras swap left and right. */
  mirrored: boolean;
}

/** Stops short of the poles, where the picture would spin. */
const STEEPEST_DEGREES = 88;

const sight = ({ eye, target }: Pose): Vec3 => subtract(target, eye);
const handedness = ({ mirrored }: Pose): number => (mirrored ? -1 : 1);
const shift = (pose: Pose, by: Vec3): Pose => ({ ...pose, eye: add(pose.eye, by), target: add(pose.target, by) });

/** At right angles to the line of sight and to up, even when those two are the same. */
function sideways(pose: Pose): Vec3 {
  const sides = [pose.up, [0, 0, -1] as Vec3, [0, 1, 0] as Vec3].map((up) => cross(normalize(sight(pose)), up));
  return normalize(sides.find((side) => length(side) > 1e-6) ?? [1, 0, 0]);
}

/** The line of sight, turned to the picture's right and toward its top by these degrees. */
function turnedSight(pose: Pose, right: number, up: number): Vec3 {
  const pitch = (Math.asin(Math.max(-1, Math.min(1, dot(normalize(sight(pose)), pose.up)))) * 180) / Math.PI;
  const tilt = Math.max(-STEEPEST_DEGREES, Math.min(STEEPEST_DEGREES, pitch + up)) - pitch;
  const tilted = transformVector(rotation(sideways(pose), tilt), sight(pose));
  return transformVector(rotation(pose.up, -right * handedness(pose)), tilted);
}

export const orbit = (pose: Pose, right: number, up: number): Pose => ({
  ...pose,
  eye: subtract(pose.target, turnedSight(pose, right, up)),
});

export const look = (pose: Pose, right: number, up: number): Pose => ({
  ...pose,
  target: add(pose.eye, turnedSight(pose, right, up)),
});

/** In picture heights at the target. */
export function pan(pose: Pose, right: number, up: number): Pose {
  const height = 2 * pose.slope * length(sight(pose));
  const top = cross(sideways(pose), normalize(sight(pose)));
  return shift(pose, add(scale(sideways(pose), right * height * handedness(pose)), scale(top, up * height)));
}

/** Multiplies the distance to the target. */
export const dolly = (pose: Pose, factor: number): Pose => ({
  ...pose,
  eye: subtract(pose.target, scale(sight(pose), factor)),
});

/** Level with the ground, in distances to the target. */
export function walk(pose: Pose, [right, up, ahead]: Vec3): Pose {
  const side = sideways(pose);
  const steps = [scale(side, right * handedness(pose)), scale(pose.up, up), scale(cross(pose.up, side), ahead)];
  return shift(pose, scale(steps.reduce(add), length(sight(pose))));
}

/** Rounded far below a pixel, so that the command is short and still gives the very picture shown. */
export function cameraOptions(pose: Pose): Pick<Pose, 'eye' | 'target' | 'up'> {
  const decimals = Math.min(40, Math.max(0, 4 - Math.floor(Math.log10(length(sight(pose))))));
  const round = (point: Vec3): Vec3 => point.map((value) => Number(value.toFixed(decimals))) as Vec3;
  return { eye: round(pose.eye), target: round(pose.target), up: pose.up };
}
