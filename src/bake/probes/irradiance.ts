// The light at points in the air. Each is twelve rows of the lighting matrix, which face the corners of an icosahedron.
import { LAYOUTS } from '../../backends/cpu/generated/layouts.ts';
import { type Address, sizeOf } from '../../backends/cpu/heap.ts';
import { withoutCache } from '../../gather/cache.ts';
import type { TileContext } from '../../gather/light-tile.ts';
import { gatherNearField } from '../../gather/near-field.ts';
import { quantile } from '../../lights/survey.ts';
import { weaveWith } from '../../methods/weave.ts';
import type { WeaveSettings } from '../../methods/weave-settings.ts';
import { paced } from '../../pace.ts';
import { luminance, normalize, type Vec3 } from '../../scene/math.ts';
import { toRenderSpace } from '../../world/frame.ts';
import type { World } from '../../world/world.ts';

const GOLDEN = (1 + Math.sqrt(5)) / 2;
/** A spherical 5-design: sums over it integrate every product of two harmonics up to band 2 exactly. */
const NORMALS = [-1, 1]
  .flatMap((a) =>
    [-GOLDEN, GOLDEN].flatMap((b): Vec3[] => [
      [0, a, b],
      [a, b, 0],
      [b, 0, a],
    ]),
  )
  .map(normalize);

/** The real harmonics of bands 0 to 2, each over its band's factor from radiance to irradiance (Ramamoorthi 2001). */
function basis([x, y, z]: Vec3): number[] {
  const linear = [y, z, x].map((value) => (0.488603 * value) / ((2 * Math.PI) / 3));
  const quadratic = [1.092548 * x * y, 1.092548 * y * z, 0.315392 * (3 * z * z - 1), 1.092548 * x * z];
  quadratic.push(0.546274 * (x * x - y * y));
  return [0.282095 / Math.PI, ...linear, ...quadratic.map((value) => value / (Math.PI / 4))];
}

const PROJECTION = NORMALS.map((normal) => basis(normal).map((value) => (4 * Math.PI * value) / NORMALS.length));
/** Floats for each probe. */
export const HARMONICS = 27;

/** Up to `normal`. No filter follows, so a row gets several times the rays of a texel. */
const RAYS = 96;
const NEAR_RAYS = 48;
/** A point is dim if the brightest tenth has so many times its light. There are at most so many rounds for dim points. */
const [CONTRAST, BRIGHT_SHARE, MAX_ROUNDS] = [4, 0.9, 3];

async function placeRows({ engine: { heap, signal }, frame }: World, points: Vec3[]): Promise<Address<'Row'>> {
  const count = NORMALS.length * points.length;
  const [rows, stride] = [heap.zeroedRecords('Row', count), sizeOf('Row') / 4];
  const [floats, integers] = [heap.floats(rows, stride * count), heap.integers(rows, stride * count)];
  const at = (i: number, field: keyof typeof LAYOUTS.Row.fields): number =>
    stride * i + LAYOUTS.Row.fields[field][0] / 4;
  await paced(count, signal, (i) => {
    const normal = NORMALS[i % NORMALS.length];
    floats.set(toRenderSpace(frame, points[Math.floor(i / NORMALS.length)]), at(i, 'position'));
    floats.set(normal, at(i, 'normal'));
    integers[at(i, 'normal') + 3] = i;
    floats.set([...normal, 1], at(i, 'smoothNormal'));
    floats.set([1, 1, 1], at(i, 'weight'));
  });
  return rows;
}

function solve(context: TileContext, points: Vec3[]): Promise<Float32Array> {
  const { world, lighting, settings, timeline } = context;
  const { engine } = world;
  const { heap } = engine;
  const effort = Math.sqrt(Math.max(1, settings.precision));
  const solver: WeaveSettings = {
    ...{ tolerance: 0.02 / effort, cutSize: 384, sliceSize: 256 },
    ...{ pilotRays: 4, leastRays: RAYS * effort, ampleRays: 2 * RAYS * effort },
  };
  return heap.scoped(async () => {
    const [rows, count, { seed }] = [await placeRows(world, points), NORMALS.length * points.length, settings];
    const irradiance = heap.zeros(16 * count);
    const order = heap.copy(Int32Array.from({ length: count }, (_, i) => i));
    const matrix = heap.create('Matrix', {
      rows,
      rowCount: count,
      order,
      count,
      tree: lighting.tree,
      irradiance,
      seed,
    });
    await weaveWith({ engine, matrix, tile: 0, diagonal: lighting.diagonal, bumpy: false, settings, timeline }, solver);
    const missing = await gatherNearField(engine, withoutCache(engine, lighting), {
      rows,
      count,
      tile: 0,
      samples: NEAR_RAYS * effort,
      seed,
    });

    const [far, near] = [irradiance, missing].map((band) => heap.floats(band, 4 * count));
    const harmonics = new Float32Array(HARMONICS * points.length);
    await paced(count, engine.signal, (row) => {
      const [first, weights] = [HARMONICS * Math.floor(row / NORMALS.length), PROJECTION[row % NORMALS.length]];
      for (let i = 0; i < HARMONICS; i++) {
        const at = 4 * row + (i % 3);
        harmonics[first + i] += weights[Math.floor(i / 3)] * Math.max(0, far[at] + near[at]);
      }
    });
    return harmonics;
  });
}

export const levelOf = (harmonics: Float32Array, point: number): number =>
  luminance([0, 1, 2].map((k) => harmonics[HARMONICS * point + k]) as Vec3);

/**
 * For each point, nine RGB coefficients of its radiance. A slice takes no notice of walls, so the noise of its bright
 * rows would swamp those in a dim room or a solid. Such points are solved again, among themselves.
 */
export async function lightPoints(context: TileContext, points: Vec3[], round = 0): Promise<Float32Array> {
  const harmonics = await solve(context, points);
  const levels = points.map((_, i) => levelOf(harmonics, i));
  const bright = quantile(levels, BRIGHT_SHARE) ?? 0;
  const dim = [...points.keys()].filter((i) => levels[i] > 0 && CONTRAST * levels[i] < bright);
  if (dim.length === 0 || round === MAX_ROUNDS) return harmonics;
  const again = await lightPoints(
    context,
    dim.map((i) => points[i]),
    round + 1,
  );
  for (const [at, i] of dim.entries())
    harmonics.set(again.subarray(HARMONICS * at, HARMONICS * (at + 1)), HARMONICS * i);
  return harmonics;
}
