import { groupLights } from '../relight/groups.ts';
import { boundsOf } from '../scene/bounds.ts';
import { column, scale, type Vec3 } from '../scene/math.ts';
import { type Camera, countTriangles, type Instance, type Light, type Scene } from '../scene/scene.ts';
import { texturesOf } from '../scene/validate.ts';

export interface SceneDescription {
  triangles: number;
  instances: number;
  meshes: number;
  materials: number;
  /** What `--variant` takes. */
  variants: string[];
  textures: number;
  textureBytes: number;
  /** `area` counts instances that emit. */
  lights: Record<Light['type'] | 'area', number>;
  /** The layers of `--light-groups`. */
  lightGroups: string[];
  environment: 'none' | 'uniform' | 'map';
  cameras: (Pick<Camera, 'name' | 'projection' | 'fov' | 'fovAxis'> & { eye: Vec3; direction: Vec3; up: Vec3 })[];
  bounds: { min: Vec3; max: Vec3 } | null;
  size: Scene['size'] | null;
  warnings: string[];
}

function describeBounds(instances: Instance[]): SceneDescription['bounds'] {
  const { low, high } = boundsOf(instances);
  return low[0] <= high[0] ? { min: low, max: high } : null;
}

function describeCamera({ name, projection, fov, fovAxis, transform }: Camera): SceneDescription['cameras'][number] {
  const [up, back, eye] = [1, 2, 3].map((index) => column(transform, index));
  return { name, projection, fov, fovAxis, eye, direction: scale(back, -1), up };
}

export function describeScene(scene: Scene): SceneDescription {
  const { instances, environment } = scene;
  const textures = [...texturesOf(scene)];
  const area = instances.filter(({ material }) => !material.unlit && Math.max(...material.emission) > 0).length;
  const lights = { area, point: 0, spot: 0, directional: 0 };
  for (const { type } of scene.lights) lights[type]++;
  return {
    triangles: countTriangles(scene),
    instances: instances.length,
    meshes: new Set(instances.map(({ mesh }) => mesh)).size,
    materials: new Set(instances.map(({ material }) => material)).size,
    variants: scene.variants ?? [],
    textures: textures.length,
    textureBytes: textures.reduce((sum, { data }) => sum + data.byteLength, 0),
    lights,
    lightGroups: groupLights(scene).map(({ layer }) => layer),
    environment: environment?.map ? 'map' : environment ? 'uniform' : 'none',
    cameras: scene.cameras.map(describeCamera),
    bounds: describeBounds(instances),
    size: scene.size ?? null,
    warnings: scene.warnings,
  };
}
