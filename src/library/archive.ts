// A zip archive as a folder of scenes. Its files are expanded in memory, when they are read.

import { checkFileSize } from '../formats/file-size.ts';
import { baseName, type FileSystem } from '../formats/file-system.ts';
import type { SourceFile } from '../formats/load-context.ts';
import { listZip } from '../formats/zip/directory.ts';
import { expandEntry } from '../formats/zip/expand.ts';
import { InputError } from '../scene/errors.ts';
import { LIMITS } from '../scene/limits.ts';
import { type FileContent, memoryFileSystem, normalize } from './memory-files.ts';
import { formatRank, isHidden, sceneRank } from './sources.ts';

export interface Archive {
  /** Every path begins with `name`. An archive within it is a folder. */
  files: FileSystem;
  name: string;
  /** The files that may be the scene, likeliest first. */
  scenes: string[];
  warnings: string[];
}

/** XML may be anything, and most pbrt files are parts of another. A scene in these formats has this in it. */
const MARKS: [name: RegExp, mark: RegExp][] = [
  [/\.xml$/i, /<scene[\s>]/],
  [/\.pbrt$/i, /\bWorldBegin\b/],
];
/** No more is expanded just to look for those marks. */
const MAX_SEARCHED_BYTES = 64 * 1024 ** 2;
const UNREADABLE_MODEL = /\.(fbx|blend|dae|3ds|max|stl|usd[acz]?|c4d|skp|3mf|rar|7z)$/i;

type Contents = Map<string, FileContent & { size: number }>;

/** The limits hold for an archive together with those inside it. */
async function listContents(top: SourceFile, problems: InputError[], signal?: AbortSignal): Promise<Contents> {
  const contents: Contents = new Map();
  let [count, bytes] = [0, 0];
  const waiting = [{ ...top, folder: baseName(top.path), depth: 1 }];
  for (const { folder, depth, ...file } of waiting) {
    const attempt = async <T>(step: () => T | Promise<T>): Promise<T | undefined> => {
      try {
        return await step();
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        problems.push(error);
        return undefined;
      }
    };
    const entries = (await attempt(() => listZip(file))) ?? [];
    count += entries.length;
    bytes += entries.reduce((sum, { size }) => sum + size, 0);
    if (count > LIMITS.archiveFiles) {
      throw new InputError(top.path, `it holds more than the limit of ${LIMITS.archiveFiles} files for an archive`);
    }
    if (bytes > LIMITS.archiveBytes) throw new InputError(top.path, 'it expands past the limit of 4 GB for an archive');
    for (const entry of entries) {
      const inner = normalize(entry.name);
      if (inner === '' || entry.name.length > LIMITS.archivePath || isHidden(inner)) continue;
      const path = `${folder}/${inner}`;
      const expand = () => expandEntry(entry, path, signal);
      if (!/\.zip$/i.test(path)) {
        contents.set(path, { size: entry.size, arrayBuffer: async () => (await expand()).buffer });
        continue;
      }
      await attempt(async () => {
        if (depth === LIMITS.archiveDepth)
          throw new InputError(path, `it is past the limit of ${depth} nested archives`);
        checkFileSize(path, entry.size);
        waiting.push({ path, bytes: await expand(), folder: path, depth: depth + 1 });
      });
    }
  }
  return contents;
}

/** The best format comes first, however deep it lies: sites put a folder for each beside the original. */
async function findScenes(contents: Contents, files: FileSystem): Promise<string[]> {
  const sizeOf = (path: string): number => contents.get(path)?.size ?? 0;
  const named = [...contents.keys()].filter((path) => formatRank(path) >= 0).sort();
  named.sort((a, b) => formatRank(a) - formatRank(b) || sceneRank(a, b) || sizeOf(b) - sizeOf(a));
  const scenes: string[] = [];
  let searched = 0;
  for (const path of named) {
    const mark = MARKS.find(([name]) => name.test(path))?.[1];
    if (mark && searched + sizeOf(path) <= MAX_SEARCHED_BYTES) {
      searched += sizeOf(path);
      // If it can't be read, the loader says why.
      const bytes = await files.read(path).catch(() => undefined);
      if (bytes && !mark.test(new TextDecoder().decode(bytes))) continue;
    }
    scenes.push(path);
  }
  // Beside a pbrt or Mitsuba scene, meshes are its parts.
  const isWhole = (path: string): boolean => !/\.(obj|ply)(\.gz)?$/i.test(path);
  return scenes.some((path) => /\.(pbrt|xml)(\.gz)?$/i.test(path)) ? scenes.filter(isWhole) : scenes;
}

/** @throws InputError if it is damaged, past the limits or holds no scene. */
export async function openArchive(file: SourceFile, signal?: AbortSignal): Promise<Archive> {
  const problems: InputError[] = [];
  const contents = await listContents(file, problems, signal);
  const files = memoryFileSystem(contents, true);
  const scenes = await findScenes(contents, files);
  if (scenes.length === 0) {
    const other = [...contents.keys()].find((path) => UNREADABLE_MODEL.test(path));
    const hint = other ? `, and ${baseName(other)} is in no format that is supported; export the model as glTF` : '';
    throw problems[0] ?? new InputError(file.path, `it holds no glTF, GLB, pbrt, Mitsuba, OBJ or PLY file${hint}`);
  }
  const warnings = problems.map(({ message }) => `${message}. That archive is left out.`);
  return { files, name: baseName(file.path), scenes, warnings };
}
