// The bakers that read and write glTF, written once over the platform's two hooks. Their code loads on first use.
import type { Document } from '@gltf-transform/core';
import { createContext, type Platform } from '../formats/create-context.ts';
import type { FileSystem } from '../formats/file-system.ts';
import type { PlatformCodecs } from '../formats/images/codecs.ts';
import type { GltfDocument, LoadOptions } from '../library/library.ts';
import { memoryFileSystem } from '../library/memory-files.ts';
import { type Opened, openScene } from '../library/open.ts';
import type { FileSource } from '../library/sources.ts';
import { OptionError } from '../scene/errors.ts';
import type { Scene } from '../scene/scene.ts';
import type { BakeExecutor } from './baker.ts';
import { checkGltfBakeOptions, type GltfBakeOptions } from './gltf/options.ts';
import type { BakedGlb, BakeResult } from './result.ts';

export interface BakeTransformOptions extends Omit<GltfBakeOptions, 'compress'> {
  /** Gets the lightmaps in full precision. */
  onBaked?: (result: BakeResult) => void;
}

export interface GltfBakers {
  /**
   * Bakes what `loadScene` takes, or a scene, into a GLB. A glTF file keeps all else that it has.
   *
   * @example
   * const { bytes } = await bakeGlb('room.glb', { size: 2048 });
   */
  bakeGlb: (source: string | FileSource | Scene, options?: GltfBakeOptions & LoadOptions) => Promise<BakedGlb>;
  /**
   * A glTF Transform transform. Warnings go to the document's logger.
   *
   * @example
   * io.registerExtensions([await lightmapExtension()]);
   * await document.transform(bakeTransform({ size: 2048 }));
   */
  bakeTransform: (options?: BakeTransformOptions) => (document: GltfDocument) => Promise<void>;
}

interface Host {
  codecs(): Promise<PlatformCodecs>;
  disk?(root?: string): Promise<FileSystem>;
  executorFor?: BakeExecutor;
}

/** The `Extension` class that glTF Transform needs to read and write a bake: `MOZ_lightmap`, with its probes. */
// biome-ignore lint/suspicious/noExplicitAny: glTF Transform's types are kept out of the public ones.
export const lightmapExtension = async (): Promise<any> => (await import('./gltf/extension.ts')).MOZLightmap;

const isScene = (source: unknown): source is Scene => Array.isArray(Object(source).instances);

export function createGltfBakers({ codecs, disk, executorFor }: Host): GltfBakers {
  const platformOver = (files: FileSystem = memoryFileSystem(new Map())): Platform => ({
    files,
    decodeImage: async (file, srgb) =>
      (await import('../formats/images/decode.ts')).decodeImage(file, srgb, await codecs()),
  });

  async function open(source: string | FileSource | Scene, options: LoadOptions): Promise<[string | Scene, Opened?]> {
    if (isScene(source)) return [source];
    if (typeof source === 'string' && source.startsWith('demo:'))
      return [await (await import('../demos/index.ts')).createDemo(source.slice('demo:'.length))];
    const opened = await openScene(source, options, disk);
    return [opened.path, opened];
  }

  return {
    async bakeGlb(source, { root, name, onWarning, ...options } = {}) {
      checkGltfBakeOptions(options, String, ['root', 'name', 'onWarning']);
      const [main, opened] = await open(source, { root, name, signal: options.signal });
      const { bakeFile } = await import('./gltf/bake-file.ts');
      return bakeFile(main, options, {
        platform: platformOver(opened?.files),
        warnings: opened?.warnings,
        codecs: await codecs(),
        onWarning,
        executorFor,
      });
    },
    bakeTransform({ onBaked, ...options } = {}) {
      checkGltfBakeOptions(options, String, ['onBaked']);
      if ((options as GltfBakeOptions).compress !== undefined)
        throw new OptionError(
          "a transform writes no file to compress; follow it with glTF Transform's meshopt or draco",
        );
      return async function bake(given) {
        const document = given as Document;
        const logger = document.getLogger();
        const context = createContext(platformOver(), {
          signal: options.signal,
          onWarning: (text) => logger.warn(text),
        });
        const { bakeDocument } = await import('./gltf/bake-document.ts');
        const result = await bakeDocument(document, options, { name: 'document', context, codecs: await codecs() });
        for (const notice of result.notices) logger.info(notice);
        onBaked?.(result);
      };
    },
  };
}
