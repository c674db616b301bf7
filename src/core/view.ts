// Decides the picture's size and the camera, from the scene and the options.

import type { Bounds } from '../scene/bounds.ts';
import { OptionError } from '../scene/errors.ts';
import { LIMITS } from '../scene/limits.ts';
import {
  add,
  column,
  cross,
  determinant,
  dot,
  fromAxes,
  length,
  lookAt,
  multiply,
  normalize,
  radians,
  scale,
  scaling,
  subtract,
  translation,
  type Vec3,
} from '../scene/math.ts';
import { firstHits, outlineOf } from '../scene/outline.ts';
import { findRoom, type Room } from '../scene/room.ts';
import type { Camera, Scene } from '../scene/scene.ts';
import { framingEye, showingAngles, viewFrom } from './framing.ts';
import type { RenderOptions } from './options.ts';

export interface Size {
  width: number;
  height: number;
}

const DEFAULT_LONGER_SIDE = 1024;
const DEFAULT_ASPECT = 4 / 3;
const DEFAULT_FOV = 40;
const INDOOR_FOV = 60;
const PANORAMA_WIDTH = 2048;

/** The camera that the options name, or the scene's first. */
export function pickCamera({ cameras }: Scene, name: string | undefined): Camera | undefined {
  if (name === undefined) return cameras[0];
  const camera = cameras.find((candidate) => candidate.name === name) ?? (/^\d+$/.test(name) && cameras[Number(name)]);
  if (camera) return camera;
  const names = cameras.map((candidate, index) => `${index} ${JSON.stringify(candidate.name)}`).join(', ');
  throw new OptionError(`there is no camera ${JSON.stringify(name)}; the scene has ${names || 'none'}`);
}

/** A camera that is a panorama stays one, unless the options ask for an ordinary view. */
function isPanorama(scene: Scene, options: RenderOptions): boolean {
  const isOrdinary = options.fov !== undefined || hasAngles(options);
  return options.panorama ?? (!isOrdinary && pickCamera(scene, options.camera)?.panorama === true);
}

function panoramaSize({ width = PANORAMA_WIDTH, height = Math.ceil(width / 2) }: RenderOptions): Size {
  return { width: 2 * height, height };
}

function flatSize(scene: Scene, options: RenderOptions): Size {
  const given = scene.size;
  const aspect = given ? given.width / given.height : (pickCamera(scene, options.camera)?.aspect ?? DEFAULT_ASPECT);
  const whole = (side: number): number => Math.max(1, Math.round(side));
  const usualWidth = given?.width ?? whole(DEFAULT_LONGER_SIDE * Math.min(1, aspect));
  const width = options.width ?? (options.height ? whole(options.height * aspect) : usualWidth);
  const height =
    options.height ?? whole(Math.min(width / aspect, options.width || given ? Infinity : DEFAULT_LONGER_SIDE));
  return { width, height };
}

export function chooseSize(scene: Scene, options: RenderOptions): Size {
  const { width, height } = options.panorama ? panoramaSize(options) : flatSize(scene, options);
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

/** The world axis nearest to a direction. */
export function nearestAxis(direction: Vec3): Vec3 {
  const longest = direction.findIndex((value) => Math.abs(value) === Math.max(...direction.map(Math.abs)));
  return direction.map((value, axis) => (axis === longest ? Math.sign(value) : 0)) as Vec3;
}

/** A file whose camera mirrors was modelled for it, so every view of it does. */
function withHandOf(own: Camera | undefined, camera: Camera): Camera {
  const mirrors = own !== undefined && determinant(own.transform) < 0;
  return mirrors ? { ...camera, transform: multiply(camera.transform, scaling([-1, 1, 1])) } : camera;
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
  // The file's focus and shift belong to its own view.
  const moved = { ...camera, transform: view, near: eye ? undefined : camera.near };
  return withHandOf(camera, eye || target ? { ...moved, focus: undefined, shift: undefined } : moved);
}

/** The room that the view looks into or stands in, if the model is one and nothing else places the camera. */
export function roomInView(scene: Scene, { eye, up = [0, 1, 0] }: RenderOptions): Room | undefined {
  return scene.cameras.length > 0 || eye ? undefined : findRoom(scene.instances, nearestAxis(up));
}

/** Whether the options ask for a view of the whole model, whatever cameras it has. */
export const hasAngles = ({ azimuth, elevation }: RenderOptions): boolean => (azimuth ?? elevation) !== undefined;

/** A view for a scene that has no camera, or whose cameras the options pass over. */
function showModel(scene: Scene, bounds: Bounds, size: Size, options: RenderOptions, up: Vec3): Camera {
  const room = hasAngles(options) ? undefined : roomInView(scene, options);
  const indoors = room?.kind === 'closed' ? room : undefined;
  const { target = indoors?.centre ?? centreOf(bounds), fov = indoors ? INDOOR_FOV : DEFAULT_FOV } = options;
  const camera: Camera = { name: 'default', transform: [], projection: 'perspective', fov, fovAxis: 'vertical' };
  const eye = options.eye ?? (options.panorama ? indoors?.centre : indoors?.eye);
  if (eye) {
    const to = length(subtract(target, eye)) > 0 ? target : add(eye, [0, 0, -1]);
    return { ...camera, transform: lookAt(eye, to, up) };
  }
  const usual = showingAngles(bounds, up);
  const { azimuth = usual.azimuth, elevation = usual.elevation } = options;
  const view = room?.kind === 'open' ? lookAt(room.opening, [0, 0, 0], up) : viewFrom({ azimuth, elevation }, up);
  const outline = outlineOf(scene.instances, bounds);
  const place = framingEye(outline, view, halfExtents(camera, size), target, !options.target);
  return { ...camera, transform: multiply(translation(place), view) };
}

/** Levels a camera. Unless the options aim it, it is turned as a sky is, so that the picture can light another scene. */
function asPanorama({ aperture, focus, ...camera }: Camera, options: RenderOptions, up: Vec3): Camera {
  const { transform } = camera;
  const front = viewFrom({ azimuth: 0, elevation: 0 }, up);
  const isAimed = options.target !== undefined || hasAngles(options);
  const mirror = determinant(transform) < 0 ? -1 : 1;
  const top = column(front, 1);
  const level = cross(scale(column(transform, 0), mirror), top);
  const back = isAimed && length(level) > 1e-6 ? normalize(level) : scale(column(front, 0), -1);
  const axes = fromAxes(scale(cross(top, back), mirror), top, back, column(transform, 3));
  return { ...camera, transform: axes, projection: 'perspective', fov: 90, fovAxis: 'vertical', panorama: true };
}

/** Points of the picture, from -1 to 1, that are tried for the focus when its middle shows nothing. */
const FOCUS_RING = [0, 1, 2, 3, 4, 5, 6, 7].map((i) => [0.3 * Math.cos(i * 0.785), 0.3 * Math.sin(i * 0.785)]);

/** The depth of what the picture's middle shows, or of the nearest thing around it, or of the scene's middle. */
function autofocus({ instances }: Scene, bounds: Bounds, size: Size, camera: Camera): number {
  const [right, up, back] = [0, 1, 2].map((axis) => normalize(column(camera.transform, axis)));
  const eye = column(camera.transform, 3);
  const [width, height] = camera.projection === 'perspective' ? halfExtents(camera, size) : [0, 0];
  const [dx, dy] = camera.shift ?? [0, 0];
  const nearest = (points: number[][]): number => {
    const rays = points.map(([x, y]) => subtract(add(scale(right, x * width + dx), scale(up, y * height + dy)), back));
    return Math.min(...firstHits(instances, eye, rays, camera.near));
  };
  const middle = nearest([[0, 0]]);
  const depth = middle < Infinity ? middle : nearest(FOCUS_RING);
  return depth < Infinity ? depth : Math.abs(dot(subtract(eye, centreOf(bounds)), back)) || 1;
}

/** The scene's camera with the options applied, or one that shows the model. */
export function chooseCamera(scene: Scene, bounds: Bounds, size: Size, options: RenderOptions): Camera {
  const own = pickCamera(scene, options.camera);
  const up = options.up ?? (own ? nearestAxis(column(own.transform, 1)) : [0, 1, 0]);
  const lens = { projection: 'perspective', fov: options.fov ?? DEFAULT_FOV, fovAxis: 'vertical' } as const;
  const placed =
    own && !hasAngles(options)
      ? { ...moveCamera(own, bounds, options), ...(options.fov === undefined ? {} : lens) }
      : withHandOf(own, showModel(scene, bounds, size, options, up));
  if (isPanorama(scene, options)) return placed.panorama ? placed : asPanorama(placed, options, up);
  const { panorama, ...camera } = placed;
  const { aperture = camera.aperture, focus = camera.focus } = options;
  if (!aperture) return camera.aperture ? { ...camera, aperture } : camera;
  return { ...camera, aperture, focus: focus ?? autofocus(scene, bounds, size, camera) };
}
