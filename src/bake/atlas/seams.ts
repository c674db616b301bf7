// Where charts meet on a smooth surface, filtering must give the same light on both sides.

import type { Image } from '../../film/image.ts';
import { paced, pause } from '../../pace.ts';
import { determinant, dot, normalize, scale, type Vec3 } from '../../scene/math.ts';
import type { Instance } from '../../scene/scene.ts';
import { bilinearTaps, readTaps } from './fill.ts';
import { areaNormal, nextCorner, weld, worldCorners } from './geometry.ts';
import type { Layout } from './layout.ts';

/** One point of the surface, as two charts see it. */
export type Stitch = [Side, Side];

interface Side {
  atlas: number;
  taps: number[];
}

/** Faces that meet at a sharper angle keep their own light. */
const MIN_COSINE = 0.8;
/** The same for faces that are shaded flat. */
const MIN_FLAT_COSINE = 0.999;
const STITCHES_EACH_TEXEL = 2;
const SWEEPS = 6;
/** A larger step in brightness is real, as under a thin wall. */
const MAX_RATIO = 3;

/** Tells whether the shading runs on smoothly from one corner to another at the same place. */
function smoothnessTest(instances: Instance[], { starts }: Layout, corners: Float64Array) {
  const owners = new Int32Array(corners.length / 9);
  for (const index of instances.keys()) owners.fill(index, starts[index], starts[index + 1]);
  const handedness = instances.map(({ transform }) => Math.sign(determinant(transform)));
  const faceNormal = (triangle: number): Vec3 =>
    scale(normalize(areaNormal(corners, triangle)), handedness[owners[triangle]]);
  return (a: number, b: number): boolean => {
    const [first, second] = [Math.floor(a / 3), Math.floor(b / 3)];
    const cosine = dot(faceNormal(first), faceNormal(second));
    const { normals, indices } = instances[owners[first]].mesh;
    if (cosine > MIN_FLAT_COSINE || !normals || owners[first] !== owners[second]) return cosine > MIN_FLAT_COSINE;
    const [i, j] = [a, b].map((corner) => 3 * indices[corner - 3 * starts[owners[first]]]);
    return (
      cosine > 0 &&
      normals[i] * normals[j] + normals[i + 1] * normals[j + 1] + normals[i + 2] * normals[j + 2] > MIN_COSINE
    );
  };
}

/** Points along every edge that is one in the world and two in the atlases. */
export async function findStitches(
  instances: Instance[],
  layout: Layout,
  backs: Uint8Array,
  signal?: AbortSignal,
): Promise<Stitch[]> {
  const { uvs, size, atlasOf, chartOf, starts } = layout;
  const corners = new Float64Array(9 * chartOf.length);
  for (const [index, instance] of instances.entries()) {
    await pause(signal);
    corners.set(worldCorners(instance), 9 * starts[index]);
  }
  const points = await weld(new Float32Array(corners), 3, signal);
  const isSmooth = smoothnessTest(instances, layout, corners);
  const gap = (a: number, b: number): number =>
    size * Math.hypot(uvs[2 * a] - uvs[2 * b], uvs[2 * a + 1] - uvs[2 * b + 1]);
  const side = (from: number, to: number, t: number): Side => {
    const [u, v] = [0, 1].map((k) => uvs[2 * from + k] * (1 - t) + uvs[2 * to + k] * t);
    return { atlas: atlasOf[Math.floor(from / 3)], taps: bilinearTaps(size, u, v) };
  };

  // The edges that leave each point, as linked lists of the corners at which they start.
  const [heads, links] = [new Int32Array(points.length).fill(-1), new Int32Array(points.length)];
  const stitches: Stitch[] = [];
  await paced(points.length, signal, (a) => {
    const [triangle, b] = [Math.floor(a / 3), nextCorner(a)];
    if (chartOf[triangle] < 0) return;
    let twin = heads[points[b]];
    while (twin >= 0 && points[nextCorner(twin)] !== points[a]) twin = links[twin];
    links[a] = heads[points[a]];
    heads[points[a]] = a;
    if (twin < 0) return;
    const [other, twinEnd] = [Math.floor(twin / 3), nextCorner(twin)];
    const isJoined = atlasOf[other] === atlasOf[triangle] && gap(a, twinEnd) + gap(b, twin) === 0;
    if (isJoined || backs[other] !== backs[triangle] || !isSmooth(a, twinEnd) || !isSmooth(b, twin)) return;
    const count = Math.ceil(STITCHES_EACH_TEXEL * Math.max(gap(a, b), gap(twin, twinEnd)));
    for (let i = 0.5; i < count; i++) stitches.push([side(a, b, i / count), side(twinEnd, twin, i / count)]);
  });
  return stitches;
}

/** Kaczmarz's method: each stitch in turn moves its texels the least that makes its two sides agree. */
export async function stitch(atlases: Image[], stitches: Stitch[], signal?: AbortSignal): Promise<void> {
  const read = ({ atlas, taps }: Side, channel: number): number => readTaps(atlases[atlas].data, taps, channel);
  const squares = ({ taps }: Side): number => taps[1] ** 2 + taps[3] ** 2 + taps[5] ** 2 + taps[7] ** 2;
  const shift = ({ atlas, taps }: Side, channel: number, amount: number): void => {
    const { data } = atlases[atlas];
    for (let i = 0; i < 8; i += 2) {
      const at = 3 * taps[i] + channel;
      data[at] = Math.max(data[at] / 2, data[at] + amount * taps[i + 1]);
    }
  };
  const brightness = (side: Side): number => read(side, 0) + read(side, 1) + read(side, 2);
  const near: Stitch[] = [];
  await paced(stitches.length, signal, (i) => {
    const [a, b] = stitches[i];
    if (Math.abs(Math.log(brightness(a) / brightness(b))) < Math.log(MAX_RATIO)) near.push(stitches[i]);
  });
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    await paced(near.length, signal, (i) => {
      const [a, b] = near[i];
      for (let channel = 0; channel < 3; channel++) {
        // Half steps, since the stitches of an edge can't all be met.
        const step = (0.5 * (read(b, channel) - read(a, channel))) / (squares(a) + squares(b));
        shift(a, channel, step);
        shift(b, channel, -step);
      }
    });
  }
}
