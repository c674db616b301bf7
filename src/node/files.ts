import { randomUUID } from 'node:crypto';
import { constants, rmSync, writeFileSync } from 'node:fs';
import { access, open, realpath, rename, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { getSystemErrorMap } from 'node:util';
import { checkFileSize } from '../formats/file-size.ts';
import { InputError } from '../scene/errors.ts';

const unfinished = new Set<string>();

/** Words a system error without its code and call, as in "can't write it: permission denied". */
function fileError(path: string, action: string, error: unknown): Error {
  if (error instanceof InputError) return error;
  const { errno = 0, message } = error as NodeJS.ErrnoException;
  const cause = getSystemErrorMap().get(errno)?.[1] ?? message;
  return Object.assign(new InputError(path, `can't ${action} it: ${cause}`), { cause: error });
}

/** Reads a whole file. Pipes and devices, which may block or never end, are refused unopened. */
export async function readRegularFile(path: string): Promise<Uint8Array> {
  try {
    const entry = await stat(path);
    if (!entry.isFile()) {
      throw new InputError(path, entry.isDirectory() ? 'it is a folder, not a file' : 'it is not a regular file');
    }
    checkFileSize(path, entry.size);
    // Without waiting, in case a pipe has taken the file's place since.
    const handle = await open(path, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0));
    try {
      const bytes = new Uint8Array(entry.size);
      for (let filled = 0; filled < bytes.length; ) {
        const { bytesRead } = await handle.read(bytes, filled, bytes.length - filled, filled);
        if (bytesRead === 0) return bytes.slice(0, filled);
        filled += bytesRead;
      }
      return bytes;
    } finally {
      await handle.close();
    }
  } catch (error) {
    throw fileError(path, 'read', error);
  }
}

/** Where the bytes for `path` belong, after any symbolic link. A pipe or device is written to, never replaced. */
async function destinationOf(path: string): Promise<{ target: string; isStream: boolean }> {
  const entry = await stat(path).catch((error) => (error.code === 'ENOENT' ? undefined : Promise.reject(error)));
  if (entry?.isDirectory() || path.endsWith('/')) throw new InputError(path, "can't write it: it is a folder");
  if (entry) await access(path, constants.W_OK);
  if (entry && !entry.isFile()) return { target: path, isStream: true };
  const target = entry ? await realpath(path) : path;
  await access(dirname(target), constants.W_OK).catch((error) => {
    throw error.code === 'ENOENT' ? new InputError(path, `can't write it: there is no folder ${dirname(path)}`) : error;
  });
  return { target, isStream: false };
}

/** Fails now if writing to `path` would fail later, as far as that can be known. Creates nothing. */
export async function checkWritable(path: string): Promise<void> {
  await destinationOf(path).catch((error) => Promise.reject(fileError(path, 'write', error)));
}

/** The file appears whole or not at all: the bytes go to a temporary file beside it, which is then renamed. */
export async function writeFileAtomically(path: string, bytes: Uint8Array | string): Promise<void> {
  try {
    const { target, isStream } = await destinationOf(path);
    if (isStream) return await writeFile(target, bytes);
    const temporary = join(dirname(target), `.lightweave-${randomUUID()}.tmp`);
    // Created at once, so that it can't appear after `removeUnfinishedFiles` has run.
    writeFileSync(temporary, '', { flag: 'wx' });
    unfinished.add(temporary);
    try {
      await writeFile(temporary, bytes, { flag: 'r+' });
      await rename(temporary, target);
    } finally {
      rmSync(temporary, { force: true });
      unfinished.delete(temporary);
    }
  } catch (error) {
    throw fileError(path, 'write', error);
  }
}

/** For a process that is about to exit in the middle of a write. */
export function removeUnfinishedFiles(): void {
  for (const path of unfinished) rmSync(path, { force: true });
}

/** The same for all paths that lead to one file, which need not exist yet. */
export async function identityOf(path: string): Promise<string> {
  const inFolder = async (): Promise<string> => join(await realpath(dirname(path)), basename(path));
  const place = await realpath(path)
    .catch(inFolder)
    .catch(() => resolve(path));
  return ['darwin', 'win32'].includes(process.platform) ? place.toLowerCase() : place;
}
