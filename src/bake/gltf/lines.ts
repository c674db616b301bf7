// Viewers draw lines and points unlit, so they would glow in a dark room. They take the light of the surfaces beside them.
import type { Accessor, Document, Node, Primitive } from '@gltf-transform/core';
import { readFloats } from '../../formats/gltf/convert/attributes.ts';
import { vertexCount } from '../../formats/gltf/convert/topology.ts';
import { paced } from '../../pace.ts';
import { luminance, type Mat4, type Rgb, transformPoint, type Vec3 } from '../../scene/math.ts';
import type { Scene } from '../../scene/scene.ts';
import { bilinearTaps, readTaps } from '../atlas/fill.ts';
import { uvArea, worldCorners } from '../atlas/geometry.ts';
import type { BakeResult } from '../result.ts';

/** The finest cell's side in texels, and how many coarser grids follow, each with four times the side. */
const [CELL_TEXELS, LEVELS] = [4, 6];
const [TEXELS_EACH_SAMPLE, MAX_SAMPLES] = [8, 100_000];
/** A cell on a wall also holds its sunlit outside. A line that is too dark is far less of a flaw than one that glows. */
const DIM_SHARE = 0.2;
/** Steps that fill the unit square evenly (Roberts 2018). */
const STEPS = [0.7548776662, 0.569840291];

/** Gives the irradiance on the surfaces near a point. */
type LightField = (point: Vec3) => Rgb;

async function createField(
  { instances }: Scene,
  { lightmaps, placements, stats }: BakeResult,
  signal?: AbortSignal,
): Promise<LightField> {
  const cells = new Map<string, Rgb[]>();
  const keysOf = (point: Vec3): string[] =>
    Array.from(
      { length: LEVELS },
      (_, level) => `${level} ${point.map((at) => Math.round((at * stats.density) / (CELL_TEXELS * 4 ** level)))}`,
    );
  const step = Math.max(TEXELS_EACH_SAMPLE, stats.usedTexels / MAX_SAMPLES);
  let [due, drawn] = [0, 0];
  for (const [i, placement] of placements.entries()) {
    if (!placement) continue;
    const [corners, { uvs, atlases }] = [worldCorners(instances[i]), placement];
    await paced(atlases.length, signal, (triangle) => {
      for (due += (Math.abs(uvArea(uvs, triangle)) * stats.size ** 2) / step; due > 0; due--, drawn++) {
        const [s, t] = STEPS.map((each) => (0.5 + drawn * each) % 1);
        const weights = [1 - Math.sqrt(s), Math.sqrt(s) * t, Math.sqrt(s) * (1 - t)];
        const blend = (values: ArrayLike<number>, size: number, k: number): number =>
          weights.reduce((sum, weight, corner) => sum + weight * values[size * (3 * triangle + corner) + k], 0);
        const taps = bilinearTaps(stats.size, blend(uvs, 2, 0), blend(uvs, 2, 1));
        const light = [0, 1, 2].map((k) => readTaps(lightmaps[atlases[triangle]].image.data, taps, k)) as Rgb;
        for (const key of ['', ...keysOf([0, 1, 2].map((k) => blend(corners, 3, k)) as Vec3)]) {
          if (!cells.has(key)) cells.set(key, []);
          cells.get(key)?.push(light);
        }
      }
    });
  }
  const chosen = new Map<string, Rgb>();
  return (point) => {
    const key = keysOf(point).find((each) => cells.has(each)) ?? '';
    if (!chosen.has(key)) {
      const lights = (cells.get(key) ?? [[0, 0, 0]]).sort((a, b) => luminance(a) - luminance(b));
      chosen.set(key, lights[Math.floor(DIM_SHARE * lights.length)]);
    }
    return chosen.get(key) as Rgb;
  };
}

/**
 * Returns what copies a primitive of lines or points, unless its material asks to be unlit.
 * @param store Gets the copy, and its vertices' irradiance over π.
 */
export function createLineLighter(
  document: Document,
  [scene, result]: [Scene, BakeResult],
  store: (primitive: Primitive, light: Accessor) => void,
  signal?: AbortSignal,
): (source: Primitive, node: Node) => Promise<Primitive> {
  let field: LightField | undefined;
  return async (source, node) => {
    const [count, accessor] = [vertexCount(source), source.getAttribute('POSITION')];
    if (!accessor || count === 0 || source.getMaterial()?.getExtension('KHR_materials_unlit')) return source;
    field ??= await createField(scene, result, signal);
    const [lightAt, world, values] = [field, node.getWorldMatrix() as Mat4, readFloats(accessor, 3, count)];
    await paced(count, signal, (i) => {
      const point = transformPoint(world, [values[3 * i], values[3 * i + 1], values[3 * i + 2]]);
      values.set(
        lightAt(point).map((irradiance) => irradiance / Math.PI),
        3 * i,
      );
    });
    const primitive = source.clone();
    store(
      primitive,
      document.createAccessor('', accessor.getBuffer()).setType('VEC3').setArray(new Float32Array(values)),
    );
    return primitive;
  };
}
