// Bakes a scene's light into a GLB, and keeps the irradiance in full precision beside it.
import { writeFile } from 'node:fs/promises';
import { bakeGlb, writeImage } from 'lightweave';

const { bytes, lightmaps } = await bakeGlb('demo:cornell', { size: 128, quality: 'draft' });
await writeFile('bake.glb', bytes);
await writeImage('bake.exr', lightmaps[0].image);
