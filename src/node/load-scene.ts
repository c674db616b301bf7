import type { Platform } from '../formats/create-context.ts';
import { loadEnvironmentFile, loadSceneFile } from '../formats/load.ts';
import type { SourceFile } from '../formats/load-context.ts';
import { OptionError } from '../scene/errors.ts';
import type { Texture } from '../scene/material.ts';
import type { Environment, Scene } from '../scene/scene.ts';
import { nodeFileSystem } from './file-system.ts';

export interface LoadOptions {
  /** Nothing outside this folder is read, the named file included, even through symbolic links. */
  root?: string;
  /** Aborting rejects the load with the signal's reason. */
  signal?: AbortSignal;
  /** Called once for each warning as it arises. The scene's `warnings` hold them too. */
  onWarning?: (message: string) => void;
}

const DEMO_PREFIX = 'demo:';

async function decodeImage(file: SourceFile, srgb: boolean): Promise<Texture> {
  const [images, { nodeCodecs }] = await Promise.all([
    import('../formats/images/decode.ts'),
    import('./images-codecs.ts'),
  ]);
  return images.decodeImage(file, srgb, nodeCodecs);
}

async function nodePlatform(root?: string): Promise<Platform> {
  return { files: await nodeFileSystem(root), decodeImage };
}

/** A misspelled `root` must not pass for no confinement. */
function checkCall(path: unknown, options: object, known: (keyof LoadOptions)[]): void {
  if (typeof path !== 'string' || path === '')
    throw new OptionError('the path to load must be a string, and not empty');
  const unknown = Object.keys(options).find((key) => !known.includes(key as keyof LoadOptions));
  if (unknown) throw new OptionError(`there is no option "${unknown}"; the options are ${known.join(', ')}`);
}

/**
 * Loads a glTF, GLB, pbrt, Mitsuba, OBJ or PLY file with all that it refers to, or builds `demo:NAME`.
 * A missing texture or an unsupported feature is a warning. The network is never used.
 *
 * @throws InputError if the file is absent, damaged or past the limits; OptionError for an unknown demo.
 * @example
 * const scene = await loadScene('uploads/room/scene.gltf', { root: 'uploads/room' });
 * for (const warning of scene.warnings) console.warn(warning);
 */
export async function loadScene(source: string, options: LoadOptions = {}): Promise<Scene> {
  checkCall(source, options, ['root', 'signal', 'onWarning']);
  const { root, signal, onWarning } = options;
  signal?.throwIfAborted();
  if (!source.startsWith(DEMO_PREFIX)) return loadSceneFile(source, await nodePlatform(root), { signal, onWarning });
  const { createDemo } = await import('../demos/index.ts');
  return createDemo(source.slice(DEMO_PREFIX.length));
}

/**
 * Loads a latitude-longitude image as a sky, with +Y up.
 *
 * @throws InputError if the file is absent, damaged or past the limits.
 * @example
 * const result = await render(scene, { environment: await loadEnvironment('studio.hdr') });
 */
export async function loadEnvironment(
  path: string,
  options: Omit<LoadOptions, 'onWarning'> = {},
): Promise<Environment> {
  checkCall(path, options, ['root', 'signal']);
  return loadEnvironmentFile(path, await nodePlatform(options.root), options.signal);
}
