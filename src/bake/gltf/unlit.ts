// A bake as unlit materials, for viewers that know nothing of lightmaps.
import type { Accessor, Document, Material, Primitive, TextureInfo } from '@gltf-transform/core';
import { KHRMaterialsUnlit } from '@gltf-transform/extensions';
import { type DisplayOptions, toDisplayPaced } from '../../film/display.ts';
import { autoExposure } from '../../film/exposure.ts';
import { DEFAULT_TONE_MAPPING, toneMap } from '../../film/tone-mapping.ts';
import { readFloats } from '../../formats/gltf/convert/attributes.ts';
import type { Report } from '../../formats/gltf/report.ts';
import { inOrder } from '../../pace.ts';
import type { Rgb } from '../../scene/math.ts';
import type { Scene } from '../../scene/scene.ts';
import { bilinearTaps, flood, readTaps } from '../atlas/fill.ts';
import type { Baker } from '../baker.ts';
import { type Painting, paintAtlas } from '../paint.ts';
import type { BakeResult } from '../result.ts';
import { type Outfit, VARIANTS } from './dress.ts';
import type { Origin } from './geometry.ts';
import { createLineLighter } from './lines.ts';
import { type GltfBakeOptions, MAX_KTX2_SIDE } from './options.ts';
import { type Encoding, encodeTexture, sampleAsAtlas, sampleTexels, withOpacity } from './textures.ts';
import { keepSharpTextures } from './tiled.ts';
import { lightVertices } from './vertex-light.ts';

const UNLIT = 'KHR_materials_unlit';
/** Of the picture that is metered. */
const METER_WIDTH = 160;

export interface Painted {
  paintings: Painting[];
  display: Required<DisplayOptions>;
}

/** The texels would be metered with the sunlit outsides of the walls, so the default view of a render is. */
async function meter(baker: Baker, paintings: Painting[], options: GltfBakeOptions): Promise<number> {
  const { signal, lightGains, seed } = options;
  const { image, exposure } = await baker.prepared.render({
    width: METER_WIDTH,
    quality: 'draft',
    lightGains,
    seed,
    signal,
  });
  if (exposure !== undefined || image.data.some((value) => value > 0)) return exposure ?? autoExposure(image);
  const sample = await sampleTexels(paintings, signal);
  const side = Math.max(1, Math.floor(Math.sqrt(sample.length)));
  return autoExposure({
    width: side,
    height: side,
    channels: 3,
    data: Float32Array.from(sample.slice(0, side ** 2).flat()),
  });
}

export async function paint(
  baker: Baker,
  { lightmaps, notices }: BakeResult,
  options: GltfBakeOptions,
): Promise<Painted> {
  const maxSide = options.textureFormat === 'ktx2' ? MAX_KTX2_SIDE : undefined;
  const paintings = await inOrder(lightmaps, (lightmap, atlas) =>
    baker.prepared.use((world) => paintAtlas(world, baker.layout, atlas, lightmap, maxSide), options.signal),
  );
  const { toneMapping = DEFAULT_TONE_MAPPING, exposure = await meter(baker, paintings, options) } = options;
  if (options.exposure === undefined)
    notices.push(
      `The exposure is ${exposure.toFixed(1)} stops, as for a render of the default view. Give --exposure to choose another.`,
    );
  return { paintings, display: { toneMapping, exposure } };
}

/** Turns the light on a primitive of lines or points into its vertex colours. */
function tintLines(primitive: Primitive, light: Accessor, { exposure, toneMapping }: Painted['display']): void {
  const [own, base] = [primitive.getAttribute('COLOR_0'), primitive.getMaterial()?.getBaseColorFactor() ?? [1, 1, 1]];
  const tints = own && readFloats(own, 3, light.getCount());
  const rgb = (light.getArray() as Float32Array<ArrayBuffer>).map(
    (value, i) => 2 ** exposure * value * base[i % 3] * (tints?.[i] ?? 1),
  );
  toneMap(rgb, toneMapping);
  primitive.setAttribute(
    'COLOR_0',
    light.setArray(rgb.map((value, i) => Math.min(1, Math.max(0, value / base[i % 3] || 0)))),
  );
}

export async function unlitOutfit(
  document: Document,
  baked: [Scene, BakeResult, Origin[]],
  { paintings, display }: Painted,
  encoding: Encoding,
  report: Report,
  lateSignal?: AbortSignal,
): Promise<Outfit> {
  const [scene, result] = baked;
  const { signal } = encoding;
  const textures = await inOrder(paintings, async (painting, atlas) => {
    const image = await toDisplayPaced(await flood(painting, signal), display, signal);
    const alphas = (await flood(painting.opacity, signal)).data;
    return encodeTexture(
      `baked_${atlas}`,
      await withOpacity(image, (texel) => alphas[texel], signal),
      'picture',
      encoding,
    );
  });
  const kept = await keepSharpTextures(baked, paintings[0].image.width, display, encoding, report);
  if (scene.variants) report.warn('unlit materials show only the default variant');

  const made = new Map<Material | null, Material[]>();
  const materialFor = (source: Material | null, atlas: number): Material => {
    const [own, sharp] = [made.get(source) ?? [], kept.get(source)];
    made.set(source, own);
    const slot = sharp ? 0 : atlas;
    if (own[slot]) return own[slot];
    const material = document.createMaterial(source?.getName()).setMetallicFactor(0);
    const info = material
      .setBaseColorTexture((sharp?.texture ?? textures[atlas])(document))
      .getBaseColorTextureInfo() as TextureInfo;
    if (source)
      material
        .setAlphaMode(source.getAlphaMode())
        .setDoubleSided(source.getDoubleSided())
        .setExtras(source.getExtras());
    if (source && sharp) {
      info.copy(source.getBaseColorTextureInfo() as TextureInfo);
      material.setAlpha(source.getAlpha()).setAlphaCutoff(source.getAlphaCutoff());
    } else sampleAsAtlas(info, 0);
    own[slot] = material.setExtension(UNLIT, document.createExtension(KHRMaterialsUnlit).createUnlit());
    return material;
  };
  const setsOf = (source: Primitive): number =>
    source.listSemantics().filter((name) => name.startsWith('TEXCOORD_')).length;
  return {
    uvSetFor: (source) => ({ texCoord: kept.has(source.getMaterial()) ? setsOf(source) : 0, isKept: false }),
    async complete(part, source, atlas, texCoord) {
      const sharp = kept.get(source.getMaterial());
      part
        .setExtension(VARIANTS, null)
        .setMaterial(materialFor(source.getMaterial(), atlas))
        .setAttribute('TANGENT', null);
      // Vertex colours are part of the painting.
      if (!sharp) return void part.setAttribute('COLOR_0', null);
      const { width, data } = result.lightmaps[atlas].image;
      const colourAt = (u: number, v: number): Rgb => {
        const taps = bilinearTaps(width, u, v);
        return sharp.colourUnder([0, 1, 2].map((k) => readTaps(data, taps, k)) as Rgb);
      };
      await lightVertices(part, `TEXCOORD_${texCoord}`, width, colourAt, lateSignal);
    },
    lightLines: createLineLighter(
      document,
      [scene, result],
      (primitive, light) => tintLines(primitive, light, display),
      lateSignal,
    ),
  };
}
