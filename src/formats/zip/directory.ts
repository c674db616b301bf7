// Lists a zip archive from its central directory, as PKWARE's APPNOTE.TXT lays it out.
import { InputError } from '../../scene/errors.ts';
import { LIMITS } from '../../scene/limits.ts';
import type { SourceFile } from '../load-context.ts';
import { decodeStrictly, decodeWindows1252 } from '../text.ts';

export interface ZipEntry {
  /** As stored, with "/" between folders. */
  name: string;
  /** Once expanded, as the header claims. */
  size: number;
  crc: number;
  method: number;
  isEncrypted: boolean;
  /** Its stored bytes, or nothing if they lie outside the archive. */
  stored?: Uint8Array;
}

const SIGNATURES = { local: 0x04034b50, central: 0x02014b50, end: 0x06054b50, locator64: 0x07064b50 };
const SIZES = { local: 30, central: 46, end: 22, locator64: 20 };
const EXTRAS = { zip64: 0x0001, unicodePath: 0x7075 };
const MAX_COMMENT = 0xffff;
/** In a field of 32 bits, says that the value is among the entry's extras. */
const IN_ZIP64 = 0xffffffff;

/** Little-endian numbers. One past the end is a `RangeError`. */
function numbersOf(bytes: Uint8Array) {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return {
    u16: (at: number): number => view.getUint16(at, true),
    u32: (at: number): number => view.getUint32(at, true),
    u64: (at: number): number => Number(view.getBigUint64(at, true)),
  };
}

function findExtra(extras: Uint8Array, id: number): Uint8Array | undefined {
  const { u16 } = numbersOf(extras);
  for (let at = 0; at + 4 <= extras.length; at += 4 + u16(at + 2)) {
    if (u16(at) === id) return extras.subarray(at + 4, at + 4 + u16(at + 2));
  }
  return undefined;
}

/** The entry whose header is at `at`, and where the next one is. */
function readEntry(bytes: Uint8Array, at: number): [ZipEntry, number] {
  const { u16, u32 } = numbersOf(bytes);
  if (u32(at) !== SIGNATURES.central) throw new RangeError('no header');
  const nameEnd = at + SIZES.central + u16(at + 28);
  const extras = bytes.subarray(nameEnd, nameEnd + u16(at + 30));
  const wide = numbersOf(findExtra(extras, EXTRAS.zip64) ?? new Uint8Array());
  let taken = 0;
  const [size, length, local] = [24, 20, 42].map((field) =>
    u32(at + field) === IN_ZIP64 ? wide.u64(8 * taken++) : u32(at + field),
  );
  const isThere = local + SIZES.local <= bytes.length && u32(local) === SIGNATURES.local;
  const start = isThere ? local + SIZES.local + u16(local + 26) + u16(local + 28) : Infinity;
  // Many tools write UTF-8 without saying so. Others write the code page that the files' own references use.
  const spelling = findExtra(extras, EXTRAS.unicodePath)?.subarray(5) ?? bytes.subarray(at + SIZES.central, nameEnd);
  const entry: ZipEntry = {
    name: (decodeStrictly(spelling, 'utf-8') ?? decodeWindows1252(spelling)).replaceAll('\\', '/'),
    ...{ size, crc: u32(at + 16), method: u16(at + 10), isEncrypted: (u16(at + 8) & 1) !== 0 },
    stored: start + length <= bytes.length ? bytes.subarray(start, start + length) : undefined,
  };
  return [entry, nameEnd + extras.length + u16(at + 32)];
}

function readEntries({ path, bytes }: SourceFile): ZipEntry[] {
  const { u16, u32, u64 } = numbersOf(bytes);
  let end = bytes.length - SIZES.end;
  while (u32(end) !== SIGNATURES.end)
    if (--end < bytes.length - SIZES.end - MAX_COMMENT) throw new RangeError('no end');
  const locator = end - SIZES.locator64;
  const end64 = locator >= 0 && u32(locator) === SIGNATURES.locator64 ? u64(locator + 8) : undefined;
  const [count, first] = end64 === undefined ? [u16(end + 10), u32(end + 16)] : [u64(end64 + 32), u64(end64 + 48)];
  if (end64 === undefined && u16(end + 4) > 0) throw new InputError(path, 'this is one part of a split archive');
  if (count > LIMITS.archiveFiles) {
    throw new InputError(path, `it holds ${count} files, past the limit of ${LIMITS.archiveFiles} for an archive`);
  }
  let at = first;
  return Array.from({ length: count }, () => {
    const [entry, next] = readEntry(bytes, at);
    at = next;
    return entry;
  });
}

/** The files of an archive, without its folders. Nothing is expanded. */
export function listZip(file: SourceFile): ZipEntry[] {
  try {
    return readEntries(file).filter(({ name }) => !name.endsWith('/'));
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    const beginsWell = String.fromCharCode(...file.bytes.subarray(0, 2)) === 'PK';
    throw new InputError(file.path, beginsWell ? 'the archive is damaged or cut short' : 'it is no zip archive');
  }
}
