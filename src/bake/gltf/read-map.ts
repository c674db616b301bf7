import type { Primitive, TextureInfo } from '@gltf-transform/core';
import { srgbToLinear } from '../../film/srgb.ts';
import { readFloats } from '../../formats/gltf/convert/attributes.ts';
import { readSampling, texCoordOf } from '../../formats/gltf/convert/textures.ts';
import { readTopology, vertexCount } from '../../formats/gltf/convert/topology.ts';
import type { Report } from '../../formats/gltf/report.ts';
import type { Texture, TextureMap, Wrap } from '../../scene/material.ts';

const LINEAR = Float32Array.from({ length: 256 }, (_, byte) => srgbToLinear(byte / 255));

/** One linear value of a texture's RGBA array. */
export function valueAt({ data, srgb }: Texture, index: number): number {
  if (data instanceof Float32Array) return data[index];
  return srgb && index % 4 < 3 ? LINEAR[data[index]] : data[index] / 255;
}

function wrap(at: number, side: number, mode: Wrap = 'repeat'): number {
  if (mode === 'clamp') return Math.min(side - 1, Math.max(0, at));
  const period = mode === 'mirror' ? 2 * side : side;
  const within = ((at % period) + period) % period;
  return within < side ? within : period - 1 - within;
}

/** The red channel, filtered bilinearly. */
export function readRed({ texture, wrapU, wrapV }: TextureMap, u: number, v: number): number {
  const { width, height } = texture;
  const [x, y] = [u * width - 0.5, v * height - 0.5];
  let sum = 0;
  for (let tap = 0; tap < 4; tap++) {
    const [column, line] = [Math.floor(x) + (tap & 1), Math.floor(y) + (tap >> 1)];
    const weight = (1 - Math.abs(x - column)) * (1 - Math.abs(y - line));
    sum += weight * valueAt(texture, 4 * (wrap(line, height, wrapV) * width + wrap(column, width, wrapU)));
  }
  return sum;
}

/** Where each corner of a primitive's triangles reads a texture, with its transform applied. */
export function cornerUvs(primitive: Primitive, info: TextureInfo, report: Report): Float32Array | undefined {
  const accessor = primitive.getAttribute(`TEXCOORD_${texCoordOf(info)}`);
  if (!accessor) return undefined;
  const { indices, elements } = readTopology(primitive, 'a mesh', report);
  const [uvs, m] = [
    readFloats(accessor, 2, elements ?? vertexCount(primitive)),
    readSampling(info).transform ?? [1, 0, 0, 1, 0, 0],
  ];
  return new Float32Array(2 * indices.length).map((_, i) => {
    const [at, k] = [2 * indices[i >> 1], i & 1];
    return m[k] * uvs[at] + m[2 + k] * uvs[at + 1] + m[4 + k];
  });
}
