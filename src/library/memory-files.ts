import { checkFileSize } from '../formats/file-size.ts';
import { baseName, type FileSystem, foldCase, folderOf } from '../formats/file-system.ts';
import { InputError } from '../scene/errors.ts';

/** Bytes, or a `Blob` or `File`, which is read only if the scene refers to it. */
export type FileContent = Uint8Array | ArrayBuffer | { size: number; arrayBuffer(): Promise<ArrayBuffer> };

/** Without ".", ".." and outer slashes. The top folder is the empty path. */
export function normalize(path: string): string {
  const parts: string[] = [];
  for (const part of path.split('/')) {
    if (part === '..') parts.pop();
    else if (part !== '' && part !== '.') parts.push(part);
  }
  return parts.join('/');
}

async function bytesOf(path: string, content: FileContent): Promise<Uint8Array> {
  const size = 'size' in content ? content.size : content.byteLength;
  checkFileSize(path, size);
  // Loaders keep views into what they read, so the caller's bytes are copied.
  if (!('arrayBuffer' in content)) return new Uint8Array(ArrayBuffer.isView(content) ? content : content.slice(0));
  return content.arrayBuffer().then(
    (buffer) => new Uint8Array(buffer),
    (error) =>
      Promise.reject(error instanceof InputError ? error : new InputError(path, `can't read it: ${error.message}`)),
  );
}

function indexByName(paths: Iterable<string>): (name: string) => string[] {
  const index = new Map<string, string[]>();
  for (const path of paths) {
    const name = foldCase(baseName(path));
    if (!index.get(name)?.push(path)) index.set(name, [path]);
  }
  return (name) => index.get(foldCase(name)) ?? [];
}

/**
 * The given files and nothing else.
 * @param isOneModel All belong to one model, so a file that is not where it should be is looked for by name.
 */
export function memoryFileSystem(given: Map<string, FileContent>, isOneModel = false): FileSystem {
  const files = new Map([...given].map(([path, content]) => [normalize(path), content]));
  const folders = new Map<string, Set<string>>();
  for (const file of files.keys()) {
    for (let path = file; path !== ''; path = normalize(folderOf(path))) {
      const folder = normalize(folderOf(path));
      folders.set(folder, (folders.get(folder) ?? new Set<string>()).add(path.slice(folderOf(path).length)));
    }
  }
  return {
    search: isOneModel ? indexByName(files.keys()) : undefined,
    async find(spelling) {
      const path = normalize(spelling);
      if (files.has(path)) return { kind: 'file', path };
      return folders.has(path) ? { kind: 'folder', path: path || '.' } : { kind: 'absent' };
    },
    list: async (folder) => [...(folders.get(normalize(folder)) ?? [])],
    async read(path) {
      const content = files.get(normalize(path));
      if (!content) throw new InputError(path, 'there is no such file');
      return bytesOf(path, content);
    },
  };
}
