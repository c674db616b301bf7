import { LIMITS } from '../../scene/limits.ts';
import { column, fromAxes, length, normalize, radians, scale, transformPoint } from '../../scene/math.ts';
import type { Camera, Scene } from '../../scene/scene.ts';
import type { Build, Description, Placed } from './description.ts';
import type { Statement } from './statement.ts';

function readSize(film: Statement | undefined): { width: number; height: number } {
  const [width, height] = [film?.number('xresolution', 1280) ?? 1280, film?.number('yresolution', 720) ?? 720];
  const fits = (side: number): boolean => Number.isInteger(side) && side >= 1 && side <= LIMITS.imageSide;
  if (film && !(fits(width) && fits(height) && width * height <= LIMITS.imagePixels)) {
    const limits = `1 to ${LIMITS.imageSide} pixels a side and ${LIMITS.imagePixels} in all`;
    throw film.error(`a film of ${width} by ${height} pixels is outside the limits of ${limits}`);
  }
  return { width, height };
}

/** The film's gain, in stops. */
function readExposure(build: Build, { film, camera }: Description): number {
  let gain = film?.number('scale', 1) ?? 1;
  const shutter = camera ? camera.statement.number('shutterclose', 1) - camera.statement.number('shutteropen', 0) : 1;
  if (build.version === 4) gain *= ((film?.number('iso', 100) ?? 100) / 100) * Math.abs(shutter);
  return gain > 0 ? Math.log2(gain) : 0;
}

/** Left, right, bottom and top, where the shorter side of the default window runs from -1 to 1. */
function readWindow(statement: Statement, filmAspect: number): number[] | undefined {
  const given = statement.find('screenwindow');
  const aspect = statement.number('frameaspectratio', filmAspect);
  if (!given && Math.abs(aspect / filmAspect - 1) < 0.01) return undefined;
  const [x, y] = [Math.max(aspect, 1), Math.max(1 / aspect, 1)];
  const window = given ? statement.finite(given, 4) : [-x, x, -y, y];
  if (!(aspect > 1e-6) || window[0] === window[1] || window[2] === window[3]) {
    throw statement.error("the camera's screen window is empty");
  }
  return window;
}

/** Its latitude-longitude picture has -X in the middle and -Z to the right of that. */
function readPanorama(build: Build, { statement, state }: Placed, aspect: number): Camera {
  if (statement.type === 'spherical' && statement.string('mapping') !== 'equirectangular') {
    build.warn(statement, 'is mapped by latitude and longitude, not by equal areas');
  }
  const [x, y, z] = [0, 1, 2].map((axis) => normalize(column(state.transform, axis)));
  const transform = fromAxes(scale(z, -1), y, x, column(state.transform, 3));
  return { name: 'camera', transform, projection: 'perspective', fov: 90, fovAxis: 'vertical', aspect, panorama: true };
}

/** @param across, along The transform's scale in the plane of the lens, and along the view. */
function readLens(statement: Statement, across: number, along: number): Pick<Camera, 'aperture' | 'focus'> {
  const [radius, distance] = [statement.number('lensradius', 0), statement.number('focaldistance', 1e6)];
  if (!(radius > 0)) return {};
  if (!(distance > 0)) throw statement.error(`a focal distance of ${distance} is not above 0`);
  return { aperture: radius * across, focus: distance * along };
}

function readCamera(build: Build, placed: Placed, aspect: number): Camera {
  const { statement, state } = placed;
  if (statement.type === 'environment' || statement.type === 'spherical') return readPanorama(build, placed, aspect);
  const orthographic = statement.type === 'orthographic';
  let fov = statement.number('fov', statement.type === 'realistic' ? 40 : 90);
  const halfFov = statement.number('halffov', 0);
  if (halfFov > 0) fov = 2 * halfFov;
  if (!orthographic && statement.type !== 'perspective') build.warn(statement, 'is replaced by a perspective camera');
  if (!orthographic && !(fov > 0 && fov < 180))
    throw statement.error(`a field of view of ${fov}° is not between 0 and 180`);

  const window = readWindow(statement, aspect);
  const [left, right, bottom, top] = window ?? [-1, 1, -1, 1];
  const centre = [(left + right) / 2, (bottom + top) / 2];
  if (window && Math.abs(Math.abs((right - left) / (top - bottom)) / aspect - 1) > 0.01) {
    build.warn(statement, 'has a screen window of another shape than the film; its height is kept');
  }
  if (!orthographic && Math.hypot(...centre) > 1e-4)
    build.warn(statement, 'has its screen window centred: lens shift is not supported');

  // A scale in the transform changes the view, so it moves into the field of view.
  const [x, y, z] = [0, 1, 2].map((axis) => column(state.transform, axis));
  if (Math.abs(length(x) / length(y) - 1) > 0.01) build.warn(statement, 'is stretched, which is ignored');
  const height = Math.abs(top - bottom) * length(y);
  const slope = (Math.tan(radians(fov / 2)) * height) / (2 * length(z));
  return {
    name: 'camera',
    transform: fromAxes(
      scale(normalize(x), Math.sign(right - left)),
      scale(normalize(y), Math.sign(top - bottom)),
      scale(normalize(z), -1),
      transformPoint(state.transform, orthographic ? [centre[0], centre[1], 0] : [0, 0, 0]),
    ),
    projection: orthographic ? 'orthographic' : 'perspective',
    fov: orthographic ? height : (2 * Math.atan(slope)) / radians(1),
    fovAxis: window ? 'vertical' : 'shorter',
    aspect,
    ...readLens(statement, length(y), length(z)),
  };
}

/** The camera and the film. */
export function readView(build: Build, description: Description): Pick<Scene, 'cameras' | 'size' | 'exposure'> {
  const { camera, film } = description;
  const size = readSize(film);
  return {
    cameras: camera ? [readCamera(build, camera, size.width / size.height)] : [],
    size: camera || film ? size : undefined,
    exposure: readExposure(build, description),
  };
}
