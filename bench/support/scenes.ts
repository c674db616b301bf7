import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { paintedSky, type SkyColours } from '../../src/demos/kit/sky.ts';
import { loadScene, type Scene } from '../../src/index.ts';

export const ROOT = join(import.meta.dirname, '..', '..');
export const CACHE = join(ROOT, 'bench', '.cache');
export const OUTPUT = join(ROOT, 'docs', 'benchmarks');
const SHARED = join(ROOT, '..', 'shared', 'scenes');

const FILES = {
  'cornell-box': 'cornell-box/scene.pbrt',
  staircase: 'staircase/local.pbrt',
  'modern-hall': 'modern-hall/local.pbrt',
  'veach-ajar': 'veach-ajar/local.pbrt',
  'living-room': 'living-room/scene.xml',
  'white-room': 'white-room/scene.xml',
  classroom: 'classroom/scene.xml',
  'overcast-classroom': 'classroom/scene.xml',
  spaceship: 'spaceship/scene.xml',
  'veach-bidir': 'veach-bidir/scene.xml',
  'veach-mis': 'veach-mis/scene.xml',
  bedroom: 'bedroom/local.pbrt',
  'dream-apartment': 'gltf-interiors/dream-apartment/dream-apartment.glb',
  'hotel-room': 'gltf-interiors/hotel-room-lotus-carpet/scene.glb',
} as const;

export type RealScene = keyof typeof FILES;
export type SceneName = RealScene | `demo:${string}`;

/** The scenes that releases are compared on. */
export const SUITE: RealScene[] = [
  'staircase',
  'modern-hall',
  'living-room',
  'white-room',
  'classroom',
  'spaceship',
  'veach-bidir',
  'veach-ajar',
];

/** Ends one experiment for want of a file or a tool. */
export class Skipped extends Error {}

export function pathOf(name: SceneName): string {
  if (!(name in FILES)) return name;
  const path = join(SHARED, FILES[name as RealScene]);
  if (!existsSync(path)) throw new Skipped(`there is no ../shared/scenes/${FILES[name as RealScene]}`);
  return path;
}

export const tungstenPathOf = (name: RealScene): string => join(pathOf(name), '..', 'TungstenRender.exr');

/** Each triangle becomes `parts`² of them, in the same place. */
function subdivided(scene: Scene, parts: number): Scene {
  const weights: number[][] = [];
  for (let i = 0; i < parts; i++) {
    for (let j = 0; i + j < parts; j++) {
      weights.push([i, j], [i + 1, j], [i, j + 1]);
      if (i + j < parts - 1) weights.push([i + 1, j], [i + 1, j + 1], [i, j + 1]);
    }
  }
  const instances = scene.instances.map((instance) => {
    const { positions, indices, normals, uvs } = instance.mesh;
    const count = (indices.length / 3) * weights.length;
    const spread = (values: Float32Array, size: number): Float32Array =>
      Float32Array.from({ length: count * size }, (_, at) => {
        const vertex = Math.floor(at / size);
        const [u, v] = weights[vertex % weights.length];
        const corner = (k: number): number =>
          values[size * indices[3 * Math.floor(vertex / weights.length) + k] + (at % size)];
        return ((parts - u - v) * corner(0) + u * corner(1) + v * corner(2)) / parts;
      });
    const mesh = {
      positions: spread(positions, 3),
      indices: Uint32Array.from({ length: count }, (_, i) => i),
      normals: normals && spread(normals, 3),
      uvs: uvs?.map((set) => spread(set, 2)),
    };
    return { ...instance, mesh };
  });
  return { ...scene, instances };
}

/** Under a smooth sky alone, three times as bright overhead as at the horizon. */
function overcast(scene: Scene): Scene {
  const colours = {
    zenith: [9, 9, 9],
    horizon: [3, 3, 3],
    ground: [1, 1, 1],
    glow: [0, 0, 0],
    glowDirection: [0, 1, 0],
  };
  return { ...scene, lights: [], environment: paintedSky(colours as SkyColours) };
}

export async function loadNamed(name: SceneName, parts = 1): Promise<Scene> {
  const loaded = await loadScene(pathOf(name));
  const scene = name === 'overcast-classroom' ? overcast(loaded) : loaded;
  return parts > 1 ? subdivided(scene, parts) : scene;
}
