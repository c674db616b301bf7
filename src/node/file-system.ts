import { readdir, realpath, stat } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import type { Entry, FileSystem } from '../formats/file-system.ts';
import { InputError } from '../scene/errors.ts';
import { readRegularFile } from './files.ts';

function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** Paths show in messages, so take the shorter of the absolute and the relative one. */
function shorten(path: string): string {
  const fromHere = relative('.', path) || '.';
  return (fromHere.length < path.length ? fromHere : path).replaceAll(sep, '/');
}

/** The real place of the part of `path` that exists. */
async function nearestRealPath(path: string): Promise<string> {
  return realpath(path).catch(() => (dirname(path) === path ? resolve(path) : nearestRealPath(dirname(path))));
}

async function realFolder(root: string): Promise<string> {
  const entry = await stat(root).catch(() => undefined);
  if (!entry?.isDirectory()) throw new InputError(root, 'the root must be a folder that exists');
  return realpath(root);
}

/** The disk. With `root`, only what lies in that folder once symbolic links are followed. */
export async function nodeFileSystem(root?: string): Promise<FileSystem> {
  const realRoot = root === undefined ? undefined : await realFolder(root);
  const isAllowed = async (path: string): Promise<boolean> =>
    realRoot === undefined || isInside(realRoot, await nearestRealPath(path));

  async function find(path: string): Promise<Entry> {
    if (!(await isAllowed(path))) return { kind: 'outside' };
    const entry = await stat(path).catch(() => undefined);
    if (!entry) return { kind: 'absent' };
    if (entry.isDirectory()) return { kind: 'folder', path: shorten(await realpath(path)) };
    // A linked file keeps its own name and folder: they give its format and anchor its references.
    const place = join(await realpath(dirname(path)), basename(path));
    return { kind: entry.isFile() ? 'file' : 'special', path: shorten(place) };
  }

  async function list(folder: string): Promise<string[]> {
    return (await isAllowed(folder)) ? readdir(folder).catch(() => []) : [];
  }

  async function read(path: string): Promise<Uint8Array> {
    if (!(await isAllowed(path))) throw new InputError(path, 'it lies outside the root folder');
    return readRegularFile(path);
  }

  return { find, list, read };
}
