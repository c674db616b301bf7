// Renders a scene file, or a demo: node examples/first-picture.mjs [SCENE]
import { loadScene, render, writeImage } from 'lightweave';

const scene = await loadScene(process.argv[2] ?? 'demo:cornell');
const { image, exposure } = await render(scene, { width: 256, quality: 'draft' });
await writeImage('first-picture.png', image, { exposure });
