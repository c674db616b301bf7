import {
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

export const MOZ_LIGHTMAP = 'MOZ_lightmap';

interface Fields extends IProperty {
  intensity: number;
  texture: Texture;
  textureInfo: TextureInfo;
}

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
      intensity: 1,
      texture: null,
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

  setLight(texture: Texture, intensity: number): this {
    const channels = TextureChannel.R | TextureChannel.G | TextureChannel.B;
    return this.set('intensity', intensity).setRef('texture', texture, { channels, isColor: true });
  }
}

/** Lets glTF Transform read and write `MOZ_lightmap`. */
export class MOZLightmap extends Extension {
  static override readonly EXTENSION_NAME = MOZ_LIGHTMAP;
  override readonly extensionName = MOZ_LIGHTMAP;

  createLightmap(): LightmapProperty {
    return new LightmapProperty(this.document.getGraph());
  }

  read(context: ReaderContext): this {
    const { materials = [], textures = [] } = context.jsonDoc.json;
    for (const [index, { extensions }] of materials.entries()) {
      const entry = extensions?.[MOZ_LIGHTMAP] as (GLTF.ITextureInfo & { intensity?: number }) | undefined;
      const texture = entry && context.textures[textures[entry.index]?.source ?? -1];
      if (!entry || !texture) continue;
      const lightmap = this.createLightmap().setLight(texture, entry.intensity ?? 1);
      context.setTextureInfo(lightmap.textureInfo, { texCoord: 1, ...entry });
      context.materials[index].setExtension(MOZ_LIGHTMAP, lightmap);
    }
    return this;
  }

  write(context: WriterContext): this {
    for (const material of this.document.getRoot().listMaterials()) {
      const lightmap = material.getExtension<LightmapProperty>(MOZ_LIGHTMAP);
      const entry = context.jsonDoc.json.materials?.[context.materialIndexMap.get(material) ?? -1];
      if (!lightmap?.texture || !entry) continue;
      const info = context.createTextureInfoDef(lightmap.texture, lightmap.textureInfo);
      entry.extensions = { ...entry.extensions, [MOZ_LIGHTMAP]: { ...info, intensity: lightmap.intensity } };
    }
    return this;
  }
}
