// Light by way of mirrors and lenses, kept as splats that rows read.
import type { Engine } from '../../backends/cpu/engine.ts';
import { LightKind } from '../../backends/cpu/generated/layouts.ts';
import { type Address, sizeOf } from '../../backends/cpu/heap.ts';
import { buildLightTree } from '../../world/light-tree.ts';
import type { World } from '../../world/world.ts';
import type { Survey } from '../survey.ts';
import { type PhotonOptions, traceCausticPhotons } from './photons.ts';

/** With its splats; or 0, if VPLs carry all the light. */
export type Caustics = Address<'CausticRule'>;

/** At a precision of 1. Window panes join in at about 2, and polished wood at 4. */
const MIN_GLINT = 0.15;
/** An emitter is dim if all the lamps' power at its radiance would cover a square of this share of the diagonal. */
const DIM_SIDE = 0.25;
/** The sky is dim up to this many times its mean. */
const DIM_SKY = 4;
/** See `SplatJob`. They grow with the root of the precision, so that noise and blur both fall. */
const OVERLAP = 100;
const MERGED = 8;
/** As a share of the surveyed diagonal. */
const MAX_RADIUS = 0.1;
const SPLAT_BATCH = 1024;
const ROW_BATCH = 2048;

function createRule(
  { engine: { heap }, sources }: World,
  { diagonal }: Survey,
  minGlint: number,
): Address<'CausticRule'> {
  const { tree, sky } = heap.getAll('Sources', sources.address);
  const { roots, rootCount } = heap.getAll('LightTree', tree);
  const rule = { minGlint, dimEmitter: 0, dimSky: 0 };
  if (sources.emitters > 0 && rootCount > 0) {
    const emitters = (heap.integers(roots, rootCount)[rootCount - 1] >>> 0) as Address<'LightNode'>;
    rule.dimEmitter = heap.get('LightNode', emitters, 'intensity')[3] / (DIM_SIDE * diagonal) ** 2;
  }
  if (sky) {
    const { rowSums, map } = heap.getAll('Sky', sky);
    const total = heap.floats(rowSums + 4 * heap.get('Texture', map, 'height'), 1)[0];
    rule.dimSky = (DIM_SKY * total) / (4 * Math.PI);
  }
  return heap.create('CausticRule', rule);
}

/** Returns the bytes of the `Splat` records. */
async function makeSplats(world: World, options: PhotonOptions): Promise<Uint8Array> {
  const { engine } = world;
  const { heap } = engine;
  const { survey, precision } = options;
  const { photons, count } = await traceCausticPhotons(world, options);
  if (count === 0) return new Uint8Array();
  // Like the VPLs of emitters, photons have a normal whose tag means nothing to the tree.
  const groups = [{ kind: LightKind.Emitter, count }];
  const maxRadius = Math.max(survey.footprint, MAX_RADIUS * survey.diagonal);
  const job = heap.create('SplatJob', {
    photons: await buildLightTree(engine, { lights: photons, groups, normalScale: maxRadius }),
    splats: heap.records('Splat', 2 * count),
    batch: SPLAT_BATCH,
    merged: Math.round(MERGED * Math.sqrt(precision)),
    overlap: OVERLAP * Math.sqrt(precision),
    minRadius: survey.footprint,
    maxRadius,
  });
  await engine.run('listSplats', job, 1);
  const { splats, count: nodes } = heap.getAll('SplatJob', job);
  await engine.run('sizeSplats', job, Math.ceil(nodes / SPLAT_BATCH));
  await engine.run('boundSplats', job, 1);
  return heap.bytes(splats, nodes * sizeOf('Splat')).slice();
}

/** The result stays allocated. */
export async function createCaustics(
  world: World,
  options: Omit<PhotonOptions, 'rule' | 'casters'>,
): Promise<Caustics> {
  const { heap } = world.engine;
  const minGlint = Math.fround(Math.min(1, MIN_GLINT / options.precision));
  const casters = [...world.glints.keys()].filter((i) => world.glints[i] >= minGlint);
  if (casters.length === 0) return 0;
  const rule = createRule(world, options.survey, minGlint);
  const bytes = await heap.scoped(() => makeSplats(world, { ...options, rule, casters }));
  const splatCount = bytes.length / sizeOf('Splat');
  if (splatCount === 0) return 0;
  const splats = heap.records('Splat', splatCount);
  heap.bytes(splats, bytes.length).set(bytes);
  heap.set('CausticRule', rule, { splats, splatCount });
  return rule;
}

/** Adds the caustics to the irradiance of `count` rows. */
export async function addCaustics(
  engine: Engine,
  rule: Caustics,
  rows: Address<'Row'>,
  count: number,
  irradiance: Address,
): Promise<void> {
  if (!rule) return;
  const job = engine.heap.create('SplatGatherJob', { rule, rows, count, batch: ROW_BATCH, irradiance });
  await engine.run('gatherSplats', job, Math.ceil(count / ROW_BATCH));
}
