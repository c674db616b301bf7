import type { RenderResult } from '../core/result.ts';
import type { Size } from '../core/view.ts';
import { createImage, storePixels } from '../film/image.ts';
import type { Shot } from '../pipeline/camera.ts';

const LINES_EACH_RUN = 128;

/** The layers that the settings ask for, at the size of the result. */
export async function renderLayers(
  { world, camera, settings, timeline }: Shot,
  { width, height }: Size,
): Promise<RenderResult['layers']> {
  const { engine } = world;
  const { heap } = engine;
  const wanted = [...new Set(settings.layers)].map(
    (name) => [name, createImage(width, height, name === 'depth' ? 1 : 3)] as const,
  );
  if (wanted.length === 0) return {};
  const [albedo, normal, depth] = [0, 1, 2].map(() => heap.allocate(16 * width * LINES_EACH_RUN));
  const buffers = { albedo, normal, depth };
  const job = heap.create('LayerJob', {
    camera,
    ...buffers,
    width,
    stride: settings.stride,
    depthScale: 1 / world.frame.scale,
  });
  await timeline.stage('layers', async (report) => {
    for (let firstLine = 0; firstLine < height; firstLine += LINES_EACH_RUN) {
      const lines = Math.min(LINES_EACH_RUN, height - firstLine);
      heap.set('LayerJob', job, { firstLine });
      await engine.run('traceLayers', job, lines);
      for (const [name, image] of wanted)
        storePixels(image, firstLine * width, heap.floats(buffers[name], 4 * width * lines));
      report((firstLine + lines) / height);
    }
  });
  return Object.fromEntries(wanted);
}
