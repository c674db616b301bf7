// Renders once, and then changes the lights with no new ray.
import { loadScene, mixLights, render, writeImage } from 'lightweave';

const scene = await loadScene('demo:cornell');
scene.environment = { radiance: [0.2, 0.3, 0.5] };
const { image, layers, exposure } = await render(scene, { width: 128, quality: 'draft', lightGroups: true });
await writeImage('relight.exr', image, { layers });
await writeImage('relight-sunset.png', mixLights(layers, { light_sky: [6, 1.5, 0.3] }), { exposure });
