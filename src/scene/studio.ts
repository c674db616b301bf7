// The light of a product shot: four soft boxes in a grey room with a pale floor, as a sky with +Y up and +Z in front.
import type { Texture } from './material.ts';
import { cross, dot, normalize, type Rgb, radians, type Vec3 } from './math.ts';
import type { Environment } from './scene.ts';
import { skyTexel } from './sky.ts';

/** As a display shows it. Short of white, so that white things keep their outline. */
export const STUDIO_BACKGROUND: Rgb = [0.8, 0.8, 0.8];

interface SoftBox {
  /** In degrees: from the front toward +X, and above the horizon. */
  azimuth: number;
  elevation: number;
  /** Half its width and height, at distance 1. */
  size: [number, number];
  radiance: number;
}

/** They are neutral, and give the sides that the default view sees an irradiance near π, at which colours are true. */
const BOXES: Record<string, SoftBox> = {
  key: { azimuth: -26, elevation: 40, size: [0.38, 0.3], radiance: 5.8 },
  fill: { azimuth: 74, elevation: 16, size: [0.2, 0.44], radiance: 2.8 },
  rim: { azimuth: -140, elevation: 26, size: [0.13, 0.45], radiance: 4.5 },
  top: { azimuth: 165, elevation: 68, size: [0.42, 0.24], radiance: 2 },
};
/** Of a box's half side, the share over which it fades. It spans a few texels, so that mirrors show no steps. */
const FEATHER = 0.22;
/** A box is this much darker in its corners, as real ones are. */
const VIGNETTE = 0.3;
const [FLOOR, WALL, CEILING] = [0.78, 0.5, 0.24];
const MAP_HEIGHT = 128;

function smoothstep(from: number, to: number, at: number): number {
  const t = Math.max(0, Math.min(1, (at - from) / (to - from)));
  return t * t * (3 - 2 * t);
}

function shapeOf({ azimuth, elevation, size, radiance }: SoftBox): (direction: Vec3) => number {
  const [turn, rise] = [radians(azimuth), radians(elevation)];
  const axis: Vec3 = [Math.sin(turn) * Math.cos(rise), Math.sin(rise), Math.cos(turn) * Math.cos(rise)];
  const across = normalize(cross([0, 1, 0], axis));
  const along = cross(axis, across);
  const edge = (at: number): number => smoothstep(1 + FEATHER / 2, 1 - FEATHER / 2, Math.abs(at));
  return (direction) => {
    const depth = dot(direction, axis);
    if (depth < 0.5) return 0;
    const u = dot(direction, across) / (depth * size[0]);
    const v = dot(direction, along) / (depth * size[1]);
    return radiance * edge(u) * edge(v) * (1 - (VIGNETTE / 2) * (u * u + v * v));
  };
}

/** In plain loops, since every product shot waits for it. */
function paintStudio(): Texture {
  const [width, height] = [2 * MAP_HEIGHT, MAP_HEIGHT];
  const data = new Float32Array(4 * width * height).fill(1);
  const shapes = Object.values(BOXES).map(shapeOf);
  const equator = Array.from({ length: width }, (_, column) => {
    const [x, , z] = skyTexel(height, column).direction;
    return normalize([x, 0, z]);
  });
  const direction: Vec3 = [0.5, 0.5, 0.5];
  for (let row = 0; row < height; row++) {
    const up = skyTexel(height, row * width).direction[1];
    const ring = Math.sqrt(1 - up * up);
    const room = WALL + (FLOOR - WALL) * smoothstep(0.08, -0.2, up) + (CEILING - WALL) * smoothstep(0, 0.8, up);
    direction[1] = up;
    for (let column = 0, at = 4 * row * width; column < width; column++, at += 4) {
      direction[0] = ring * equator[column][0];
      direction[2] = ring * equator[column][2];
      let radiance = room;
      for (let i = 0; i < shapes.length; i++) radiance += Math.max(0, shapes[i](direction));
      data[at] = data[at + 1] = data[at + 2] = radiance;
    }
  }
  return { name: 'studio', width, height, data, srgb: false };
}

let map: Texture | undefined;

export function studioSky(): Environment {
  map ??= paintStudio();
  return { radiance: [1, 1, 1], map };
}

/** However it is turned or dimmed. */
export const isStudio = (sky: Environment | undefined): boolean => map !== undefined && sky?.map === map;
