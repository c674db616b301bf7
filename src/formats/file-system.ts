/** What is at a path. `outside` means past the folder that reads are confined to, whether or not anything is there. */
export type Entry = { kind: 'file' | 'folder' | 'special'; path: string } | { kind: 'absent' | 'outside' };

/** All that loading needs from the platform's files. Paths use "/" and may hold "." and "..". */
export interface FileSystem {
  /** The entry's `path` is the same however the file was reached. */
  find(path: string): Promise<Entry>;
  /** The names in a folder; none if it can't be read. */
  list(folder: string): Promise<string[]>;
  /** @throws InputError if the file can't be read or is past the size limit. */
  read(path: string): Promise<Uint8Array>;
  /** The files of this name in any folder and any case. Only an archive, which holds one model, offers it. */
  search?(name: string): string[];
}

export const foldCase = (name: string): string => name.normalize('NFC').toLowerCase();

export const baseName = (path: string): string => path.slice(path.lastIndexOf('/') + 1);

/** With its closing slash, so that a name can be appended; empty for a bare name. */
export const folderOf = (path: string): string => path.slice(0, path.lastIndexOf('/') + 1);
