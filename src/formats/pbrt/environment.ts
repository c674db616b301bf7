import type { Texture, TextureMap } from '../../scene/material.ts';
import {
  add,
  column,
  dot,
  fromAxes,
  identity,
  invert,
  length,
  luminance,
  type Mat4,
  multiply,
  normalize,
  type Rgb,
  scale,
  type Vec3,
} from '../../scene/math.ts';
import type { Environment } from '../../scene/scene.ts';
import { LARGEST_NUMBER } from '../ply/repair.ts';
import { clampColor, emittedColor, grey } from './colors.ts';
import type { Build, Placed } from './description.ts';
import { sampleImage } from './sampling.ts';
import { warnOfUnused } from './unused.ts';

/** One infinite light. */
interface Sky {
  radiance: Rgb;
  map?: TextureMap;
  octahedral: boolean;
  toWorld: Mat4;
  toLight: Mat4;
}

/** From the space of our maps, with Y up and u = 0 along -X, to that of pbrt's, with Z up and u = 0 along +X. */
const MAP_TO_LIGHT = fromAxes([-1, 0, 0], [0, 0, 1], [0, -1, 0]);
const [MIN_ROWS, MAX_ROWS] = [64, 2048];
const MAX_MAPS = 16;

/** Writes the map's value in a direction of the light's space, which need not be of unit length. */
export function sampleSphere(
  octahedral: boolean,
  map: TextureMap,
  x: number,
  y: number,
  z: number,
  rgba: Float64Array,
): void {
  const cosTheta = Math.max(-1, Math.min(1, z / Math.sqrt(x * x + y * y + z * z) || 0));
  if (!octahedral) {
    sampleImage(map, Math.atan2(y, x) / (2 * Math.PI), Math.acos(cosTheta) / Math.PI, rgba);
    return;
  }
  // Clarberg's equal-area mapping: the upper hemisphere is the inner diamond, and the lower folds into the corners.
  const radius = Math.sqrt(1 - Math.abs(cosTheta));
  const along = (radius * Math.atan2(Math.abs(y), Math.abs(x))) / (Math.PI / 2);
  const u = z < 0 ? 1 - along : radius - along;
  const v = z < 0 ? 1 - (radius - along) : along;
  sampleImage(map, 0.5 + (x < 0 ? -u : u) / 2, 0.5 + (y < 0 ? -v : v) / 2, rgba);
}

/** Sums maps into one of ours, in world space. */
function resample(skies: Sky[], uniform: Rgb): Texture {
  const finest = Math.max(...skies.map(({ map }) => map?.texture.height ?? 0));
  const height = Math.max(MIN_ROWS, Math.min(MAX_ROWS, finest));
  const width = 2 * height;
  // A sun of a few texels must not fall between the samples.
  const samples = Math.min(4, Math.ceil(finest / height));
  const data = new Float32Array(4 * width * height).map((_, i) => uniform[i & 3] ?? 1);
  const longitudes = Array.from(
    { length: width * samples },
    (_, i) => 2 * Math.PI * ((i + 0.5) / (width * samples) - 0.5),
  );
  const [cosines, sines] = [longitudes.map(Math.cos), longitudes.map(Math.sin)];
  const rgba = new Float64Array(4);
  for (const sky of skies) {
    const { toLight: m, map } = sky;
    const weight = scale(sky.radiance, 1 / samples ** 2);
    for (let row = 0; map && row < height * samples; row++) {
      const theta = (Math.PI * (row + 0.5)) / (height * samples);
      const [ring, y] = [Math.sin(theta), Math.cos(theta)];
      for (let i = 0; i < longitudes.length; i++) {
        const x = ring * cosines[i];
        const z = ring * sines[i];
        sampleSphere(
          sky.octahedral,
          map,
          m[0] * x + m[4] * y + m[8] * z,
          m[1] * x + m[5] * y + m[9] * z,
          m[2] * x + m[6] * y + m[10] * z,
          rgba,
        );
        const at = 4 * (width * Math.floor(row / samples) + Math.floor(i / samples));
        for (let k = 0; k < 3; k++)
          if (rgba[k] > 0) data[at + k] = Math.min(LARGEST_NUMBER, data[at + k] + weight[k] * rgba[k]);
      }
    }
  }
  return { name: skies[0].map?.texture.name ?? 'sky', width, height, data, srgb: false };
}

/** What the sky, at a radiance factor of 1, gives to a surface that faces the light's +Z. */
function upwardIlluminance(sky: Sky): number {
  if (!sky.map) return Math.PI;
  // In the map's own space, where its texels are spread evenly. Y becomes the light's Z.
  const { width, height, data } = resample([{ ...sky, radiance: grey(1), toLight: MAP_TO_LIGHT }], grey(0));
  let sum = 0;
  for (let texel = 0; texel < width * Math.floor(height / 2); texel++) {
    const theta = (Math.PI * (Math.floor(texel / width) + 0.5)) / height;
    sum += luminance([data[4 * texel], data[4 * texel + 1], data[4 * texel + 2]]) * Math.cos(theta) * Math.sin(theta);
  }
  return (sum * 2 * Math.PI ** 2) / (width * height);
}

async function readSky(build: Build, { statement, state }: Placed): Promise<Sky> {
  const toLight = invert(state.transform);
  const sky: Sky = {
    radiance: emittedColor(build, statement, 'L'),
    octahedral: false,
    toWorld: toLight ? state.transform : identity(),
    toLight: toLight ?? identity(),
  };
  const [v3Name, v4Name] = [statement.string('mapname'), statement.string('filename')];
  const filename = v3Name || v4Name;
  // v3 takes the bytes of an 8-bit sky as linear.
  const texture = filename ? await build.context.readTexture(filename, build.path, !v3Name) : undefined;
  if (texture) {
    sky.octahedral = !v3Name && texture.width === texture.height;
    sky.map = { texture, wrapU: sky.octahedral ? 'clamp' : 'repeat', wrapV: 'clamp' };
    if (!v3Name && !sky.octahedral)
      build.warn(statement, 'has a map that is not square, so it is read as latitude-longitude');
  }
  const illuminance = statement.number('illuminance', 0);
  if (illuminance > 0) sky.radiance = clampColor(scale(sky.radiance, illuminance / (upwardIlluminance(sky) || 1)));
  if (statement.find('portal')) build.warn(statement, 'shines from all around, and not only through its "portal"');
  warnOfUnused(build, statement);
  return sky;
}

/** The transform without its scale and translation, if what is left is a rotation or a mirrored one. */
function asRotation(transform: Mat4): Mat4 | undefined {
  const size = length(column(transform, 0));
  const axes = [0, 1, 2].map((index) => scale(column(transform, index), 1 / size));
  const orthonormal = axes.every((a, i) => axes.every((b, j) => Math.abs(dot(a, b) - Number(i === j)) < 1e-3));
  return orthonormal ? fromAxes(...(axes.map(normalize) as [Vec3, Vec3, Vec3])) : undefined;
}

/** The sum of the infinite lights. A lone latitude-longitude map is used as it is. */
export async function createEnvironment(build: Build, lights: Placed[]): Promise<Environment | undefined> {
  if (lights.length === 0) return undefined;
  const withMaps = lights.filter(({ statement }) => statement.find('mapname', 'filename'));
  if (withMaps.length > MAX_MAPS)
    throw withMaps[MAX_MAPS].statement.error(`more than ${MAX_MAPS} infinite lights have maps`);
  const skies = await Promise.all(lights.map((light) => readSky(build, light)));
  const mapped = skies.filter(({ map }) => map);
  const uniform = clampColor(skies.reduce((sum, sky) => (sky.map ? sum : add(sum, sky.radiance)), grey(0)));
  if (mapped.length === 0) return { radiance: uniform };
  const [first] = skies;
  const rotation = skies.length === 1 && !first.octahedral && asRotation(first.toWorld);
  if (rotation)
    return { radiance: first.radiance, map: first.map?.texture, transform: multiply(rotation, MAP_TO_LIGHT) };
  return { radiance: grey(1), map: resample(mapped, uniform) };
}
