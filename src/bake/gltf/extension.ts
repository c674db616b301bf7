// `MOZ_lightmap` for glTF Transform. What a bake adds to it lies in its `extras`, so that one registered extension
// carries all of a bake, and a tool without it drops all of it and leaves no stale index.
import {
  type Accessor,
  Extension,
  ExtensionProperty,
  type GLTF,
  type IProperty,
  type Nullable,
  PropertyType,
  type ReaderContext,
  type Texture,
  TextureChannel,
  TextureInfo,
  type WriterContext,
} from '@gltf-transform/core';
import { packExtras } from '../../formats/gltf/extras.ts';
import type { ProbeLayout, StoredLightmap, StoredProbes } from './stored.ts';

export const MOZ_LIGHTMAP = 'MOZ_lightmap';

const RGB = TextureChannel.R | TextureChannel.G | TextureChannel.B;

/** The maps of one atlas, which share their UVs and their sampler. */
export interface LightmapMaps {
  texture: Texture;
  intensity: number;
  dimTexture?: Texture | null;
  dimIntensity?: number;
  directionTexture?: Texture | null;
}

type Fields = IProperty & { [K in keyof LightmapMaps]-?: NonNullable<LightmapMaps[K]> } & { textureInfo: TextureInfo };

/** A material's lightmap: its irradiance is the sRGB texture times the intensity. */
export class LightmapProperty extends ExtensionProperty<Fields> {
  static override EXTENSION_NAME = MOZ_LIGHTMAP;
  declare extensionName: typeof MOZ_LIGHTMAP;
  declare propertyType: 'Lightmap';
  declare parentTypes: [PropertyType.MATERIAL];

  protected init(): void {
    this.extensionName = MOZ_LIGHTMAP;
    this.propertyType = 'Lightmap';
    this.parentTypes = [PropertyType.MATERIAL];
  }

  protected override getDefaults(): Nullable<Fields> {
    return {
      ...(super.getDefaults() as IProperty),
      ...{ intensity: 1, texture: null, dimIntensity: 0, dimTexture: null, directionTexture: null },
      textureInfo: new TextureInfo(this.graph, 'textureInfo'),
    };
  }

  get intensity(): number {
    return this.get('intensity');
  }

  get texture(): Texture | null {
    return this.getRef('texture');
  }

  get textureInfo(): TextureInfo {
    return this.getRef('textureInfo') as TextureInfo;
  }

  get details(): Omit<LightmapMaps, 'texture' | 'intensity'> {
    const [dimTexture, directionTexture] = [this.getRef('dimTexture'), this.getRef('directionTexture')];
    return { dimTexture, dimIntensity: this.get('dimIntensity'), directionTexture };
  }

  setLight(texture: Texture, intensity: number): this {
    return this.set('intensity', intensity).setRef('texture', texture, { channels: RGB, isColor: true });
  }

  setDetails({ dimTexture = null, dimIntensity = 0, directionTexture = null }: this['details']): this {
    return this.set('dimIntensity', dimIntensity)
      .setRef('dimTexture', dimTexture, { channels: RGB, isColor: true })
      .setRef('directionTexture', directionTexture, { channels: RGB });
  }
}

const ARRAYS = ['harmonics', 'walls', 'texels'] as const;
type ProbeArrays = Record<(typeof ARRAYS)[number], Accessor>;
type ProbeFields = IProperty & ProbeArrays & { layout: string };

/** A document's probes. They are accessors and not images, which a tool would recompress as if they were colours. */
export class ProbesProperty extends ExtensionProperty<ProbeFields> {
  static override EXTENSION_NAME = MOZ_LIGHTMAP;
  declare extensionName: typeof MOZ_LIGHTMAP;
  declare propertyType: 'Probes';
  declare parentTypes: [PropertyType.ROOT];

  protected init(): void {
    this.extensionName = MOZ_LIGHTMAP;
    this.propertyType = 'Probes';
    this.parentTypes = [PropertyType.ROOT];
  }

  protected override getDefaults(): Nullable<ProbeFields> {
    return { ...(super.getDefaults() as IProperty), layout: '{}', harmonics: null, walls: null, texels: null };
  }

  setProbes(layout: ProbeLayout, arrays: Partial<ProbeArrays>): this {
    for (const name of ARRAYS) this.setRef(name, arrays[name] ?? null);
    return this.set('layout', JSON.stringify(layout));
  }

  store(indexOf: (accessor: Accessor) => number | undefined): StoredProbes {
    const indices = ARRAYS.map((name) => [
      name,
      this.getRef(name) ? indexOf(this.getRef(name) as Accessor) : undefined,
    ]);
    return { ...JSON.parse(this.get('layout')), ...Object.fromEntries(indices) };
  }
}

/** Lets glTF Transform read and write `MOZ_lightmap`. */
export class MOZLightmap extends Extension {
  static override readonly EXTENSION_NAME = MOZ_LIGHTMAP;
  override readonly extensionName = MOZ_LIGHTMAP;
  /** The extensions for WebP and KTX2 complete the textures that exist when they write, so these must exist by then. */
  override readonly prewriteTypes = [PropertyType.MESH];

  createLightmap(): LightmapProperty {
    return new LightmapProperty(this.document.getGraph());
  }

  createProbes(): ProbesProperty {
    return new ProbesProperty(this.document.getGraph());
  }

  read(context: ReaderContext): this {
    const { materials = [], textures = [], extensions } = context.jsonDoc.json;
    const textureAt = (index = -1): Texture | undefined => context.textures[textures[index]?.source ?? -1];
    for (const [index, material] of materials.entries()) {
      const entry = material.extensions?.[MOZ_LIGHTMAP] as StoredLightmap | undefined;
      const texture = textureAt(entry?.index);
      if (!entry || !texture) continue;
      const { dim, direction } = entry.extras?.lightweave ?? {};
      const lightmap = this.createLightmap()
        .setLight(texture, entry.intensity ?? 1)
        .setDetails({
          dimTexture: textureAt(dim?.index),
          dimIntensity: dim?.intensity,
          directionTexture: textureAt(direction?.index),
        });
      context.setTextureInfo(lightmap.textureInfo, { texCoord: 1, ...entry, extras: undefined } as GLTF.ITextureInfo);
      context.materials[index].setExtension(MOZ_LIGHTMAP, lightmap);
    }
    const stored: StoredProbes | undefined = Object(extensions?.[MOZ_LIGHTMAP]).extras?.lightweave?.probes;
    if (stored) {
      const arrays = Object.fromEntries(ARRAYS.map((name) => [name, context.accessors[stored[name] ?? -1]]));
      this.document.getRoot().setExtension(MOZ_LIGHTMAP, this.createProbes().setProbes(stored, arrays));
    }
    return this;
  }

  override prewrite(context: WriterContext): this {
    for (const material of this.document.getRoot().listMaterials()) {
      const lightmap = material.getExtension<LightmapProperty>(MOZ_LIGHTMAP);
      const entry = context.jsonDoc.json.materials?.[context.materialIndexMap.get(material) ?? -1];
      if (!lightmap?.texture || !entry) continue;
      const { textureInfo, intensity, details } = lightmap;
      const define = (texture: Texture): GLTF.ITextureInfo => context.createTextureInfoDef(texture, textureInfo);
      // glTF Transform leaves out a set of 0, which this extension takes for 1.
      const stored = { ...define(lightmap.texture), texCoord: textureInfo.getTexCoord(), intensity };
      const dim = details.dimTexture && { index: define(details.dimTexture).index, intensity: details.dimIntensity };
      const direction = details.directionTexture && { index: define(details.directionTexture).index };
      if (dim || direction) stored.extras = packExtras({ ...(dim && { dim }), ...(direction && { direction }) });
      entry.extensions = { ...entry.extensions, [MOZ_LIGHTMAP]: stored };
    }
    return this;
  }

  write({ jsonDoc: { json }, accessorIndexMap }: WriterContext): this {
    const property = this.document.getRoot().getExtension<ProbesProperty>(MOZ_LIGHTMAP);
    const probes = property?.store((accessor) => accessorIndexMap.get(accessor));
    if (probes) json.extensions = { ...json.extensions, [MOZ_LIGHTMAP]: { extras: packExtras({ probes }) } };
    return this;
  }
}
