// Estimates how much light a model gives off, and how much of it is lost to the outside.
import { contains, forEachTriangle } from './bounds.ts';
import {
  add,
  cross,
  determinant,
  dot,
  length,
  luminance,
  normalize,
  radians,
  scale,
  spreadDirections,
  subtract,
  type Vec3,
} from './math.ts';
import type { Instance, PointLight, Scene, SpotLight } from './scene.ts';
import { Voxels } from './voxels.ts';

export interface OwnLight {
  /** That of the bounding box, if all the light that starts in it or reaches it left it evenly. */
  radiance: number;
  /** The share that meets no surface. */
  escaping: number;
  /** The mean distance that the rest goes. */
  reach: number;
}

interface Source {
  position: Vec3;
  /** Radiant intensity in a direction. */
  intensity: (direction: Vec3) => number;
}

const DIRECTIONS = spreadDirections(64);
/** About this many emitting triangles stand for all. */
const TRIANGLES = 256;
/** Each emitting instance gives at least one, up to this many. */
const MAX_EMITTERS = 16_384;
/** Cells that a ray skips, to get clear of the surface that it starts on. */
const OWN_CELLS = 2;

function lampSource(light: PointLight | SpotLight): Source {
  const shines = (direction: Vec3): boolean =>
    light.type === 'point' || dot(direction, normalize(light.direction)) > Math.cos(radians(light.outerAngle));
  return { position: light.position, intensity: (direction) => (shines(direction) ? luminance(light.intensity) : 0) };
}

function emitterSources(instances: Instance[]): Source[] {
  const emitters = instances.filter(({ material }) => luminance(material.emission) > 0);
  const sources: Source[] = [];
  const skip = Math.ceil(emitters.length / MAX_EMITTERS);
  for (const instance of emitters.filter((_, i) => i % skip === 0)) {
    const { mesh, material, transform } = instance;
    const stride = Math.ceil(mesh.indices.length / 3 / Math.max(1, TRIANGLES / emitters.length));
    const factor = 0.5 * skip * stride * luminance(material.emission) * Math.sign(determinant(transform));
    const addSource = (a: Vec3, b: Vec3, c: Vec3): void => {
      const axis = scale(cross(subtract(b, a), subtract(c, a)), factor);
      const intensity = (direction: Vec3): number =>
        material.emitsBothSides ? Math.abs(dot(axis, direction)) : Math.max(0, dot(axis, direction));
      sources.push({ position: scale(add(a, add(b, c)), 1 / 3), intensity });
    };
    forEachTriangle(instance, addSource, stride);
  }
  return sources;
}

/** Nothing if the model is dark. */
export function measureOwnLight({ instances, lights }: Scene): OwnLight | undefined {
  const voxels = Voxels.of(instances);
  const { low, high } = voxels.bounds;
  const [x, y, z] = subtract(high, low);
  const area = 2 * (x * y + y * z + z * x);
  const lamps = lights.filter((light) => light.type !== 'directional');
  let [total, escaping, nearby, travelled] = [0, 0, 0, 0];
  for (const { position, intensity } of [...lamps.map(lampSource), ...emitterSources(instances)]) {
    // From afar a box covers a quarter of its area, on average.
    const distance = length(subtract(position, scale(add(low, high), 0.5)));
    const covered = contains(voxels.bounds, position) ? 1 : Math.min(1, area / (16 * Math.PI * distance ** 2));
    for (const direction of DIRECTIONS) {
      const flux = (intensity(direction) * 4 * Math.PI) / DIRECTIONS.length;
      total += flux;
      nearby += flux * covered;
      const hit = flux > 0 && voxels.cast(position, direction, OWN_CELLS);
      if (hit) travelled += flux * hit.distance;
      else escaping += flux;
    }
  }
  const radiance = nearby / (Math.PI * area);
  if (!(radiance > 0 && radiance < Infinity)) return undefined;
  return { radiance, escaping: escaping / total, reach: travelled / (total - escaping) || 0 };
}
