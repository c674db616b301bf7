import { baseName, type Entry, type FileSystem, foldCase, folderOf } from './file-system.ts';
import { decodeStrictly, decodeWindows1252 } from './text.ts';

/** `moved` is set when the file was found by its name only, away from the place that the reference gives. */
export type Resolution = (Entry | { kind: 'remote' }) & { moved?: boolean };

const LONGEST_REFERENCE = 1024;
const MOST_KEPT_FOLDERS = 4;
const CODE_PAGES = ['windows-1251', 'windows-1250', 'gbk', 'shift_jis', 'euc-kr', 'big5', 'windows-1253'];

const isAbsolute = (path: string): boolean => /^(\/|[a-z]:\/)/i.test(path);

function unescapePercents(text: string): string {
  return text.replace(/(%[0-9a-f]{2})+/gi, (run) => {
    const bytes = Uint8Array.from(run.slice(1).split('%'), (hex) => Number.parseInt(hex, 16));
    return decodeStrictly(bytes, 'utf-8') ?? decodeWindows1252(bytes);
  });
}

/** Text in an unknown code page was read as Windows-1252. These are the other things that it may have said. */
function otherReadings(text: string): string[] {
  if (/^[ -~]*$/.test(text)) return [];
  const characters = decodeWindows1252(Uint8Array.from({ length: 256 }, (_, code) => code));
  const codes = [...text].map((character) => characters.indexOf(character));
  return codes.includes(-1) ? [] : CODE_PAGES.flatMap((page) => decodeStrictly(Uint8Array.from(codes), page) ?? []);
}

/** The paths that a reference may mean, the most literal first. */
function spellings(reference: string): string[] {
  const bare = reference.trim().replace(/^"(.*)"$/, '$1');
  const paths = [reference, bare, unescapePercents(bare), ...otherReadings(bare)].map((text) =>
    text
      .replaceAll('\\', '/')
      .replace(/^file:(\/\/(localhost)?(?=\/))?/i, '')
      .replace(/^\/(?=[a-z]:\/)/i, ''),
  );
  return [...new Set(paths)];
}

/** For a path from another machine: its last few parts, then its name where exporters put images. */
function tails(path: string): string[] {
  if (!isAbsolute(path) && !path.startsWith('../')) return [];
  const parts = path.split('/').filter((part) => !/^(\.{0,2}|[a-z]:)$/i.test(part));
  const kept = parts.slice(-1 - MOST_KEPT_FOLDERS);
  return [...kept.map((_, first) => kept.slice(first).join('/')), `textures/${baseName(path)}`];
}

/** The path that shares the longest beginning with `from`. */
function nearest(paths: string[], from: string): string {
  const shared = (path: string): number => [...path, ''].findIndex((character, i) => character !== from[i]);
  return paths.reduce((best, path) => (shared(path) > shared(best) ? path : best));
}

/** Finds the files that a scene refers to, however their paths were spelled. It remembers folder listings. */
export function createResolver(files: FileSystem): (reference: string, from: string) => Promise<Resolution> {
  const listings = new Map<string, Promise<Map<string, string>>>();

  function foldedNames(folder: string): Promise<Map<string, string>> {
    const listing =
      listings.get(folder) ??
      files.list(folder).then((all) => new Map(all.sort().map((name) => [foldCase(name), name])));
    listings.set(folder, listing);
    return listing;
  }

  async function findInAnyCase(path: string): Promise<Entry> {
    const exact = await files.find(path);
    if (exact.kind !== 'absent') return exact;
    const parentPath = folderOf(path).replace(/(?<=[^/])\/+$/, '') || '.';
    if (parentPath === path) return exact;
    const parent = await findInAnyCase(parentPath);
    if (parent.kind !== 'folder') return exact;
    const name = (await foldedNames(parent.path)).get(foldCase(baseName(path))) ?? baseName(path);
    return files.find(`${parent.path.replace(/\/$/, '')}/${name}`);
  }

  return async (reference, from) => {
    if (/^\s*(?!file:)[a-z][a-z0-9+.-]+:\/\//i.test(reference)) return { kind: 'remote' };
    if (reference.length > LONGEST_REFERENCE) return { kind: 'absent' };
    const paths = spellings(reference);
    let failure: Resolution = { kind: 'absent' };
    // On Windows, merely looking at //host/share opens a connection.
    for (const path of paths.filter((candidate) => !candidate.startsWith('//'))) {
      const entry = await findInAnyCase(isAbsolute(path) ? path : folderOf(from) + path);
      if (entry.kind === 'file') return entry;
      if (failure.kind === 'absent') failure = entry;
    }
    for (const tail of new Set(paths.flatMap(tails))) {
      const entry = await findInAnyCase(folderOf(from) + tail);
      if (entry.kind === 'file' && entry.path !== from) return { ...entry, moved: true };
    }
    const named = paths.flatMap((path) => files.search?.(baseName(path)) ?? []).filter((path) => path !== from);
    return named.length > 0 ? { kind: 'file', path: nearest(named, from), moved: true } : failure;
  };
}
