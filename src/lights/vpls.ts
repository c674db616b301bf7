// Turns the scene's light into virtual point lights, placed where they matter to the surveyed gather points.
import { LAYOUTS, LightKind } from '../backends/cpu/generated/layouts.ts';
import { type Address, elementOf, sizeOf } from '../backends/cpu/heap.ts';
import type { LightTreeOptions } from '../world/light-tree.ts';
import type { World } from '../world/world.ts';
import { type Caustics, createCaustics } from './caustics/caustics.ts';
import { learnGuide } from './guide.ts';
import { type Photons, tracePhotons } from './photons.ts';
import { createGrid, medianDensity, type Survey } from './survey.ts';

export interface Vpls extends Pick<LightTreeOptions, 'lights' | 'groups' | 'realCount'> {
  count: number;
  /** Nearer than this, a VPL is clamped. */
  clampRadius: number;
  /** The light that they leave out. */
  caustics: Caustics;
}

export interface VplOptions {
  wanted: number;
  /** See `Effort`. */
  precision: number;
  seed: number;
}

/** As `VPL_GROUPS` in kernels/lights/photons.ts. */
const BOUNCE_GROUPS = 4;
/** The clamping distance holds this many VPLs on a typical surface: with fewer they show as spots. */
const VPLS_WITHIN_CLAMP = 120;
/** It is also at least this many pixels or texels, or filtering would blur the dip that it makes in corners. */
const CLAMP_PIXELS = 16;
/** As shares of the surveyed diagonal. */
const CLAMP_RANGE = [0.002, 0.25];
/** The near field does not know what solid it is in, and misses some of a lens's light; so it stays shorter among those. */
const CLAMP_RANGE_WITH_SOLIDS = [0.002, 0.1];

/** The VPLs of one lamp with a radius or one sun with a disc: more than a penumbra has shades. */
const MAX_PARTS = 4096;

/** Direct light needs many VPLs for soft shadows, and the sky more, since a room sees only a sliver of it. */
function directBudget({ sources }: World, count: number): Record<'sky' | 'emitters' | 'lamps' | 'suns', number> {
  const sky = sources.sky ? Math.ceil(count / (sources.emitters > 0 ? 4 : 3)) : 0;
  const emitters = sources.emitters > 0 ? Math.ceil(Math.min(count / 2, Math.max(count / 8, 2 * sources.emitters))) : 0;
  const parts = Math.min(MAX_PARTS, Math.ceil(count / (8 * (sources.softPoints + sources.softSuns))));
  return { sky, emitters, lamps: parts * sources.softPoints, suns: parts * sources.softSuns };
}

/** Half by power, and half by its root, so that a dim lamp beside the camera still gets some. */
function emitterShares({ engine: { heap }, sources }: World): Float64Array {
  const { lights } = heap.getAll('LightTree', heap.get('Sources', sources.address, 'tree'));
  const stride = sizeOf('Light') / 4;
  const records = heap.floats(lights + sources.points * sizeOf('Light'), stride * sources.emitters);
  const powers = Float64Array.from(
    { length: sources.emitters },
    (_, i) => records[stride * i + LAYOUTS.Light.fields.intensity[0] / 4 + 3],
  );
  const total = powers.reduce((sum, power) => sum + power, 0);
  const rootTotal = powers.reduce((sum, power) => sum + Math.sqrt(power), 0);
  const sums = new Float64Array(powers.length + 1);
  for (const [i, power] of powers.entries()) sums[i + 1] = sums[i] + (power / total + Math.sqrt(power) / rootTotal) / 2;
  return sums;
}

async function chooseClampRadius({ engine, sources }: World, survey: Survey, photons: Photons): Promise<number> {
  const grid = createGrid(engine, survey, photons.count);
  await engine.run('countPhotons', engine.heap.create('CollectJob', { photons: photons.job, grid }), photons.items);
  const density = (await medianDensity(engine, grid, survey.receivers, survey.count)) ?? 0;
  const hasSolids = engine.heap.get('Sources', sources.address, 'hasSolids');
  const [least, most] = (hasSolids ? CLAMP_RANGE_WITH_SOLIDS : CLAMP_RANGE).map((share) => share * survey.diagonal);
  return Math.min(
    most,
    Math.max(least, CLAMP_PIXELS * survey.footprint, Math.sqrt(VPLS_WITHIN_CLAMP / (Math.PI * density))),
  );
}

/** Makes about `wanted` VPLs. Every point light and sun has at least one, however few are wanted. */
export async function createVpls(
  world: World,
  survey: Survey,
  { wanted, precision, seed }: VplOptions,
  onProgress: (fraction: number) => void,
): Promise<Vpls> {
  const { engine, sources } = world;
  const { heap } = engine;
  const [points, suns] = [sources.points - sources.softPoints, sources.suns - sources.softSuns];
  const realCount = points + suns;
  const rest = Math.max(wanted - realCount, Math.floor(wanted / 2));
  const budget = directBudget(world, Math.max(1, rest));
  const direct = budget.sky + budget.emitters + budget.lamps + budget.suns;
  const bounces = Math.max(0, rest - direct);
  const lights = heap.records('Light', realCount + direct + bounces);
  const groups: Vpls['groups'] = [];
  let count = 0;
  const next = (): Address<'Light'> => elementOf('Light', lights, count);
  const addGroup = (kind: number, size: number): void => {
    groups.push({ kind, count: size });
    count += size;
  };
  const addReal = (kind: number, from: Address<'Light'>, size: number): void => {
    heap.bytes(next(), size * sizeOf('Light')).set(heap.bytes(from, size * sizeOf('Light')));
    addGroup(kind, size);
  };
  addReal(LightKind.Point, heap.get('Sources', sources.address, 'points'), points);
  addReal(LightKind.Distant, heap.get('Sources', sources.address, 'suns'), suns);
  if (realCount + direct === 0) return { lights, groups, realCount, count, clampRadius: 0, caustics: 0 };

  const tracing = { importance: survey.importance, precision, seed };
  const guide = await learnGuide(world, survey, Math.min(16_384, 2048 + wanted / 16), tracing);
  const caustics = await createCaustics(world, { survey, sceneFlux: guide.score, precision, seed });
  return heap.scoped(async () => {
    const photons = await tracePhotons(engine, guide, { ...tracing, rule: caustics }, bounces, onProgress);
    const clampRadius = await chooseClampRadius(world, survey, photons);
    const squaredClamp = clampRadius ** 2;
    const addDirect = async (
      kernel: 'placeSkyVpls' | 'placeEmitterVpls' | 'placeLampVpls' | 'placeSunVpls',
      kind: number,
      size: number,
      shareSums = 0,
    ): Promise<void> => {
      const job = heap.create('DirectVplJob', { lights: next(), count: size, seed, shareSums, squaredClamp });
      await engine.run(kernel, job, Number(size > 0));
      addGroup(kind, heap.get('DirectVplJob', job, 'count'));
    };
    await addDirect('placeLampVpls', LightKind.Point, budget.lamps);
    await addDirect('placeSunVpls', LightKind.Distant, budget.suns);
    await addDirect('placeSkyVpls', LightKind.Distant, budget.sky);
    await addDirect('placeEmitterVpls', LightKind.Emitter, budget.emitters, heap.copy(emitterShares(world)));

    const places = new Int32Array(photons.items);
    for (let item = 1; item < photons.items; item++) {
      places[item] = places[item - 1] + heap.integers(heap.get('PhotonJob', photons.job, 'counts'), item)[item - 1];
    }
    const groupSizes = heap.allocate(4 * BOUNCE_GROUPS);
    const collect = {
      groupSizes,
      photons: photons.job,
      lights: next(),
      places: heap.copy(places),
      inversePaths: 1 / photons.paths,
    };
    const job = heap.create('CollectJob', { ...collect, squaredClamp, heavy: photons.heavy, count: photons.count });
    await engine.run('collectPhotons', job, photons.items);
    await engine.run('partPhotons', job, 1);
    for (const size of heap.integers(groupSizes, BOUNCE_GROUPS)) addGroup(LightKind.Bounce, size);
    return { lights, groups, realCount, count, clampRadius, caustics };
  });
}
