// The camera of each frame.
import { chooseCamera, halfExtents, hasAngles, nearestAxis, roomInView, type Size } from '../core/view.ts';
import type { Bounds } from '../scene/bounds.ts';
import {
  add,
  column,
  dot,
  length,
  multiply,
  normalize,
  rotation,
  scale,
  subtract,
  translation,
  type Vec3,
} from '../scene/math.ts';
import type { Camera, Scene } from '../scene/scene.ts';
import { type SequenceOptions, secondsOf } from './options.ts';
import { nodesAt, poseCamera } from './pose.ts';

export type CameraPath = (frame: number) => Camera;

const centreOf = ({ low, high }: Bounds): Vec3 => scale(add(low, high), 0.5);
const radiusOf = ({ low, high }: Bounds): number => length(subtract(high, low)) / 2;

/** The point of the camera's axis that is level with the scene's middle, or else a little way ahead. */
function pivotOf({ transform }: Camera, bounds: Bounds): Vec3 {
  const [eye, forward] = [column(transform, 3), scale(normalize(column(transform, 2)), -1)];
  const depth = Math.max(dot(subtract(centreOf(bounds), eye), forward), radiusOf(bounds) / 4);
  return add(eye, scale(forward, depth || 1));
}

/** Steps back until the model fits from every side. */
function frameAllRound(camera: Camera, pivot: Vec3, bounds: Bounds, size: Size, options: SequenceOptions): Camera {
  const radius = radiusOf(bounds) + length(subtract(centreOf(bounds), pivot));
  const needed = radius / Math.sin(Math.atan(Math.min(...halfExtents(camera, size))));
  const away = subtract(column(camera.transform, 3), pivot);
  const step = scale(normalize(away), Math.max(0, needed - length(away)) || 0);
  const focus = options.focus ?? (camera.focus && camera.focus + length(step));
  return { ...camera, focus, transform: multiply(translation(step), camera.transform) };
}

/** @param scene As it stands in the first frame, within `bounds`. */
export function cameraPath(scene: Scene, bounds: Bounds, size: Size, options: SequenceOptions): CameraPath {
  const { animation, cameras } = scene;
  const isFramed = hasAngles(options) || (cameras.length === 0 && !options.eye && !roomInView(scene, options));
  // A model that turns must do so about its own middle.
  const target = options.target ?? (isFramed && options.orbit ? centreOf(bounds) : undefined);
  let start = chooseCamera(scene, bounds, size, { ...options, target });
  const played = (frame: number): Camera => {
    if (!animation || start.node === undefined) return start;
    const states = nodesAt(animation, secondsOf(frame, options));
    return chooseCamera(
      { ...scene, cameras: cameras.map((camera) => poseCamera(camera, states)) },
      bounds,
      size,
      options,
    );
  };
  if (!options.orbit) return played;

  const pivot = target ?? pivotOf(start, bounds);
  if (isFramed) start = frameAllRound(start, pivot, bounds, size, options);
  const axis =
    options.up ?? (cameras.length > 0 ? nearestAxis(column((isFramed ? cameras[0] : start).transform, 1)) : [0, 1, 0]);
  const { first, last } = options.frames;
  return (frame) => {
    const camera = played(frame);
    // The frame after the last would be the first again, so the turn loops.
    const turn = rotation(axis, (360 * (frame - first)) / (last - first + 1));
    return {
      ...camera,
      transform: multiply(translation(pivot), turn, translation(scale(pivot, -1)), camera.transform),
    };
  };
}
