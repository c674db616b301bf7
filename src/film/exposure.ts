import {
  dot,
  identity,
  luminance,
  normalize,
  type Rgb,
  scale,
  spreadDirections,
  transformVector,
  type Vec3,
} from '../scene/math.ts';
import type { Environment, Light } from '../scene/scene.ts';
import { skyTexel } from '../scene/sky.ts';
import type { Image } from './image.ts';
import { srgbToLinear } from './srgb.ts';

/** Where the metered luminance is placed. */
const KEY = 0.33;
const METERED_PIXELS = 65_536;
/** The meter averages between these ranks, since a picture is judged by its lit half. */
const [LOW_RANK, HIGH_RANK] = [0.5, 0.97];
/** Windows and highlights count as no brighter than this above the median. */
const HIGHLIGHT_STOPS = 3;
/** An even area this far from the rest of the picture is a backdrop or a lamp, however large it is. */
const OUTLYING_STOPS = 4;
/** Neighbours closer than this belong to an even area. */
const EVEN_STOPS = 1e-4;

/** A pool of light lies this far above the median, and holds this share of the light: more than a room's lamps do. */
const [POOL_STOPS, POOL_LIGHT] = [6, 0.97];
/** A smaller share of the shaded pixels is a glint, and what varies by fewer stops is a lamp. */
const [MIN_POOL, MIN_POOL_SHADING] = [0.005, 0.02];
/** A pool is the brightest thing in its picture, so it is placed higher than a room. */
const POOL_KEY = 0.66;

/** Where the incident meter places white. */
const WHITE = 0.9;
/** The incident meter sums a sky into a grid of this many rows, and twice as many columns. */
const SKY_ROWS = 16;

/** Not finite for a black, broken or mostly transparent pixel, or one that shows a backdrop. */
function stopsAt({ data, channels, backdrop }: Image, pixel: number): number {
  const i = pixel * channels;
  if (backdrop && backdrop.data[i] + backdrop.data[i + 1] + backdrop.data[i + 2] > 0) return Number.NaN;
  if (channels === 1) return Math.log2(data[i]);
  const alpha = channels === 4 ? data[i + 3] : 1;
  return alpha >= 0.5 ? Math.log2(luminance([data[i], data[i + 1], data[i + 2]]) / alpha) : Number.NaN;
}

function trimmedMean(values: number[]): number {
  const kept = Float64Array.from(values)
    .sort()
    .subarray(Math.floor(LOW_RANK * values.length), Math.ceil(HIGH_RANK * values.length));
  return kept.reduce((sum, value) => sum + Math.min(value, kept[0] + HIGHLIGHT_STOPS), 0) / kept.length;
}

/** The stops of a spot's pool, if all else is its faint bounce. */
function findPool(shaded: number[]): number[] | undefined {
  const sorted = Array.from(Float64Array.from(shaded).sort());
  const median = sorted[sorted.length >> 1];
  const pool = sorted.filter((stops) => stops > median + POOL_STOPS);
  const lightOf = (list: number[]): number => list.reduce((sum, stops) => sum + 2 ** (stops - median), 0);
  const shading = pool[Math.floor(0.9 * pool.length)] - pool[pool.length >> 1];
  const isPool = pool.length > MIN_POOL * sorted.length && shading > MIN_POOL_SHADING;
  return isPool && lightOf(pool) > POOL_LIGHT * lightOf(sorted) ? pool : undefined;
}

/**
 * The exposure in stops that brings the lit part of a picture to a light grey; 0 for a black picture.
 * Only ratios between pixels steer it, so scaling every light by 2ⁿ lowers it by n.
 */
export function autoExposure(image: Image): number {
  const { width, height } = image;
  const step = Math.ceil(Math.sqrt((width * height) / METERED_PIXELS));
  const shaded: number[] = [];
  const even: number[] = [];
  for (let y = 0; y < height; y += step) {
    for (let x = 0; x < width; x += step) {
      const stops = stopsAt(image, y * width + x);
      if (!Number.isFinite(stops)) continue;
      const neighbour = stopsAt(image, Math.min(y + 1, height - 1) * width + Math.min(x + 1, width - 1));
      // At the edge of a backdrop or a lamp, one neighbour still matches.
      const opposite = stopsAt(image, Math.max(y - 1, 0) * width + Math.max(x - 1, 0));
      const isEven = Math.abs(neighbour - stops) < EVEN_STOPS || Math.abs(opposite - stops) < EVEN_STOPS;
      (isEven ? even : shaded).push(stops);
    }
  }
  // A few shaded pixels may be no more than the anti-aliased outlines of even areas.
  const subject = shaded.length > 0.02 * even.length ? trimmedMean(shaded) : undefined;
  const pool = subject === undefined ? undefined : findPool(shaded);
  if (pool) return Math.log2(POOL_KEY) - trimmedMean(pool);
  const metered = shaded.concat(even.filter((stops) => Math.abs(stops - (subject ?? stops)) < OUTLYING_STOPS));
  return metered.length ? Math.log2(KEY) - trimmedMean(metered) : 0;
}

type Beam = { toward: Vec3; irradiance: number };

/** Every texel counts, since a few of them may hold the sun. */
function skyBeams({ radiance, map, transform = identity() }: Environment): Beam[] {
  const sums = new Float64Array(2 * SKY_ROWS ** 2).fill(map ? 0 : luminance(radiance));
  if (map) {
    const { width, height, data, srgb } = map;
    const bytes = Float32Array.from({ length: 256 }, (_, i) => (srgb ? srgbToLinear(i / 255) : i / 255));
    const weights = radiance.map((factor, k) => factor * luminance([0, 1, 2].map((i) => Number(i === k)) as Rgb));
    const span = (cell: number, cells: number, side: number): [number, number] => [
      Math.floor((cell * side) / cells),
      Math.ceil(((cell + 1) * side) / cells),
    ];
    for (let cell = 0; cell < sums.length; cell++) {
      const [left, right] = span(cell % (2 * SKY_ROWS), 2 * SKY_ROWS, width);
      const [top, bottom] = span(Math.floor(cell / (2 * SKY_ROWS)), SKY_ROWS, height);
      let sum = 0;
      for (let y = top; y < bottom; y++) {
        for (let i = 4 * (y * width + left); i < 4 * (y * width + right); i++) {
          const value = data instanceof Float32Array ? data[i] : bytes[data[i]];
          if ((i & 3) < 3 && value > 0 && value < Infinity) sum += weights[i & 3] * value;
        }
      }
      sums[cell] = sum / ((right - left) * (bottom - top));
    }
  }
  return Array.from(sums, (mean, cell) => {
    const { direction, solidAngle } = skyTexel(SKY_ROWS, cell);
    return { toward: normalize(transformVector(transform, direction)), irradiance: mean * solidAngle };
  });
}

/** The exposure in stops at which a white object under the sky and suns looks white; none in the dark. */
export function incidentExposure(sky: Environment, lights: Light[]): number | undefined {
  const beams = skyBeams(sky);
  for (const light of lights) {
    if (light.type !== 'directional') continue;
    beams.push({ toward: normalize(scale(light.direction, -1)), irradiance: luminance(light.irradiance) });
  }
  const irradiances = spreadDirections(32).map((normal) =>
    beams.reduce((sum, { toward, irradiance }) => sum + irradiance * Math.max(0, dot(normal, toward)), 0),
  );
  const mean = irradiances.reduce((sum, value) => sum + value, 0) / irradiances.length;
  // Halfway between the mean side and the brightest, so that hard light neither burns out nor leaves all else dark.
  const stops = Math.log2((WHITE * Math.PI) / Math.sqrt(mean * Math.max(...irradiances)));
  return Number.isFinite(stops) ? stops : undefined;
}
