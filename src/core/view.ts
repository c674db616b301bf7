// Decides the picture's size and the camera, from the scene and the options.

import type { Bounds } from '../scene/bounds.ts';
import { OptionError } from '../scene/errors.ts';
import { LIMITS } from '../scene/limits.ts';
import {
  add,
  column,
  determinant,
  dot,
  length,
  lookAt,
  multiply,
  normalize,
  radians,
  scale,
  scaling,
  subtract,
  type Vec3,
} from '../scene/math.ts';
import { findRoom, type Room } from '../scene/room.ts';
import type { Camera, Scene } from '../scene/scene.ts';
import type { RenderOptions } from './options.ts';

export interface Size {
  width: number;
  height: number;
}

const DEFAULT_LONGER_SIDE = 1024;
const DEFAULT_ASPECT = 4 / 3;
const DEFAULT_FOV = 40;
const INDOOR_FOV = 60;
/** The framed model leaves this much of the picture around it. */
const MARGIN = 1.08;

/** The camera that the options name, or the scene's first. */
export function pickCamera({ cameras }: Scene, name: string | undefined): Camera | undefined {
  if (name === undefined) return cameras[0];
  const camera = cameras.find((candidate) => candidate.name === name) ?? (/^\d+$/.test(name) && cameras[Number(name)]);
  if (camera) return camera;
  const names = cameras.map((candidate, index) => `${index} ${JSON.stringify(candidate.name)}`).join(', ');
  throw new OptionError(`there is no camera ${JSON.stringify(name)}; the scene has ${names || 'none'}`);
}

export function chooseSize(scene: Scene, options: RenderOptions): Size {
  const given = scene.size;
  const aspect = given ? given.width / given.height : (pickCamera(scene, options.camera)?.aspect ?? DEFAULT_ASPECT);
  const whole = (side: number): number => Math.max(1, Math.round(side));
  const usualWidth = given?.width ?? whole(DEFAULT_LONGER_SIDE * Math.min(1, aspect));
  const width = options.width ?? (options.height ? whole(options.height * aspect) : usualWidth);
  const height =
    options.height ?? whole(Math.min(width / aspect, options.width || given ? Infinity : DEFAULT_LONGER_SIDE));
  if (Math.max(width, height) > LIMITS.imageSide || width * height > LIMITS.imagePixels) {
    throw new OptionError(
      `${width}×${height} is past the limits of ${LIMITS.imageSide} pixels a side and ${LIMITS.imagePixels} in all`,
    );
  }
  return { width, height };
}

/** Half the view's width and height: at distance 1, or in world units if the camera is orthographic. */
export function halfExtents({ projection, fov, fovAxis }: Camera, { width, height }: Size): [number, number] {
  const pixels = {
    vertical: height,
    horizontal: width,
    shorter: Math.min(width, height),
    longer: Math.max(width, height),
    diagonal: Math.hypot(width, height),
  }[fovAxis];
  const half = projection === 'orthographic' ? fov / 2 : Math.tan(radians(fov / 2));
  return [(half * width) / pixels, (half * height) / pixels];
}

const centreOf = ({ low, high }: Bounds): Vec3 => scale(add(low, high), 0.5);

/** Toward the eye: from above for what lies flat, from the front for what stands flat, and else from a corner. */
function showingSide(bounds: Bounds, up: Vec3): Vec3 {
  const extent = subtract(bounds.high, bounds.low);
  const [right, top, front] = [0, 1, 2].map((axis) => column(lookAt(frontOf(up), [0, 0, 0], up), axis));
  const [width, height, depth] = [right, top, front].map((axis) => dot(extent, axis.map(Math.abs) as Vec3));
  const [aside, above] =
    height < 0.4 * depth ? [0.4, 0.9] : depth < 0.4 * Math.min(width, 2 * height) ? [0.2, 0.15] : [0.55, 0.45];
  return normalize(add(add(front, scale(right, aside)), scale(top, above)));
}

/** The nearest eye in the direction `back` from which the whole model is seen. */
function framingEye(lens: Camera, size: Size, bounds: Bounds, target: Vec3, back: Vec3, up: Vec3): Vec3 {
  const view = lookAt(back, [0, 0, 0], up);
  const [halfWidth, halfHeight] = halfExtents(lens, size);
  let distance = 0;
  for (let corner = 0; corner < 8; corner++) {
    const offset = target.map((at, axis) => ((corner >> axis) & 1 ? bounds.high : bounds.low)[axis] - at) as Vec3;
    const across = Math.abs(dot(offset, column(view, 0))) / halfWidth;
    const along = Math.abs(dot(offset, column(view, 1))) / halfHeight;
    distance = Math.max(distance, dot(offset, back) + MARGIN * Math.max(across, along));
  }
  return add(target, scale(back, distance || 1));
}

/** A model's front: +Z, or -Y where Z is up. */
export const frontOf = (up: Vec3): Vec3 => (Math.abs(normalize(up)[2]) > 0.9 ? [0, -1, 0] : [0, 0, 1]);

/** The world axis nearest to a direction. */
export function nearestAxis(direction: Vec3): Vec3 {
  const longest = direction.findIndex((value) => Math.abs(value) === Math.max(...direction.map(Math.abs)));
  return direction.map((value, axis) => (axis === longest ? Math.sign(value) : 0)) as Vec3;
}

function moveCamera(camera: Camera, bounds: Bounds, { eye, target, up }: RenderOptions): Camera {
  if (!eye && !target && !up) return camera;
  const position = column(camera.transform, 3);
  const forward = normalize(scale(column(camera.transform, 2), -1));
  // With no new target, it keeps looking at the point of its axis that is level with the scene's middle.
  const depth = Math.max(
    dot(subtract(centreOf(bounds), position), forward),
    length(subtract(bounds.high, bounds.low)) / 4,
  );
  const from = eye ?? position;
  const wanted = target ?? add(position, scale(forward, depth || 1));
  const to = length(subtract(wanted, from)) > 0 ? wanted : add(from, forward);
  const view = lookAt(from, to, up ?? nearestAxis(column(camera.transform, 1)));
  const mirror = determinant(camera.transform) < 0 ? -1 : 1;
  return { ...camera, transform: multiply(view, scaling([mirror, 1, 1])), near: eye ? undefined : camera.near };
}

/** The room that the view looks into or stands in, if the model is one and nothing else places the camera. */
export function roomInView(scene: Scene, { eye, up = [0, 1, 0] }: RenderOptions): Room | undefined {
  return scene.cameras.length > 0 || eye ? undefined : findRoom(scene.instances, nearestAxis(up));
}

/** The scene's camera with the options applied, or one that shows the model. */
export function chooseCamera(scene: Scene, bounds: Bounds, size: Size, options: RenderOptions): Camera {
  const own = pickCamera(scene, options.camera);
  const lens = { projection: 'perspective', fov: options.fov ?? DEFAULT_FOV, fovAxis: 'vertical' } as const;
  if (own) return { ...moveCamera(own, bounds, options), ...(options.fov === undefined ? {} : lens) };
  const room = roomInView(scene, options);
  const indoors = room?.kind === 'closed' ? room : undefined;
  const { target = indoors?.centre ?? centreOf(bounds), up = [0, 1, 0] } = options;
  const camera: Camera = {
    name: 'default',
    transform: [],
    ...lens,
    fov: options.fov ?? (indoors ? INDOOR_FOV : DEFAULT_FOV),
  };
  const back = room?.kind === 'open' ? room.opening : showingSide(bounds, up);
  const eye = options.eye ?? indoors?.eye ?? framingEye(camera, size, bounds, target, back, up);
  const to = length(subtract(target, eye)) > 0 ? target : add(eye, [0, 0, -1]);
  return { ...camera, transform: lookAt(eye, to, up) };
}
