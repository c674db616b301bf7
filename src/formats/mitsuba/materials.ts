import { createMaterial, type Material } from '../../scene/material.ts';
import { type Rgb, scale, subtract } from '../../scene/math.ts';
import { clampColor, grey, product } from '../pbrt/colors.ts';
import { attenuationOf } from '../pbrt/media.ts';
import { toFields } from '../pbrt/surface.ts';
import { toColor } from '../pbrt/values.ts';
import type { Build } from './build.ts';
import { readFinish } from './layers.ts';
import type { Plugin } from './plugin.ts';
import { optionalValue, paintOr } from './textures.ts';

export interface Look {
  material: Material;
  /** Mitsuba uses a mesh's colours only where a texture asks for them. */
  vertexColors: boolean;
}

export function readBsdf(build: Build, bsdf: Plugin): Promise<Look> {
  return build.once('material', bsdf, async () => {
    const finish = await readFinish(build, bsdf);
    const material = createMaterial({ name: bsdf.id ?? bsdf.type, ...toFields(build.baker, finish) });
    return { material, vertexColors: finish.painted ?? false };
  });
}

/** What Mitsuba gives a shape with no BSDF: an emitter is black, and the bound of a medium is not seen. */
export function defaultLook(build: Build, shape: Plugin): Look {
  const emits = shape.nested('emitter').length > 0;
  const hidden = build.legacy && !emits && shape.nested('medium').length > 0;
  return build.once('default material', `${emits} ${hidden}`, () => ({
    material: createMaterial({ name: 'default', baseColor: grey(emits ? 0 : 0.5), opacity: hidden ? 0 : 1 }),
    vertexColors: false,
  }));
}

async function withEmission(
  build: Build,
  { vertexColors }: Look,
  material: Material,
  emitter: Plugin,
): Promise<Material> {
  if (emitter.type !== 'area') {
    build.warn(emitter, 'on a shape is not supported, and is left out');
    return material;
  }
  const radiance = await paintOr(build, emitter, ['radiance'], 1);
  const { factor, map } = toColor(build.baker, radiance);
  if (radiance.fromVertices && !vertexColors && Math.max(...material.baseColor) > 0) {
    build.warn(emitter, "gives its vertex colours to its shape's BSDF too");
  }
  build.warnOfUnread(emitter);
  const visible = material.opacity === 0 && { opacity: 1, opacityMap: undefined };
  if (visible) build.warn(emitter, 'on an invisible shape is rendered visible');
  return {
    ...material,
    ...visible,
    emission: clampColor(factor),
    emissionMap: map,
    ...(radiance.fromVertices && { vertexEmission: true }),
  };
}

/** The absorption of a uniform medium colours solid glass. Nothing else of a medium is rendered. */
async function withMedium(build: Build, material: Material, medium: Plugin, inside: boolean): Promise<Material> {
  if (
    !inside ||
    medium.type !== 'homogeneous' ||
    material.transmission === 0 ||
    material.thin ||
    medium.find('material')
  ) {
    build.warn(medium, 'is left out: only plain absorption inside glass is supported');
    return material;
  }
  const read = async (name: string): Promise<Rgb | undefined> => {
    const value = await optionalValue(build, medium, name);
    if (value?.map) build.warn(medium, `ignores the texture in its "${name}"`);
    return value?.factor;
  };
  const extinction = (await read('sigma_t')) ?? grey(1);
  const given = await read('sigma_a');
  const scattering =
    (await read('sigma_s')) ?? (given ? grey(0) : product(extinction, (await read('albedo')) ?? grey(0.75)));
  if (Math.max(...scattering) > 0) build.warn(medium, 'only absorbs: scattering is not supported');
  const absorption = clampColor(scale(given ?? subtract(extinction, scattering), medium.number('scale', 1)));
  // These shape only the scattering.
  medium.nested('phase');
  medium.find('g');
  build.warnOfUnread(medium);
  return { ...material, ...attenuationOf(absorption) };
}

/** Adds a shape's emitter and medium to a material. */
export async function completeMaterial(build: Build, shape: Plugin, look: Look): Promise<Material> {
  let { material } = look;
  for (const { name, plugin } of shape.nested('medium')) {
    material = await withMedium(build, material, plugin, name === 'interior');
  }
  const emitter = shape.nested('emitter').at(-1);
  return emitter ? withEmission(build, look, material, emitter.plugin) : material;
}
