import { resolve, sep } from 'node:path';
import type { FileSystem } from '../formats/file-system.ts';
import { loadSceneFile } from '../formats/load.ts';
import { blankTexture } from '../formats/texture-budget.ts';
import { openScene, splitArchivePath } from '../library/open.ts';
import { nodeFileSystem } from './file-system.ts';

export interface SceneFiles {
  /** The scene's own file, and every file that loading it reads, under each absolute path that led there. */
  main: string;
  files: { paths: string[]; read(): Promise<Uint8Array> }[];
}

const absolute = (path: string): string => resolve(path).replaceAll(sep, '/');

/** Finds a scene's files by loading it, without decoding its textures. */
export async function listSceneFiles(
  path: string,
  root?: string,
  onWarning?: (message: string) => void,
): Promise<SceneFiles> {
  const disk = await nodeFileSystem(root);
  const [archive, inner] = (await splitArchivePath(path, disk)) ?? [];
  if (archive !== undefined) {
    const { path: scene, files, warnings } = await openScene(path, {}, async () => disk);
    await loadSceneFile(scene, { files, decodeImage: blankTexture }, { onWarning, warnings });
    return { main: absolute(archive) + inner, files: [{ paths: [absolute(archive)], read: () => disk.read(archive) }] };
  }
  const spellings = new Map<string, Set<string>>();
  const read = new Set<string>();
  const files: FileSystem = {
    list: disk.list,
    async find(spelling) {
      const entry = await disk.find(spelling);
      if (entry.kind !== 'file') return entry;
      spellings.set(entry.path, (spellings.get(entry.path) ?? new Set([absolute(entry.path)])).add(absolute(spelling)));
      return entry;
    },
    read(found) {
      read.add(found);
      return disk.read(found);
    },
  };
  await loadSceneFile(path, { files, decodeImage: blankTexture }, { onWarning });
  return {
    main: absolute([...read][0]),
    files: [...read].map((found) => ({ paths: [...(spellings.get(found) ?? [])], read: () => disk.read(found) })),
  };
}
