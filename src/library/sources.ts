// Turns the ways of handing over files into one map from paths to contents.
import { InputError, OptionError } from '../scene/errors.ts';
import type { FileContent } from './memory-files.ts';

/** A `File`. One from a folder picker keeps its path. */
export type NamedFile = FileContent & { name: string; webkitRelativePath?: string };

/** The `dataTransfer` of a drop event, which may hold folders. */
export interface Drop {
  items: ArrayLike<{ webkitGetAsEntry(): unknown; getAsFile(): unknown }>;
}

/** One file, a list of files, contents by path, a drop, or in Node a `file:` URL. */
export type FileSource = FileContent | Iterable<NamedFile> | Map<string, FileContent> | Drop | URL;

/** In order of preference: a PLY or an OBJ beside one of the others is most likely a part of it. */
const SCENE_NAMES = ['gltf|glb', 'pbrt', 'xml', 'obj', 'ply'].map((ends) => new RegExp(`\\.(${ends})(\\.gz)?$`, 'i'));

const isContent = (value: unknown): value is FileContent =>
  value instanceof Uint8Array || value instanceof ArrayBuffer || typeof Object(value).arrayBuffer === 'function';

async function addEntry(entry: FileSystemEntry, files: Map<string, FileContent>): Promise<void> {
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    files.set(entry.fullPath.replace(/^\//, ''), file);
    return;
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (batch.length === 0) return;
    await Promise.all(batch.map((child) => addEntry(child, files)));
  }
}

async function listDrop({ items }: Drop): Promise<Map<string, FileContent>> {
  const files = new Map<string, FileContent>();
  // A drop's items are gone once its event ends, so all are taken before the first wait.
  const walks = Array.from(items, (item) => {
    const [entry, file] = [item.webkitGetAsEntry() as FileSystemEntry | null, item.getAsFile() as File | null];
    return entry ? addEntry(entry, files) : file && files.set(file.name, file);
  });
  await Promise.all(walks);
  return files;
}

/** @param name Names a file that is given alone. */
export async function listFiles(source: FileSource, name?: string): Promise<Map<string, FileContent>> {
  if (isContent(source)) return new Map([[name ?? (source as Partial<NamedFile>).name ?? 'bytes', source]]);
  if ('items' in Object(source)) return listDrop(source as Drop);
  if (typeof source === 'object' && Symbol.iterator in Object(source)) {
    const named = (file: NamedFile): [string, FileContent] => [file?.webkitRelativePath || file?.name, file];
    const entries = source instanceof Map ? [...source] : Array.from(source as Iterable<NamedFile>, named);
    if (entries.every(([path, content]) => typeof path === 'string' && isContent(content))) return new Map(entries);
  }
  throw new OptionError('what to load must be a path, bytes, files, a Map of paths to bytes, or a glTF document');
}

/** The place of a file's format among the preferred ones, or -1. */
export const formatRank = (path: string): number => SCENE_NAMES.findIndex((pattern) => pattern.test(path));

/** What macOS and other tools leave beside the real files. */
export const isHidden = (path: string): boolean => /(^|\/)(\.[^./]|__MACOSX\/)/.test(path);

/** Orders files that may be the scene: nearest to the top, then by format, then one that is called "scene". */
export function sceneRank(a: string, b: string): number {
  const depth = (path: string): number => path.split('/').length;
  const isCalledScene = (path: string): number => Number(/(^|\/)scene\.[^/]*$/i.test(path));
  return depth(a) - depth(b) || formatRank(a) - formatRank(b) || isCalledScene(b) - isCalledScene(a);
}

/** The files that may be the scene, likeliest first. Archives come last. */
export function sceneCandidates(paths: string[]): string[] {
  if (paths.length === 1) return paths;
  const shown = paths.filter((path) => !isHidden(path)).sort();
  const scenes = shown.filter((path) => formatRank(path) >= 0).sort(sceneRank);
  const candidates = [...scenes, ...shown.filter((path) => /\.zip$/i.test(path))];
  if (candidates.length === 0) {
    throw new InputError(`${paths.length} files`, 'none is a glTF, GLB, pbrt, Mitsuba, OBJ or PLY scene');
  }
  return candidates;
}
