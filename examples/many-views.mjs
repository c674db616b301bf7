// Builds the BVH once, and renders three views with it.
import { loadScene, prepareScene, writeImage } from 'lightweave';

const prepared = await prepareScene(await loadScene('demo:cornell'));
try {
  for (const fov of [20, 30, 40]) {
    const { image, exposure } = await prepared.render({ fov, width: 128, quality: 'draft' });
    await writeImage(`many-views-${fov}.png`, image, { exposure });
  }
} finally {
  await prepared.dispose();
}
