import type { Accessor, Document, TypedArray } from '@gltf-transform/core';
import type { Image } from '../../film/image.ts';
import { paced } from '../../pace.ts';
import type { Probes } from '../probes/result.ts';
import { MOZ_LIGHTMAP, MOZLightmap } from './extension.ts';

/** Keeps ten bits of each mantissa. The zeros that follow them compress well. */
const shorten = (values: Float32Array): Float32Array<ArrayBuffer> =>
  new Float32Array(new Uint32Array(values.slice().buffer).map((bits) => (bits + 0x1000) & ~0x1fff).buffer);

/** A value is its byte times 2^(E - 136), as in Radiance's format. */
async function toRgbe(images: Image[], signal?: AbortSignal): Promise<Uint8Array<ArrayBuffer>> {
  const bytes = new Uint8Array(images.reduce((sum, { width, height }) => sum + 4 * width * height, 0));
  let to = 0;
  for (const { data } of images) {
    await paced(data.length / 3, signal, (texel) => {
      const peak = Math.max(data[3 * texel], data[3 * texel + 1], data[3 * texel + 2]);
      const exponent = Math.ceil(Math.log2(peak / 255)) + 136;
      if (exponent > 0 && exponent < 256) {
        for (let k = 0; k < 3; k++)
          bytes[to + k] = Math.round(Math.max(0, data[3 * texel + k]) * 2 ** (136 - exponent));
        bytes[to + 3] = exponent;
      }
      to += 4;
    });
  }
  return bytes;
}

/** Returns what puts the probes into a document. */
export async function encodeProbes(
  { grid, reflections, sky }: Probes,
  signal?: AbortSignal,
): Promise<(document: Document) => void> {
  const { harmonics, walls, ...lattice } = grid;
  const texels = await toRgbe([...reflections.flatMap(({ levels }) => levels), ...(sky ? [sky] : [])], signal);
  const layout = {
    grid: lattice,
    reflections: reflections.map(({ levels, ...box }) => box),
    widths: reflections[0]?.levels.map(({ width }) => width) ?? [],
    skyWidth: sky?.width,
  };
  return (document) => {
    const root = document.getRoot();
    const buffer = root.listBuffers()[0] ?? document.createBuffer();
    const add = (name: string, type: 'VEC3' | 'VEC4', array: TypedArray): Accessor =>
      document.createAccessor(`probe ${name}`, buffer).setType(type).setArray(array);
    const probes = document
      .createExtension(MOZLightmap)
      .createProbes()
      .setProbes(layout, {
        harmonics: add('harmonics', 'VEC3', shorten(harmonics)),
        walls: add('walls', 'VEC3', shorten(walls)),
        texels: texels.length > 0 ? add('texels', 'VEC4', texels) : undefined,
      });
    root.setExtension(MOZ_LIGHTMAP, probes);
  };
}
