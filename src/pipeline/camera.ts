// A camera's pixels as receivers.
import { Filtering } from '../backends/cpu/generated/layouts.ts';
import type { Address } from '../backends/cpu/heap.ts';
import { effortFor, refines, type Settings, usesNetwork } from '../core/settings.ts';
import type { Timeline } from '../core/timeline.ts';
import type { Size } from '../core/view.ts';
import type { Image } from '../film/image.ts';
import { glossGain } from '../gather/gloss-gain.ts';
import type { TileContext } from '../gather/light-tile.ts';
import { createTile, planTiles, trimTile } from '../gather/tile.ts';
import { surveyView } from '../lights/survey.ts';
import { leavesBackdrop } from '../scene/background.ts';
import type { World } from '../world/world.ts';
import { coverageOf } from './blocks.ts';
import { drawGuides, readErrors, readResiduals, softenCoverage } from './buffers.ts';
import type { Buffers, Job } from './job.ts';
import type { PlacedTile, Receivers, SheetTile } from './many-lights.ts';

/** One view of a world. */
export interface Shot {
  world: World;
  /** The kernels' `Camera`. */
  camera: Address<'Camera'>;
  /** Of the full picture, whatever the stride. */
  size: Size;
  settings: Settings;
  timeline: Timeline;
}

/** Bounds the memory of a large picture. */
const TILE_SIZE = 1024;
/** Covers the reach of the rows' denoiser. */
const HALO = 16;
const BORDER = 4;
const BLOCK = 32;
const SPARE_ROWS = 3;

/** The tiles of a picture. They are the same wherever it is rendered. */
export function cameraTiles(size: Size, { tileSize = TILE_SIZE }: Settings): SheetTile[] {
  // The picture's own border gets a margin too, or its pixels would be denoised from one side only.
  const margin = Math.min(BORDER, Math.floor(Math.min(size.width, size.height) / 32));
  return planTiles(size, tileSize ** 2, HALO).map(({ inner, outer }) => {
    const [left, top] = [outer.left || -margin, outer.top || -margin];
    const end = (at: number, side: number): number => (at === side ? side + margin : at);
    const [right, bottom] = [end(outer.left + outer.width, size.width), end(outer.top + outer.height, size.height)];
    return { sheet: 0, inner, outer: { left, top, width: right - left, height: bottom - top } };
  });
}

/** As in kernels/gather/tile.ts. */
const WANTED = 1;
/** In a first pass, a weak lobe counts as diffuse from this α on. */
const BROAD_ALPHA = 0.5;

/** Whether the film needs more of a pass than its colour. */
const estimatesError = ({ method, debugView }: Settings): boolean => method === 'weave' && !debugView;
const mayBeDenoised = (settings: Settings): boolean => usesNetwork(settings, refines(settings) ? 2 : 1);

async function placePixels(
  shot: Shot,
  first: TileContext,
  plan: SheetTile,
  shared: boolean,
  { blocks }: Job,
): Promise<PlacedTile> {
  const { camera, size, timeline } = shot;
  const { engine, glossy } = first.world;
  const { heap } = engine;
  const { effort } = first;
  const { outer, inner } = plan;
  const cells = outer.width * outer.height;
  const items = Math.ceil(outer.width / BLOCK) * Math.ceil(outer.height / BLOCK);
  const whiteOf = ({ lighting }: TileContext): number =>
    heap.get('IrradianceCache', lighting.cache, 'typical') / Math.PI;

  const traits = heap.allocate(cells);
  if (blocks) heap.bytes(traits, cells).set(coverageOf(blocks, size, outer).map((share) => (share > 0 ? WANTED : 0)));
  else heap.bytes(traits, cells).fill(WANTED);
  const routing = heap.create('Routing', {
    broadAlpha: effort.precision > 1 ? Infinity : BROAD_ALPHA,
    flatOnly: effort.rawGloss,
  });
  const { edgeSamples, randomSamples, drawsSpots, skipCorners } = effort;
  const { seed } = first.settings;
  const transparent = leavesBackdrop(first.world.scene, first.settings);
  const job = heap.create('CameraJob', {
    ...{ camera, routing, block: BLOCK, spareRows: SPARE_ROWS, clamp: first.lighting.clamp, white: whiteOf(first) },
    ...{ edgeSamples, randomSamples, drawsSpots, skipCorners, transparent, seed },
  });
  const tile = createTile(engine, outer, SPARE_ROWS, glossy, effort.spacing);
  heap.set('Tile', tile, { traits });
  heap.set('CameraJob', job, { tile });
  const hasLens = heap.get('Camera', camera, 'aperture') > 0;
  if (hasLens) await timeline.stage('camera', () => engine.run('findGlare', job, outer.height));
  await timeline.stage('camera', (onProgress) => engine.run('traceCamera', job, items, { onProgress }));
  trimTile(engine, tile);
  if (hasLens && transparent && mayBeDenoised(shot.settings)) await softenCoverage(engine, tile);

  let guides: Partial<Buffers> = {};
  return {
    tile,
    async shade(context) {
      const { settings, lighting } = context;
      const white = whiteOf(context);
      heap.set('Tile', tile, { notes: estimatesError(settings) ? heap.zeros(16 * cells) : 0 });
      const keepsResiduals = estimatesError(settings) && mayBeDenoised(shot.settings);
      heap.set('Tile', tile, { residuals: keepsResiduals ? heap.zeros(16 * cells) : 0 });
      if (shared)
        await timeline.stage('camera', (onProgress) => engine.run('relightCamera', job, items, { onProgress }));
      if (mayBeDenoised(shot.settings))
        guides = await timeline.stage('film', () => drawGuides(engine, tile, plan, white, hasLens));
      if (!glossy) return;
      const isRaw = settings.denoise === false && effort.spacing === 1;
      const filtering = isRaw ? Filtering.None : effort.rawGloss ? Filtering.Broad : Filtering.All;
      const samples = effort.glossSamples * (effort.precision < 1 ? 1 : glossGain(heap, tile));
      const gloss = heap.create('GlossJob', {
        ...{ camera, tile, routing, filtering, transparent, block: BLOCK },
        ...{ cache: lighting.cache, samples, seed: settings.seed + 11 },
      });
      await timeline.stage('gloss', (onProgress) => engine.run('sampleGloss', gloss, items, { onProgress }));
    },
    async read(context) {
      if (!estimatesError(context.settings)) return guides;
      if (hasLens) await engine.run('noteLensNoise', tile, outer.height);
      const coverage = blocks ? coverageOf(blocks, size, inner) : new Float32Array(inner.width * inner.height).fill(1);
      const samples: Image = { ...inner, channels: 1, data: coverage.map((share) => share * effort.precision) };
      const noise = { ...readErrors(context, tile, plan), ...readResiduals(heap, tile, plan) };
      return { ...guides, ...noise, ...(refines(shot.settings) && { samples }) };
    },
  };
}

export function cameraReceivers(shot: Shot): Receivers {
  const { world, camera, size, settings, timeline } = shot;
  return {
    ...{ world, settings, timeline },
    effortOf: (own) => effortFor(own, size.width * size.height),
    tiles: cameraTiles(size, settings),
    channels: leavesBackdrop(world.scene, settings) ? 4 : 3,
    glossCamera: world.glossy ? camera : 0,
    survey: (seed, { surveyPoints }) =>
      timeline.stage('survey', () => surveyView(world.engine, camera, surveyPoints, seed)),
    place: (context, plan, shared, job) => placePixels(shot, context, plan, shared, job),
  };
}
