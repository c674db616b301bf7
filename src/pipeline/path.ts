// The integrator of `path`: path tracing, in bands of whole lines. The bands don't change the picture.
import type { Address } from '../backends/cpu/heap.ts';
import { type Settings, usesNetwork } from '../core/settings.ts';
import type { Size } from '../core/view.ts';
import { createImage, type Image, storePixels } from '../film/image.ts';
import { emptyTotals } from '../gather/report.ts';
import { type Rectangle, strided } from '../gather/tile.ts';
import { type DimmedWorld, dimWorld } from '../relight/dim.ts';
import type { LightSet } from '../relight/sets.ts';
import { leavesBackdrop } from '../scene/background.ts';
import type { Shot } from './camera.ts';
import { type Buffers, seedOfPass } from './job.ts';
import type { Integrator } from './local.ts';

/** Paths in a band: a few seconds of one core. */
const BAND_PATHS = 1 << 22;
/** Bounds the kernels' memory. */
const MAX_BAND_PIXELS = 1 << 20;
/** Paths for each work item: few enough that cancelling is prompt. */
const ITEM_PATHS = 4096;

/** Where the bands lie in the result. */
export function pathBands(size: Size, { stride, spp, tileSize }: Settings): Rectangle[] {
  const { width, height } = strided({ left: 0, top: 0, ...size }, stride);
  const lines = Math.ceil(Math.min(MAX_BAND_PIXELS, tileSize ? tileSize ** 2 : BAND_PATHS / spp) / width);
  return Array.from({ length: Math.ceil(height / lines) }, (_, i) => {
    return { left: 0, top: i * lines, width, height: Math.min(lines, height - i * lines) };
  });
}

async function traceBand(
  { world, camera, settings, timeline }: Shot,
  band: Rectangle,
  pass: number,
): Promise<{ buffers: Buffers; dropped: number }> {
  const { engine } = world;
  const { spp: samples, stride } = settings;
  const transparent = leavesBackdrop(world.scene, settings);
  const { top, width, height } = band;
  const count = width * height;
  const batch = Math.ceil(ITEM_PATHS / samples);
  const pixels = engine.heap.allocate(16 * count);
  const [albedos, normals] = [0, 1].map(() => (usesNetwork(settings, 1) ? engine.heap.allocate(16 * count) : 0));
  const dropped = engine.heap.zeros(4);
  const job = engine.heap.create('PathJob', {
    ...{ camera, pixels, albedos, normals, dropped, width, batch, stride, samples, transparent },
    ...{ seed: seedOfPass(settings.seed, pass), first: top * width, end: top * width + count },
  });
  await timeline.stage('paths', (onProgress) =>
    engine.run('tracePaths', job, Math.ceil(count / batch), { onProgress }),
  );
  const read = (vectors: Address, channels: Image['channels']): Image => {
    const image = createImage(width, height, channels);
    storePixels(image, 0, engine.heap.floats(vectors, 4 * count));
    return image;
  };
  const guides = albedos ? { albedo: read(albedos, 3), normal: read(normals, 3) } : {};
  const buffers = { colour: read(pixels, transparent ? 4 : 3), ...guides };
  return { buffers, dropped: engine.heap.integers(dropped, 1)[0] };
}

export function pathTracer(shot: Shot, sets: LightSet[]): Integrator {
  const bands = pathBands(shot.size, shot.settings);
  return async (pass) => {
    const groups: DimmedWorld[] = [];
    for (const { gainOf } of sets) groups.push(await dimWorld(shot.world, gainOf, shot.timeline));
    return async () => async (job) => {
      const { buffers, dropped } = await groups[job.group].shine(() => traceBand(shot, bands[job.tile], pass));
      return { buffers, totals: { ...emptyTotals(), dropped }, vpls: 0 };
    };
  };
}
