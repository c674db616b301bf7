// three's alpha and blending, as a material's coverage.
import type * as THREE from 'three';
import { hasAlpha } from '../formats/baker.ts';
import type { Material, TextureMap } from '../scene/material.ts';
import type { Rgb } from '../scene/math.ts';
import { paint, sample, withTexels } from './texels.ts';
import type { Warn } from './textures.ts';

const [NO_BLENDING, NORMAL_BLENDING, ADDITIVE_BLENDING, MULTIPLY_BLENDING] = [0, 1, 2, 4];

const isBlended = ({ blending, transparent }: THREE.Material): boolean =>
  blending === NORMAL_BLENDING ? transparent : blending !== NO_BLENDING;

export const usesAlpha = (source: THREE.Material): boolean =>
  isBlended(source) || source.alphaTest > 0 || source.alphaHash || source.alphaToCoverage;

/** The product of the colour map's alpha and the mask's green, if the two lie alike on the surface. */
function multiplied(colour: TextureMap, mask: TextureMap): TextureMap | undefined {
  const isEven = ({ texture: { data } }: TextureMap, c: number): boolean =>
    data.every((value, i) => (i & 3) !== c || value === data[c]);
  const scaled = (map: TextureMap, c: number, factor: number): TextureMap =>
    withTexels(map, `${c} times ${factor}`, (texel) => texel.with(c, factor * texel[c]));
  if (isEven(mask, 1)) return scaled(colour, 3, sample(mask, 0, 0)[1]);
  if (isEven(colour, 3)) return scaled(mask, 1, sample(colour, 0, 0)[3]);
  const placeOf = ({ uvSet, wrapU, wrapV }: TextureMap, transform?: number[]) =>
    String([uvSet, wrapU, wrapV, transform]);
  const [a, b, c, d, e, f] = mask.transform ?? [1, 0, 0, 1, 0, 0];
  const place = placeOf(colour, colour.transform);
  const isUpsideDown = place === placeOf(mask, [a, -b, c, -d, e, 1 - f]);
  if (!isUpsideDown && place !== placeOf(mask, mask.transform)) return undefined;
  const [first, second] = [colour, mask].map((map) => ({ ...map, transform: undefined }));
  const [width, height] = (['width', 'height'] as const).map((n) => Math.max(colour.texture[n], mask.texture[n]));
  const texture = paint(colour.texture, width, height, (u, v) => {
    return [1, 1, 1, sample(first, u, v)[3] * sample(second, u, isUpsideDown ? 1 - v : v)[1]];
  });
  return { ...colour, texture };
}

/**
 * @param colour The colour map, set to its alpha.
 * @param mask The alpha map, set to its green.
 */
export function convertCoverage(
  source: THREE.Material,
  { colour, mask, vertexAlpha }: { colour?: TextureMap; mask?: TextureMap; vertexAlpha: boolean },
  warn: Warn,
): Partial<Material> {
  const { opacity, alphaTest } = source;
  let opacityMap = mask ?? colour;
  if (mask && colour && hasAlpha(colour.texture)) {
    opacityMap = multiplied(colour, mask) ?? mask;
    if (opacityMap === mask) warn("its map's alpha is ignored, as its alphaMap lies differently");
  }
  if (!(alphaTest > 0)) return { opacity, opacityMap, vertexAlpha };
  if (!isBlended(source)) return { opacity, opacityMap, vertexAlpha, alphaCutoff: alphaTest };
  // What passes the test is still blended.
  if (vertexAlpha) warn('its alphaTest does not apply to the alpha of its vertices');
  if (!opacityMap) return { opacity: opacity < alphaTest ? 0 : opacity, vertexAlpha };
  const [c, threshold] = [opacityMap.channel ?? 0, alphaTest / opacity];
  const tested = withTexels(opacityMap, `${c} from ${threshold}`, (t) => (t[c] < threshold ? t.with(c, 0) : t));
  return { opacity, opacityMap: tested, vertexAlpha };
}

/** An unlit surface that adds to what lies behind it is a clear sheet that glows, and one that multiplies is a filter. */
export function withBlending(
  material: Material,
  { blending }: THREE.Material,
  isTinted: boolean,
  warn: Warn,
): Material {
  if (blending === NORMAL_BLENDING || blending === NO_BLENDING) return material;
  const { unlit, baseColor, baseColorMap } = material;
  const sheet = { ...material, unlit: false, dome: undefined, transmission: 1, thin: true, ior: 1, roughness: 0 };
  if (unlit && blending === MULTIPLY_BLENDING) return sheet;
  if (unlit && blending === ADDITIVE_BLENDING && !isTinted) {
    const white: Rgb = [1, 1, 1];
    return { ...sheet, baseColor: white, baseColorMap: undefined, emission: baseColor, emissionMap: baseColorMap };
  }
  warn('its blending is taken for normal');
  return material;
}
