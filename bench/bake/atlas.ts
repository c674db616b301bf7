// Makes a bake's atlas part of its scene, and stores that for both programs.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { withBaker } from '../../src/bake/bake.ts';
import type { Faces } from '../../src/bake/sites.ts';
import {
  type Camera,
  diffuseOnly,
  type Instance,
  loadEnvironment,
  loadScene,
  type Scene,
  writeImage,
} from '../../src/index.ts';
import { writeScene } from '../../src/node/write-scene.ts';
import { identity } from '../../src/scene/math.ts';
import { defaultSky } from '../../src/scene/sky.ts';
import { exportScene } from '../support/blender/export.ts';
import { runBlender } from '../support/cycles.ts';
import { CACHE, loadNamed, type SceneName } from '../support/scenes.ts';

/** The converter asks for one. */
const ANY_CAMERA: Camera = { name: '', transform: identity(), projection: 'perspective', fov: 40, fovAxis: 'vertical' };

/** With its place in the atlas as the second UV set, and with the side that is baked as each triangle's front. */
function withAtlas(instance: Instance, start: number, { layout, backs }: Faces): Instance {
  const { positions, indices, normals, uvs } = instance.mesh;
  const numbers = new Map<string, number>();
  const vertices: { source: number; sign: number; uv: number[] }[] = [];
  const renumbered = indices.map((_, at) => {
    const triangle = Math.floor(at / 3);
    const isTurned = backs[start + triangle] === 1;
    const corner = isTurned ? 3 * triangle + 2 - (at % 3) : at;
    const uv = [0, 1].map((k) => layout.uvs[6 * start + 2 * corner + k]);
    const key = `${indices[corner]} ${isTurned} ${uv}`;
    if (!numbers.has(key))
      numbers.set(key, vertices.push({ source: indices[corner], sign: isTurned ? -1 : 1, uv }) - 1);
    return numbers.get(key) as number;
  });
  const pick = (values: Float32Array, size: number): Float32Array =>
    Float32Array.from(vertices.flatMap(({ source }) => [...values.subarray(size * source, size * (source + 1))]));
  const atlas = Float32Array.from(vertices.flatMap(({ uv }) => uv));
  const mesh = {
    positions: pick(positions, 3),
    indices: renumbered,
    uvs: [uvs?.[0] ? pick(uvs[0], 2) : atlas, atlas],
    ...(normals && { normals: pick(normals, 3).map((value, i) => value * vertices[Math.floor(i / 3)].sign) }),
  };
  return { ...instance, mesh };
}

/** As bake-cold.mjs does. */
export async function loadUnwrapped(folder: string): Promise<Scene> {
  const sky = JSON.parse(readFileSync(join(folder, 'sky.json'), 'utf8'));
  const environment = { ...(await loadEnvironment(join(folder, 'sky.exr'))), ...sky };
  return { ...(await loadScene(join(folder, 'scene.glb'))), environment };
}

/**
 * A folder with the scene, Lambertian and unwrapped, as a GLB with its sky and as a .blend file. It stays as it is
 * beside the references that are made from it.
 */
export async function unwrappedFolder(name: SceneName, size: number): Promise<string> {
  const folder = join(CACHE, 'bake', `${name}-${size}`);
  if (existsSync(join(folder, 'scene.blend'))) return folder;
  console.error(`  unwrapping ${name}`);
  mkdirSync(folder, { recursive: true });
  const { environment = defaultSky(), ...source } = diffuseOnly(await loadNamed(name));
  const { map, ...sky } = environment;
  if (!(map?.data instanceof Float32Array)) throw new Error(`${name} has a sky that is no map`);
  const scene = await withBaker({ ...source, environment }, { size }, async (baker) => {
    const { starts, atlasCount } = baker.layout;
    if (atlasCount > 1) throw new Error(`${name} needs more than one atlas of size ${size}`);
    const instances = baker.prepared.scene.instances.map((instance, i) => withAtlas(instance, starts[i], baker));
    return { ...source, instances };
  });
  await writeScene(join(folder, 'scene.glb'), scene);
  await writeImage(join(folder, 'sky.exr'), { ...map, data: map.data, channels: 4 });
  writeFileSync(join(folder, 'sky.json'), JSON.stringify(sky));
  exportScene(folder, { ...(await loadUnwrapped(folder)), cameras: [ANY_CAMERA] }, { width: size, height: size });
  runBlender('pack.py', [folder]);
  return folder;
}
