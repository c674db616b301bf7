// Finds the scene's own file in what a caller hands over.
import { baseName, type FileSystem } from '../formats/file-system.ts';
import { InputError, OptionError } from '../scene/errors.ts';
import { type FileContent, memoryFileSystem } from './memory-files.ts';
import { type FileSource, listFiles, sceneCandidates } from './sources.ts';

export interface Opened {
  path: string;
  files: FileSystem;
  warnings: string[];
}

interface OpenOptions {
  root?: string;
  name?: string;
  signal?: AbortSignal;
}

type Disk = (root?: string) => Promise<FileSystem>;

/** How many other scenes of an archive a warning names. */
const MAX_NAMED = 5;

/** The path that a `file:` URL stands for. Other text is a path already. */
function pathOf(text: string): string {
  if (!/^file:\//i.test(text)) return text;
  try {
    const { host, pathname } = new URL(text);
    // Windows's drive letter follows the slash.
    if (!host && !/%2f/i.test(pathname)) return decodeURIComponent(pathname).replace(/^\/(?=[a-z]:\/)/i, '');
  } catch {
    // Refused below.
  }
  throw new InputError(text, 'this URL names no file of this machine');
}

/** A path, or files in memory, as a file system and the file to begin with. */
export async function openFiles(given: string | FileSource, { root, name }: OpenOptions, disk?: Disk): Promise<Opened> {
  const source = given instanceof URL ? given.href : given;
  if (typeof source !== 'string') {
    const files = await listFiles(source, name);
    return { path: name ?? sceneCandidates([...files.keys()])[0], files: memoryFileSystem(files), warnings: [] };
  }
  if (!disk) throw new OptionError(`a browser can't open the path ${source}; fetch the file and pass its bytes`);
  return { path: pathOf(source), files: await disk(root && pathOf(root)), warnings: [] };
}

/** For a path that names an archive or leads into one, as a.zip/b.obj does: the archive, and the rest of the path. */
export async function splitArchivePath(path: string, files: FileSystem): Promise<[string, string] | undefined> {
  for (const { index } of path.matchAll(/\.zip(?=\/|$)/gi)) {
    const end = index + '.zip'.length;
    const entry = await files.find(path.slice(0, end));
    if (entry.kind === 'file') return [entry.path, path.slice(end)];
  }
  return undefined;
}

/** Bytes that come with no name can only be known by their beginning. */
function isUnnamedZip(source: unknown, name: string | undefined): boolean {
  const bytes = source instanceof ArrayBuffer ? new Uint8Array(source) : source;
  return (
    name === undefined && bytes instanceof Uint8Array && String.fromCharCode(...bytes.subarray(0, 4)) === 'PK\x03\x04'
  );
}

async function readArchive(path: string, files: FileSystem, signal?: AbortSignal) {
  const { openArchive } = await import('./archive.ts');
  return openArchive({ path, bytes: await files.read(path) }, signal);
}

/** As `openFiles`, but goes on into an archive. Nothing outside that can then be read. */
export async function openScene(source: string | FileSource, options: OpenOptions, disk?: Disk): Promise<Opened> {
  const name = isUnnamedZip(source, options.name) ? 'bytes.zip' : options.name;
  const opened = await openFiles(source, { ...options, name }, disk);
  const [outer, inner] = (await splitArchivePath(opened.path, opened.files)) ?? [];
  if (outer === undefined) return opened;
  const { files, scenes, warnings, name: top } = await readArchive(outer, opened.files, options.signal);
  if (inner) return { path: top + inner, files, warnings };
  const [path, ...others] = scenes;
  if (others.length === 0) return { path, files, warnings };
  const more = others.length > MAX_NAMED ? ` and ${others.length - MAX_NAMED} more` : '';
  const named = others.slice(0, MAX_NAMED).join(', ') + more;
  return {
    path,
    files,
    warnings: [...warnings, `Of the archive's scenes, ${path} is used. Name another to load that: ${named}.`],
  };
}

/** The names that `loadScene` may be given for these files, likeliest first, with those inside archives. */
export async function listScenes(contents: Map<string, FileContent>): Promise<string[]> {
  const candidates = sceneCandidates([...contents.keys()]);
  const [first, ...others] = candidates;
  if (!/\.zip$/i.test(first)) return candidates;
  const { scenes } = await readArchive(first, memoryFileSystem(contents));
  return [...scenes.map((path) => first + path.slice(baseName(first).length)), ...others];
}
