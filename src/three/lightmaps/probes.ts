// A file's probes as textures. This module imports three itself, so it loads only for a file that has probes.
import * as THREE from 'three';
import type { StoredProbes } from '../../bake/gltf/stored.ts';
import { InputError } from '../../scene/errors.ts';
import { subtract, type Vec3 } from '../../scene/math.ts';
import { HARMONIC_SLABS, SLABS } from './constants.ts';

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

/** Gives a channel of a panorama at a texel, which wraps around and goes on over the poles. */
type Panorama = { width: number; read(x: number, y: number, k: number): number };

function splitPanoramas(texels: THREE.BufferAttribute | undefined, widths: number[]): Panorama[] {
  const scales = Float32Array.from({ length: 256 }, (_, exponent) => 2 ** (exponent - 136));
  let next = 0;
  const panoramas = widths.map((width): Panorama => {
    const first = next;
    next += width ** 2 / 2;
    const read: Panorama['read'] = (x, y, k) => {
      const line = Math.min(width / 2 - 1, Math.max(0, y));
      const at = first + line * width + ((x + width + (line === y ? 0 : width / 2)) % width);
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

/** At a pole, rounding picks the longitude, and floors face a pole. So the first and last lines each get one colour. */
function withEvenPoles(panorama: Panorama, to: number): Panorama['read'] {
  const meanOf = (line: number, k: number): number =>
    Array.from({ length: to }, (_, x) => resample(panorama, to, x, line, k)).reduce((sum, value) => sum + value) / to;
  const poles = new Map([0, to / 2 - 1].map((line) => [line, [0, 1, 2].map((k) => meanOf(line, k))]));
  return (x, y, k) => poles.get(y)?.[k] ?? resample(panorama, to, x, y, k);
}

export async function loadProbes(
  stored: StoredProbes,
  accessorAt: (index: number) => Promise<THREE.BufferAttribute>,
): Promise<ProbeTextures> {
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
    type: THREE.HalfFloatType,
    magFilter: THREE.LinearFilter,
    minFilter: THREE.LinearFilter,
    needsUpdate: true,
  };
  function toHalves(
    [width, height, depth]: Vec3,
    valueAt: (x: number, y: number, z: number, k: number) => number,
  ): Uint16Array {
    const data = new Uint16Array(4 * width * height * depth).fill(THREE.DataUtils.toHalfFloat(1));
    for (let z = 0, at = 0; z < depth; z++)
      for (let y = 0; y < height; y++)
        for (let x = 0; x < width; x++, at += 4)
          for (let k = 0; k < 3; k++)
            data[at + k] = THREE.DataUtils.toHalfFloat(Math.max(-MAX_HALF, Math.min(MAX_HALF, valueAt(x, y, z, k))));
    return data;
  }
  const volume: (...from: Parameters<typeof toHalves>) => THREE.Data3DTexture = (size, valueAt) =>
    Object.assign(new THREE.Data3DTexture(toHalves(size, valueAt), ...size), settings);
  const stack = (layers: Panorama[]): THREE.Data3DTexture => {
    const { width } = layers[0];
    const readers = layers.map((layer) => withEvenPoles(layer, width));
    const texture = volume([width, width / 2, layers.length], (x, y, z, k) => readers[z](x, y, k) / unit);
    return Object.assign(texture, { wrapS: THREE.RepeatWrapping });
  };
  // three's panoramas have their bottom line first, and +x in the middle.
  const background = ({ width, read }: Panorama): THREE.DataTexture => {
    const data = toHalves([width, width / 2, 1], (x, y, _, k) => read(x + width / 4, width / 2 - 1 - y, k));
    return Object.assign(new THREE.DataTexture(data, width, width / 2), settings, {
      mapping: THREE.EquirectangularReflectionMapping,
    });
  };

  const extent = subtract(grid.high, grid.low);
  const cell = new THREE.Vector3(...extent).divide(new THREE.Vector3(...grid.counts));
  const levels = panoramas.slice(0, reflections.length * widths.length);
  const boxes = reflections.flatMap(({ position, low, high, turn }) => {
    // A room goes before the yard whose box holds it.
    const priority = subtract(high, low).reduce(
      (product, side, axis) => product * Math.max(1, extent[axis] / (side + cell.x)),
      1,
    );
    return [
      new THREE.Vector4(...position, priority),
      new THREE.Vector4(...low, Math.cos(turn)),
      new THREE.Vector4(...high, Math.sin(turn)),
    ];
  });
  return {
    ...{ unit, cell, low: new THREE.Vector3(...grid.low), counts: new THREE.Vector3(...grid.counts) },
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
