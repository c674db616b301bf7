import { pause } from '../pace.ts';
import { InputError } from '../scene/errors.ts';
import type { Environment, Scene } from '../scene/scene.ts';
import { validateScene } from '../scene/validate.ts';
import { type ContextOptions, createContext, type Platform, WHY_UNREAD } from './create-context.ts';
import { detectFormat, type SceneFormat } from './detect.ts';
import type { FileSystem } from './file-system.ts';
import { gunzipIfNeeded } from './gzip.ts';
import type { LoadContext, SourceFile } from './load-context.ts';

type Loader = (file: SourceFile, context: LoadContext) => Promise<Scene>;

const LOADERS: Record<SceneFormat, () => Promise<Loader>> = {
  gltf: async () => (await import('./gltf/load.ts')).loadGltf,
  pbrt: async () => (await import('./pbrt/load.ts')).loadPbrt,
  mitsuba: async () => (await import('./mitsuba/load.ts')).loadMitsuba,
  obj: async () => (await import('./obj/load.ts')).loadObj,
  ply: async () => (await import('./ply/load.ts')).loadPly,
};

/** Reads a file that the user named, as spelled. Its absence is an error, where a reference's is a warning. */
async function readNamedFile(path: string, files: FileSystem, signal?: AbortSignal): Promise<SourceFile> {
  signal?.throwIfAborted();
  if (/^[a-z][a-z0-9+.-]+:\/\//i.test(path)) throw new InputError(path, WHY_UNREAD.remote);
  const entry = await files.find(path);
  if (entry.kind !== 'file') throw new InputError(path, WHY_UNREAD[entry.kind]);
  return gunzipIfNeeded({ path: entry.path, bytes: await files.read(entry.path) }, signal);
}

/** Loads a scene in any known format from the platform's files. */
export async function loadSceneFile(path: string, platform: Platform, options: ContextOptions = {}): Promise<Scene> {
  const file = await readNamedFile(path, platform.files, options.signal);
  const load = await LOADERS[detectFormat(file)]();
  // Also aborted at the end, so that a failed load leaves no queued reads behind.
  const loading = new AbortController();
  const abort = (): void => loading.abort(options.signal?.reason);
  options.signal?.throwIfAborted();
  options.signal?.addEventListener('abort', abort);
  try {
    const context = createContext(platform, { ...options, signal: loading.signal });
    const scene = await load(file, context);
    await pause(loading.signal);
    validateScene(scene, file.path);
    for (const warning of scene.warnings) context.warn(warning);
    return { ...scene, warnings: [...context.warnings] };
  } catch (error) {
    loading.signal.throwIfAborted();
    if (!(error instanceof RangeError)) throw error;
    // The engine's own limits: memory, the length of an array, the depth of the stack.
    throw Object.assign(new InputError(file.path, `too large or damaged (${error.message})`), { cause: error });
  } finally {
    options.signal?.removeEventListener('abort', abort);
    loading.abort();
  }
}

/** Loads a latitude-longitude image as a sky. */
export async function loadEnvironmentFile(
  path: string,
  platform: Platform,
  signal?: AbortSignal,
): Promise<Environment> {
  const map = await platform.decodeImage(await readNamedFile(path, platform.files, signal), true);
  signal?.throwIfAborted();
  return { radiance: [1, 1, 1], map };
}
