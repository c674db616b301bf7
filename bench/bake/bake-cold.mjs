// node bake-cold.mjs FOLDER OUTPUT OPTIONS: what a build script does, with the built library. See atlas.ts for the folder.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { bake, loadEnvironment, loadScene, writeImage } from 'lightweave';

const [folder, output, options] = process.argv.slice(2);
const sky = JSON.parse(readFileSync(join(folder, 'sky.json'), 'utf8'));
const environment = { ...(await loadEnvironment(join(folder, 'sky.exr'))), ...sky };
const { lightmaps } = await bake(await loadScene(join(folder, 'scene.glb')), { ...JSON.parse(options), environment });
await writeImage(output, lightmaps[0].image);
