// three's normal maps, in the convention of a scene's.
import type { TextureMap } from '../scene/material.ts';
import { add, cross, dot, normalize, scale, type Vec3 } from '../scene/math.ts';
import { normalizeAll, smoothNormals } from '../scene/mesh-tools.ts';
import type { Mesh } from '../scene/scene.ts';
import { tangentsFromUvs } from '../scene/tangents.ts';
import { paint, sample, type Texel, withTexels } from './texels.ts';

const SIDES = { min: 64, max: 4096 };
/** Triangles that share a texel agree on it if the cosine between their normals for it is above this. */
const AGREEING = 0.9;

const decode = ([r, g, b]: Texel): Vec3 => [2 * r - 1, 2 * g - 1, 2 * b - 1];
const encode = ([x, y, z]: Vec3): Texel => [(1 + x) / 2, (1 + y) / 2, (1 + z) / 2, 1];

/** Gives a map of red and green its blue. */
export const unpacked = (map: TextureMap): TextureMap =>
  withTexels(map, 'unpacked', (texel) => {
    const [x, y] = decode(texel);
    return encode([x, y, Math.sqrt(Math.max(0, 1 - x * x - y * y))]);
  });

/** A map and one strength that do what a strength for red and one for green do. */
export function withStrengths(map: TextureMap, red: number, green: number): [TextureMap, number] {
  if (red === green) return [map, red];
  const strength = Math.abs(red) >= Math.abs(green) ? red : green;
  const [x, y] = [red / strength, green / strength];
  const change = ([r, g, b, a]: Texel): Texel => [0.5 + x * (r - 0.5), 0.5 + y * (g - 0.5), b, a];
  return [withTexels(map, `strengths ${x} ${y}`, change), strength];
}

function rangeOf(uvs: Float32Array, axis: number): [low: number, span: number] {
  let [low, high] = [Infinity, -Infinity];
  for (let i = axis; i < uvs.length; i += 2) [low, high] = [Math.min(low, uvs[i]), Math.max(high, uvs[i])];
  return high > low ? [low, high - low] : [uvs[axis] ?? 0, 1];
}

/** Calls `visit` for each texel in a triangle, or beside it for filtering to read, with the weights of its corners. */
function cover(xs: number[], ys: number[], width: number, height: number, visit: (at: number, weights: Vec3) => void) {
  const area = (xs[1] - xs[0]) * (ys[2] - ys[0]) - (xs[2] - xs[0]) * (ys[1] - ys[0]);
  const span = (values: number[], size: number): number[] => [
    Math.max(0, Math.floor(Math.min(...values)) - 1),
    Math.min(size - 1, Math.ceil(Math.max(...values))),
  ];
  const [[left, right], [top, bottom]] = [span(xs, width), span(ys, height)];
  const margins = [1, 2, 0].map(
    (i) => (-1.5 * Math.hypot(xs[i] - xs[(i + 1) % 3], ys[i] - ys[(i + 1) % 3])) / Math.abs(area),
  );
  for (let y = top; area !== 0 && y <= bottom; y++) {
    for (let x = left; x <= right; x++) {
      const [dx, dy] = [x + 0.5 - xs[0], y + 0.5 - ys[0]];
      const b = (dx * (ys[2] - ys[0]) - (xs[2] - xs[0]) * dy) / area;
      const c = ((xs[1] - xs[0]) * dy - dx * (ys[1] - ys[0])) / area;
      if (1 - b - c >= margins[0] && b >= margins[1] && c >= margins[2]) visit(y * width + x, [1 - b - c, b, c]);
    }
  }
}

/**
 * Redraws a map of normals in the object's space as one in the tangent space of a mesh, which gets its own tangents.
 * `overlaps` tells that triangles which face different ways share texels, which then suit only one of them.
 * @param sign -1 if the mesh has been turned over.
 */
export function toTangentSpace(
  mesh: Mesh,
  source: TextureMap,
  sign: number,
): { mesh: Mesh; map: TextureMap; overlaps: boolean } {
  const { indices, normals = smoothNormals(mesh) } = mesh;
  const uvs = mesh.uvs?.[source.uvSet ?? 0] ?? new Float32Array((2 * normals.length) / 3);
  const tangents = tangentsFromUvs({ ...mesh, uvs: [uvs] }, normals);
  for (let i = 0; i < tangents.length; i += 4) {
    normalizeAll(tangents.subarray(i, i + 3));
    tangents[i + 3] = 1;
  }
  const [[u0, du], [v0, dv]] = [rangeOf(uvs, 0), rangeOf(uvs, 1)];
  const { texture, transform: [a, b, c, d] = [1, 0, 0, 1] } = source;
  const side = (x: number, y: number): number =>
    Math.max(SIDES.min, Math.min(SIDES.max, Math.ceil(Math.hypot(x * texture.width, y * texture.height))));
  const [width, height] = [side(a * du, b * du), side(c * dv, d * dv)];

  const drawn = paint({ name: texture.name, data: new Uint8Array(), srgb: false }, width, height, () =>
    encode([0, 0, 1]),
  );
  const isInside = new Uint8Array(width * height);
  let overlaps = false;
  for (let i = 0; i < indices.length; i += 3) {
    const corners = [...indices.subarray(i, i + 3)];
    const mix = (values: Float32Array, size: number, weights: Vec3): Vec3 =>
      corners
        .map((vertex, k) =>
          scale([values[size * vertex], values[size * vertex + 1], values[size * vertex + 2]], weights[k]),
        )
        .reduce(add);
    const xs = corners.map((vertex) => (width * (uvs[2 * vertex] - u0)) / du);
    const ys = corners.map((vertex) => (height * (uvs[2 * vertex + 1] - v0)) / dv);
    cover(xs, ys, width, height, (at, weights) => {
      const inside = Math.min(...weights) > 0;
      if (isInside[at] && !inside) return;
      const [u, v] = [u0 + (du * ((at % width) + 0.5)) / width, v0 + (dv * (Math.floor(at / width) + 0.5)) / height];
      const wanted = scale(normalize(decode(sample(source, u, v))), sign);
      const normal = normalize(mix(normals, 3, weights));
      const bitangent = normalize(cross(normal, mix(tangents, 4, weights)));
      const local: Vec3 = [dot(wanted, cross(bitangent, normal)), dot(wanted, bitangent), dot(wanted, normal)];
      const texel = drawn.data.subarray(4 * at, 4 * at + 4);
      overlaps ||= isInside[at] === 1 && dot(local, decode([...texel].map((byte) => byte / 255))) < AGREEING;
      texel.set(encode(local).map((value) => Math.round(255 * value)));
      isInside[at] = Number(inside);
    });
  }
  const transform: TextureMap['transform'] = [1 / du, 0, 0, 1 / dv, -u0 / du, -v0 / dv];
  const map: TextureMap = { texture: drawn, uvSet: source.uvSet, transform, wrapU: 'clamp', wrapV: 'clamp' };
  return { mesh: { ...mesh, normals, tangents }, map, overlaps };
}
