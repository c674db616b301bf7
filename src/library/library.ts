// The part of the library that depends on the platform, written once over two hooks.
import type { Document } from '@gltf-transform/core';
import type { Image } from '../film/image.ts';
import { type ContextOptions, createContext, type Platform } from '../formats/create-context.ts';
import type { FileSystem } from '../formats/file-system.ts';
import type { PlatformCodecs } from '../formats/images/codecs.ts';
import { encodeImage, type ImageFormat, outputFormat, type WriteImageOptions } from '../formats/images/encode.ts';
import { loadEnvironmentFile, loadSceneFile } from '../formats/load.ts';
import { OptionError } from '../scene/errors.ts';
import type { Environment, Scene } from '../scene/scene.ts';
import { validateScene } from '../scene/validate.ts';
import { memoryFileSystem } from './memory-files.ts';
import { openFiles, openScene } from './open.ts';
import type { FileSource } from './sources.ts';

/** A glTF Transform `Document`. Its own type would make every user of this package need the ES2025 typings. */
export interface GltfDocument {
  getRoot(): unknown;
}

/** A path or a `file:` URL (in Node), `demo:NAME`, files in memory, or a glTF Transform document. */
export type SceneSource = string | FileSource | GltfDocument;

export interface LoadOptions {
  /** With a path: nothing outside this folder is read, the named file included, even through symbolic links. */
  root?: string;
  /** With bytes: their file name. With several files: the one to load; by default the likeliest. */
  name?: string;
  /** Aborting rejects the load with the signal's reason. */
  signal?: AbortSignal;
  /** Called once for each warning as it arises. The scene's `warnings` hold them too. */
  onWarning?: (message: string) => void;
}

export interface Library {
  /**
   * Loads a glTF, GLB, pbrt, Mitsuba, OBJ or PLY file with all that it refers to, or builds `demo:NAME`.
   * Of a zip archive it loads the likeliest scene, or the one that a path such as `model.zip/low/chair.obj` names.
   * A missing texture or an unsupported feature is a warning. The network is never used.
   *
   * @throws InputError if the file is absent, damaged or past the limits; OptionError for an unknown demo.
   * @example
   * const scene = await loadScene('uploads/room/scene.gltf', { root: 'uploads/room' });
   * const fetched = await loadScene(await response.arrayBuffer(), { name: 'room.glb' });
   */
  loadScene: (source: SceneSource, options?: LoadOptions) => Promise<Scene>;
  /**
   * Loads a latitude-longitude image as a sky, with +Y up.
   *
   * @throws InputError if the file is absent, damaged or past the limits.
   * @example
   * const result = await render(scene, { environment: await loadEnvironment('studio.hdr') });
   */
  loadEnvironment: (source: string | FileSource, options?: Omit<LoadOptions, 'onWarning'>) => Promise<Environment>;
  /**
   * Gives the bytes of an image file.
   *
   * @example
   * const png = await encodeImage(image, 'png', { exposure });
   */
  encodeImage: (image: Image, format: ImageFormat, options?: WriteImageOptions) => Promise<Uint8Array<ArrayBuffer>>;
}

interface Host {
  codecs(): Promise<PlatformCodecs>;
  disk?(root?: string): Promise<FileSystem>;
}

const DEMO_PREFIX = 'demo:';

const isDocument = (source: unknown): source is GltfDocument => typeof Object(source).getRoot === 'function';

/** A misspelled `root` must not pass for no confinement. */
function checkCall(source: unknown, options: LoadOptions, known: (keyof LoadOptions)[]): void {
  if (source === '') throw new OptionError('the path to load must not be empty');
  const unknown = Object.keys(options).find((key) => !known.includes(key as keyof LoadOptions));
  if (unknown) throw new OptionError(`there is no option "${unknown}"; the options are ${known.join(', ')}`);
  options.signal?.throwIfAborted();
}

async function loadDocument(document: Document, name: string, platform: Platform, options: ContextOptions) {
  const { documentToScene } = await import('../formats/gltf/convert/scene.ts');
  const context = createContext(platform, options);
  const scene = await documentToScene(document, name, context);
  validateScene(scene, name);
  return { ...scene, warnings: [...context.warnings] };
}

export function createLibrary({ codecs, disk }: Host): Library {
  const platformOver = (files: FileSystem): Platform => ({
    files,
    decodeImage: async (file, srgb) =>
      (await import('../formats/images/decode.ts')).decodeImage(file, srgb, await codecs()),
  });

  return {
    async loadScene(source, options = {}) {
      checkCall(source, options, ['root', 'name', 'signal', 'onWarning']);
      const { name = 'document', signal, onWarning } = options;
      if (typeof source === 'string' && source.startsWith(DEMO_PREFIX)) {
        return (await import('../demos/index.ts')).createDemo(source.slice(DEMO_PREFIX.length));
      }
      if (!isDocument(source)) {
        const { path, files, warnings } = await openScene(source, options, disk);
        return loadSceneFile(path, platformOver(files), { signal, onWarning, warnings });
      }
      return loadDocument(source as Document, name, platformOver(memoryFileSystem(new Map())), { signal, onWarning });
    },
    async loadEnvironment(source, options = {}) {
      checkCall(source, options, ['root', 'name', 'signal']);
      const { path, files } = await openFiles(source, options, disk);
      return loadEnvironmentFile(path, platformOver(files), options.signal);
    },
    async encodeImage(image, format, options = {}) {
      return new Uint8Array(await encodeImage(image, outputFormat(`image.${format}`), options, await codecs()));
    },
  };
}
