// An unlit material has one texture. Where a painted atlas would blur it, as it does any that tiles, the material
// keeps it, shown under a typical light, and the vertex colours make up the difference.
import type { Material as GltfMaterial } from '@gltf-transform/core';
import { type DisplayOptions, toDisplayPaced } from '../../film/display.ts';
import { createImage } from '../../film/image.ts';
import { toneMap } from '../../film/tone-mapping.ts';
import type { Report } from '../../formats/gltf/report.ts';
import { quantile } from '../../lights/survey.ts';
import { paced, pause } from '../../pace.ts';
import type { Material, Texture } from '../../scene/material.ts';
import { luminance, type Rgb } from '../../scene/math.ts';
import type { Scene } from '../../scene/scene.ts';
import { emits } from '../../world/materials.ts';
import { bilinearTaps, readTaps } from '../atlas/fill.ts';
import { uvArea } from '../atlas/geometry.ts';
import type { BakeResult } from '../result.ts';
import type { Origin } from './geometry.ts';
import { cornerUvs, valueAt } from './read-map.ts';
import { type Encoding, encodeTexture, type PendingTexture, withOpacity } from './textures.ts';

/** A texture is kept if it has this many times the painting's texels along a side. */
const MIN_SHARPNESS = 1.5;
/** The texels that stand for a whole texture. */
const SAMPLES = 32;
/** What a dielectric's gloss adds to its albedo, and takes from its base. */
const GLOSS = 0.04;

export interface KeptTexture {
  texture: PendingTexture;
  /** The vertex colour that shows the texture under this irradiance. */
  colourUnder(irradiance: Rgb): Rgb;
}

interface Use {
  material: Material;
  texture: Texture;
  /** In the squares of the texture, and of an atlas. */
  textureArea: number;
  atlasArea: number;
  /** The brightness at each triangle's middle. */
  levels: number[];
  /** Whether one of its meshes can't take more vertices. */
  deforms: boolean;
}

async function keep(
  name: string,
  { material, texture, levels }: Use,
  { exposure, toneMapping }: Required<DisplayOptions>,
  encoding: Encoding,
): Promise<KeptTexture> {
  const { signal } = encoding;
  const { width, height } = texture;
  const gloss = GLOSS * material.specular * (1 - material.metallic);
  const albedoAt = (texel: number, k: number): number =>
    gloss + (1 - gloss) * material.baseColor[k] * valueAt(texture, 4 * texel + k);
  const show = (albedos: Float32Array, irradiance: Rgb): Float32Array => {
    const rgb = albedos.map((albedo, i) => (2 ** exposure * albedo * irradiance[i % 3]) / Math.PI);
    toneMap(rgb, toneMapping);
    return rgb.map((value) => Math.min(1, Math.max(0, value)));
  };
  const meanOf = (rgb: Float32Array): Rgb =>
    [0, 1, 2].map((k) => rgb.reduce((sum, value, i) => (i % 3 === k ? sum + value : sum), 0) / SAMPLES) as Rgb;

  const some = new Float32Array(3 * SAMPLES).map((_, i) => {
    const n = Math.floor(i / 3);
    return albedoAt(
      Math.floor((height * (n + 0.5)) / SAMPLES) * width + Math.floor(width * ((n * 0.618034) % 1)),
      i % 3,
    );
  });
  const level =
    quantile(
      levels.filter((each) => each > 0),
      0.5,
    ) ?? 1;
  const typical: Rgb = [level, level, level];
  // Vertex colours can only darken, so the texture is stored as bright as it can be.
  const shown = show(some, typical);
  const gain = 1 / Math.min(1, 1.25 * Math.max(1e-6, ...shown));
  const stored = meanOf(shown).map((mean) => Math.max(1e-6, gain * mean));

  const image = createImage(width, height, 3);
  await paced(height, signal, (y) => {
    const line = new Float32Array(3 * width).map((_, i) => albedoAt(y * width + Math.floor(i / 3), i % 3));
    image.data.set(show(line, typical), 3 * y * width);
  });
  const display = await toDisplayPaced(image, { toneMapping: 'linear', exposure: Math.log2(gain) }, signal);
  const picture = await withOpacity(display, (texel) => valueAt(texture, 4 * texel + 3), signal);
  return {
    texture: await encodeTexture(name, picture, 'picture', encoding),
    colourUnder: (irradiance) => meanOf(show(some, irradiance)).map((mean, k) => mean / stored[k]) as Rgb,
  };
}

/** The materials that keep their base colour texture, for paintings with so many texels along a side. */
export async function keepSharpTextures(
  [{ instances }, { placements, lightmaps, stats }, origins]: [Scene, BakeResult, Origin[]],
  side: number,
  display: Required<DisplayOptions>,
  encoding: Encoding,
  report: Report,
): Promise<Map<GltfMaterial | null, KeptTexture>> {
  const uses = new Map<GltfMaterial, Use>();
  for (const [i, { primitive }] of origins.entries()) {
    await pause(encoding.signal);
    const [source, placement, { material }] = [primitive.getMaterial(), placements[i], instances[i]];
    const texture = material.baseColorMap?.texture;
    const info = texture && !emits(material) && source?.getBaseColorTextureInfo();
    const uvs = info && cornerUvs(primitive, info, report);
    if (!source || !placement || !texture || !uvs) continue;
    const use = uses.get(source) ?? { material, texture, textureArea: 0, atlasArea: 0, levels: [], deforms: false };
    uses.set(source, use);
    use.deforms ||= primitive.listTargets().length > 0 || primitive.getAttribute('JOINTS_0') !== null;
    await paced(placement.atlases.length, encoding.signal, (triangle) => {
      use.textureArea += Math.abs(uvArea(uvs, triangle));
      use.atlasArea += Math.abs(uvArea(placement.uvs, triangle));
      const [u, v] = [0, 1].map(
        (k) => [0, 2, 4].reduce((sum, at) => sum + placement.uvs[6 * triangle + at + k], 0) / 3,
      );
      const [{ data }, taps] = [lightmaps[placement.atlases[triangle]].image, bilinearTaps(stats.size, u, v)];
      use.levels.push(luminance([0, 1, 2].map((k) => readTaps(data, taps, k)) as Rgb));
    });
  }
  const kept = new Map<GltfMaterial | null, KeptTexture>();
  for (const [source, use] of uses) {
    const { width, height } = use.texture;
    if (use.deforms || use.textureArea * width * height < (MIN_SHARPNESS * side) ** 2 * use.atlasArea) continue;
    const original = source.getBaseColorTexture();
    // A photograph would grow several times over as a PNG.
    const format = encoding.format === 'png' && original?.getMimeType() === 'image/jpeg' ? 'jpeg' : encoding.format;
    kept.set(source, await keep(original?.getName() ?? '', use, display, { ...encoding, format }));
  }
  return kept;
}
