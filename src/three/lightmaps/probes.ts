// A file's probes as textures, and the numbers that both renderers' shaders share.
import type * as THREE from 'three';
import type { StoredProbes } from '../../bake/gltf/stored.ts';
import { InputError } from '../../scene/errors.ts';
import { subtract, type Vec3 } from '../../scene/math.ts';

/** Along z, the grid's texture has a slab for each harmonic, and then one for the walls across each axis. */
export const [HARMONIC_SLABS, SLABS] = [9, 12];
/** The panoramas that follow the sharp one, evenly up to a roughness of 1. */
export const BLURS = 5;
/** A probe whose box misses a point keeps this much say, for points that are in no box. */
export const OUTSIDE_WEIGHT = 1e-5;
/** A probe with less than this share of the strongest one's weight is not read. */
export const MIN_WEIGHT = 0.1;
/**
 * A probe knows no shadows, so a reflection is scaled by the surface's irradiance over the probe's (Lazarov 2013): by at
 * most this, and fully from this roughness on.
 */
export const [MAX_GAIN, FULL_GAIN_ROUGHNESS] = [4, 0.6];
/** The least response to a lightmap's direction, which keeps a ratio of two finite. */
export const MIN_RESPONSE = 0.05;

export interface ProbeTextures {
  /** The radiance of 1 in the grid and the reflections, which keeps them within half floats. */
  unit: number;
  grid: THREE.Data3DTexture;
  low: THREE.Vector3;
  cell: THREE.Vector3;
  counts: THREE.Vector3;
  reflections?: {
    sharp: THREE.Data3DTexture;
    blurred: THREE.Data3DTexture;
    /** For each probe: its position and priority, its box's low corner and its turn's cosine, the high one and the sine. */
    boxes: THREE.Vector4[];
    /** How far beyond its box a probe fades out. */
    fade: number;
  };
  sky?: THREE.DataTexture;
}

/** In cells of the grid. */
const FADE = 0.3;
const MAX_HALF = 65_504;

/** Gives a channel of a panorama at a texel, which wraps around and stops at the poles. */
type Panorama = { width: number; read(x: number, y: number, k: number): number };

function splitPanoramas(texels: THREE.BufferAttribute | undefined, widths: number[]): Panorama[] {
  const scales = Float32Array.from({ length: 256 }, (_, exponent) => 2 ** (exponent - 136));
  let next = 0;
  const panoramas = widths.map((width): Panorama => {
    const first = next;
    next += width ** 2 / 2;
    const read: Panorama['read'] = (x, y, k) => {
      const at = first + Math.min(width / 2 - 1, Math.max(0, y)) * width + ((x + width) % width);
      return texels ? texels.getComponent(at, k) * scales[texels.getW(at)] : 0;
    };
    return { width, read };
  });
  if (next !== (texels?.count ?? 0)) throw new InputError('the baked file', 'its reflection probes are damaged');
  return panoramas;
}

/** A texel of a panorama at another width, filtered bilinearly. */
function resample({ width, read }: Panorama, to: number, column: number, line: number, k: number): number {
  if (width === to) return read(column, line, k);
  const [x, y] = [((column + 0.5) * width) / to - 0.5, ((line + 0.5) * width) / to - 0.5];
  const [left, top] = [Math.floor(x), Math.floor(y)];
  const along = (at: number): number => read(left, at, k) * (1 - x + left) + read(left + 1, at, k) * (x - left);
  return along(top) * (1 - y + top) + along(top + 1) * (y - top);
}

export async function loadProbes(
  stored: StoredProbes,
  accessorAt: (index: number) => Promise<THREE.BufferAttribute>,
): Promise<ProbeTextures> {
  const three = await import('three');
  const { grid, reflections, widths, skyWidth } = stored;
  const [harmonics, walls] = [await accessorAt(stored.harmonics), await accessorAt(stored.walls)];
  const [across, up, deep] = grid.counts;
  const count = across * up * deep;
  if (walls.count !== count || harmonics.count !== HARMONIC_SLABS * count)
    throw new InputError('the baked file', 'its grid of probes is damaged');
  const panoramas = splitPanoramas(stored.texels === undefined ? undefined : await accessorAt(stored.texels), [
    ...reflections.flatMap(() => widths),
    ...(skyWidth ? [skyWidth] : []),
  ]);
  let unit = 0;
  for (let i = 0; i < count; i++)
    unit += [0, 1, 2].reduce((sum, k) => sum + harmonics.getComponent(HARMONIC_SLABS * i, k), 0) / (3 * count);
  unit ||= 1;

  const settings = {
    type: three.HalfFloatType,
    magFilter: three.LinearFilter,
    minFilter: three.LinearFilter,
    needsUpdate: true,
  };
  function toHalves(
    [width, height, depth]: Vec3,
    valueAt: (x: number, y: number, z: number, k: number) => number,
  ): Uint16Array {
    const data = new Uint16Array(4 * width * height * depth).fill(three.DataUtils.toHalfFloat(1));
    for (let z = 0, at = 0; z < depth; z++)
      for (let y = 0; y < height; y++)
        for (let x = 0; x < width; x++, at += 4)
          for (let k = 0; k < 3; k++)
            data[at + k] = three.DataUtils.toHalfFloat(Math.max(-MAX_HALF, Math.min(MAX_HALF, valueAt(x, y, z, k))));
    return data;
  }
  const volume: (...from: Parameters<typeof toHalves>) => THREE.Data3DTexture = (size, valueAt) =>
    Object.assign(new three.Data3DTexture(toHalves(size, valueAt), ...size), settings);
  const stack = (layers: Panorama[]): THREE.Data3DTexture => {
    const { width } = layers[0];
    const texture = volume(
      [width, width / 2, layers.length],
      (x, y, z, k) => resample(layers[z], width, x, y, k) / unit,
    );
    return Object.assign(texture, { wrapS: three.RepeatWrapping });
  };
  // three's panoramas have their bottom line first, and +x in the middle.
  const background = ({ width, read }: Panorama): THREE.DataTexture => {
    const data = toHalves([width, width / 2, 1], (x, y, _, k) => read(x + width / 4, width / 2 - 1 - y, k));
    return Object.assign(new three.DataTexture(data, width, width / 2), settings, {
      mapping: three.EquirectangularReflectionMapping,
    });
  };

  const extent = subtract(grid.high, grid.low);
  const cell = new three.Vector3(...extent).divide(new three.Vector3(...grid.counts));
  const levels = panoramas.slice(0, reflections.length * widths.length);
  const boxes = reflections.flatMap(({ position, low, high, turn }) => {
    // A room goes before the yard whose box holds it.
    const priority = subtract(high, low).reduce(
      (product, side, axis) => product * Math.max(1, extent[axis] / (side + cell.x)),
      1,
    );
    return [
      new three.Vector4(...position, priority),
      new three.Vector4(...low, Math.cos(turn)),
      new three.Vector4(...high, Math.sin(turn)),
    ];
  });
  return {
    ...{ unit, cell, low: new three.Vector3(...grid.low), counts: new three.Vector3(...grid.counts) },
    grid: volume([across, up, SLABS * deep], (x, y, z, k) => {
      const [slab, probe] = [Math.floor(z / deep), x + across * (y + up * (z % deep))];
      if (slab < HARMONIC_SLABS) return harmonics.getComponent(HARMONIC_SLABS * probe + slab, k) / unit;
      // Whether there is a wall, and its place times that, so that both can be filtered.
      const place = walls.getComponent(probe, slab - HARMONIC_SLABS);
      return place < 0 ? 0 : k === 0 ? 1 : place;
    }),
    reflections:
      boxes.length > 0
        ? {
            sharp: stack(levels.filter((_, i) => i % widths.length === 0)),
            blurred: stack(levels.filter((_, i) => i % widths.length > 0)),
            ...{ boxes, fade: FADE * Math.min(...cell.toArray()) },
          }
        : undefined,
    sky: skyWidth ? background(panoramas[levels.length]) : undefined,
  };
}
