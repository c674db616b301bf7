// Moves a lightmap onto a primitive's vertices, with more of them where the light changes fast.
import type { Accessor, Primitive } from '@gltf-transform/core';
import { readFloats } from '../../formats/gltf/convert/attributes.ts';
import { vertexCount } from '../../formats/gltf/convert/topology.ts';
import { pause } from '../../pace.ts';
import type { Rgb } from '../../scene/math.ts';

/** In texels: an edge is always halved above the first length, and never below the second. */
const [MAX_EDGE, MIN_EDGE] = [12, 1.5];
/** Between them, it is halved where blending its ends' colours is off by this much of the colour there. */
const TOLERANCE = 0.03;
/** Differences count against at least this colour. */
const DARK = 0.02;

/**
 * Subdivides an indexed list of triangles in place, and multiplies its vertex colours by `colourAt`. Whether an edge
 * is halved depends on its ends alone, so the triangles on both sides agree.
 * @param atlasUvs The attribute that `colourAt` is read through, in an atlas of `size`. It is removed.
 */
export async function lightVertices(
  primitive: Primitive,
  atlasUvs: string,
  size: number,
  colourAt: (u: number, v: number) => Rgb,
  signal?: AbortSignal,
): Promise<void> {
  const count = vertexCount(primitive);
  const attributes = primitive.listSemantics().map((semantic) => {
    const accessor = primitive.getAttribute(semantic) as Accessor;
    const width = accessor.getElementSize();
    return { semantic, accessor, width, values: Array.from(readFloats(accessor, width, count)) };
  });
  const uvs = attributes.find(({ semantic }) => semantic === atlasUvs)?.values ?? [];
  const along = (a: number, b: number, t: number): Rgb =>
    colourAt(uvs[2 * a] * (1 - t) + uvs[2 * b] * t, uvs[2 * a + 1] * (1 - t) + uvs[2 * b + 1] * t);
  const colours: Rgb[] = [];
  const colourOf = (vertex: number): Rgb => (colours[vertex] ??= along(vertex, vertex, 0));
  const lengthOf = (a: number, b: number): number =>
    size * Math.hypot(uvs[2 * a] - uvs[2 * b], uvs[2 * a + 1] - uvs[2 * b + 1]);
  const isOff = (a: number, b: number, t: number): boolean =>
    along(a, b, t).some(
      (value, k) => Math.abs(colourOf(a)[k] * (1 - t) + colourOf(b)[k] * t - value) > TOLERANCE * (DARK + value),
    );

  const middles = new Map<string, number>();
  /** The vertex that halves an edge, or -1. */
  const middleOf = (a: number, b: number): number => {
    if (lengthOf(a, b) <= MIN_EDGE) return -1;
    const key = a < b ? `${a} ${b}` : `${b} ${a}`;
    if (!middles.has(key)) {
      const isHalved = lengthOf(a, b) > MAX_EDGE || [0.5, 0.25, 0.75].some((t) => isOff(a, b, t));
      middles.set(key, isHalved ? uvs.length / 2 : -1);
      for (const { width, values } of isHalved ? attributes : [])
        for (let k = 0; k < width; k++) values.push((values[width * a + k] + values[width * b + k]) / 2);
    }
    return middles.get(key) as number;
  };

  const source = primitive.getIndices() as Accessor;
  const [pending, indices] = [Array.from<number>(source.getArray() ?? []), [] as number[]];
  while (pending.length > 0) {
    await pause(signal);
    const corners = pending.splice(-3);
    const turns = [0, 1, 2].map((first) => [0, 1, 2].map((k) => corners[(first + k) % 3]));
    const halved = turns
      .sort((p, q) => lengthOf(q[0], q[1]) - lengthOf(p[0], p[1]))
      .find(([a, b]) => middleOf(a, b) >= 0);
    if (!halved) indices.push(...corners);
    else {
      const [a, b, c] = halved;
      pending.push(a, middleOf(a, b), c, middleOf(a, b), b, c);
    }
  }

  const total = uvs.length / 2;
  const own = attributes.find(({ semantic }) => semantic === 'COLOR_0');
  const lit = new Uint16Array(4 * total).map((_, i) => {
    const [vertex, k] = [i >> 2, i & 3];
    const tint = own && k < own.width ? own.values[own.width * vertex + k] : 1;
    return Math.round(0xffff * Math.min(1, Math.max(0, tint * (colourOf(vertex)[k] ?? 1))));
  });
  for (const { semantic, accessor, width, values } of attributes) {
    primitive.setAttribute(semantic, null);
    if (semantic === atlasUvs || semantic === 'COLOR_0') continue;
    for (let at = 0; at < values.length && semantic === 'NORMAL'; at += width) {
      const norm = Math.hypot(values[at], values[at + 1], values[at + 2]);
      for (let k = 0; k < 3; k++) values[at + k] = norm > 0 ? values[at + k] / norm : Number(k === 1);
    }
    primitive.setAttribute(semantic, accessor.clone().setNormalized(false).setArray(Float32Array.from(values)));
  }
  primitive.setAttribute('COLOR_0', source.clone().setType('VEC4').setNormalized(true).setArray(lit));
  primitive.setIndices(source.clone().setArray(total < 0xffff ? Uint16Array.from(indices) : Uint32Array.from(indices)));
}
