import { LIMITS } from '../../scene/limits.ts';
import { column, fromAxes, length, multiply, normalize, radians } from '../../scene/math.ts';
import type { Camera, Scene } from '../../scene/scene.ts';
import { quote } from '../ply/bytes.ts';
import type { Build } from './build.ts';
import { parseNumbers } from './numbers.ts';
import type { Plugin } from './plugin.ts';
import { HALF_TURN } from './transforms.ts';

const FOV_AXES = new Map(
  Object.entries({
    x: 'horizontal',
    y: 'vertical',
    diagonal: 'diagonal',
    smaller: 'shorter',
    larger: 'longer',
  } as const),
);
/** Of a 36 by 24 mm frame. */
const FILM_DIAGONAL = Math.hypot(36, 24);

const filmOf = (sensor: Plugin): Plugin | undefined => sensor.nested('film').at(-1)?.plugin;

function readSize(build: Build, film: Plugin | undefined): { width: number; height: number } {
  const [width, height] = [film?.number('width', 768) ?? 768, film?.number('height', 576) ?? 576];
  if (!film) return { width, height };
  const fits = (side: number): boolean => Number.isInteger(side) && side >= 1 && side <= LIMITS.imageSide;
  if (!(fits(width) && fits(height) && width * height <= LIMITS.imagePixels)) {
    throw film.error(
      `is ${width} by ${height}, and the limits are ${LIMITS.imageSide} pixels a side and ${LIMITS.imagePixels} in all`,
    );
  }
  if (film.number('crop_width', width) !== width || film.number('crop_height', height) !== height) {
    build.warn(film, 'is rendered whole, without its crop');
  }
  return { width, height };
}

function readFov(sensor: Plugin): Pick<Camera, 'fov' | 'fovAxis'> {
  const axis = sensor.string('fov_axis')?.toLowerCase() ?? 'x';
  const [millimetres = 0] = parseNumbers(sensor.element, sensor.string('focal_length')?.replace('mm', '') ?? '50');
  const fov = sensor.number('fov', (2 * Math.atan(FILM_DIAGONAL / (2 * millimetres))) / radians(1));
  const fovAxis = sensor.find('fov') ? FOV_AXES.get(axis) : 'diagonal';
  if (!fovAxis) throw sensor.error(`has ${quote(axis)} for its axis; use ${[...FOV_AXES.keys()].join(', ')}`);
  if (!(fov > 0 && fov < 180)) throw sensor.error(`has a field of view of ${fov}°, which is not between 0 and 180`);
  return { fov, fovAxis };
}

/** Without a distance, Mitsuba focuses on its far plane. */
function readLens(sensor: Plugin): Pick<Camera, 'aperture' | 'focus'> {
  if (sensor.type !== 'thinlens' && sensor.type !== 'telecentric') return {};
  const aperture = sensor.number('aperture_radius', 0);
  const focus = sensor.number('focus_distance', sensor.number('far_clip', 1e4));
  if (!(aperture > 0)) return {};
  if (!(focus > 0)) throw sensor.error(`has a focus distance of ${focus}, which is not above 0`);
  return { aperture, focus };
}

function readCamera(build: Build, sensor: Plugin, index: number): Camera {
  const { width, height } = readSize(build, filmOf(sensor));
  const toWorld = multiply(sensor.transform(), HALF_TURN);
  const [x, y, z] = [0, 1, 2].map((axis) => column(toWorld, axis));
  if ([x, y, z].some((axis) => length(axis) === 0)) throw sensor.error('has a transform that flattens an axis');
  const orthographic = sensor.type === 'orthographic' || sensor.type === 'telecentric';
  const camera: Camera = {
    name: sensor.id ?? `sensor ${index}`,
    transform: fromAxes(normalize(x), normalize(y), normalize(z), column(toWorld, 3)),
    projection: orthographic ? 'orthographic' : 'perspective',
    ...(orthographic ? { fov: 2 * length(x), fovAxis: 'horizontal' } : readFov(sensor)),
    aspect: width / height,
    near: Math.max(0, sensor.number('near_clip', 0.01)),
    ...readLens(sensor),
    ...(sensor.type === 'spherical' && { panorama: true }),
  };
  if (['x', 'y'].filter((axis) => sensor.number(`principal_point_offset_${axis}`, 0) !== 0).length > 0) {
    build.warn(sensor, 'is centred: lens shift is not supported');
  }
  if (!orthographic && !['perspective', 'thinlens', 'spherical'].includes(sensor.type)) {
    build.warn(sensor, 'is replaced by a perspective camera');
  }
  sensor.nested('sampler');
  build.warnOfUnread(sensor);
  return camera;
}

/** The cameras, and the film of the first. */
export function readView(build: Build, sensors: Plugin[]): Pick<Scene, 'cameras' | 'size' | 'exposure'> {
  const film = sensors[0] && filmOf(sensors[0]);
  return {
    cameras: sensors.map((sensor, index) => readCamera(build, sensor, index)),
    size: sensors[0] && readSize(build, film),
    exposure: film?.number('exposure', 0) ?? 0,
  };
}
