// Expands one file of a zip archive in memory.
import { gunzip } from '#gunzip';
import { InputError } from '../../scene/errors.ts';
import type { ZipEntry } from './directory.ts';

const [STORED, DEFLATED] = [0, 8];
const OTHER_METHODS: Record<number, string> = { 9: 'Deflate64', 12: 'bzip2', 14: 'LZMA', 93: 'Zstandard', 95: 'xz' };
/** Deflate can shrink nothing by more. */
const MAX_RATIO = 1032;
const GZIP_HEADER = [0x1f, 0x8b, DEFLATED, 0, 0, 0, 0, 0, 0, 0];
const DAMAGED = 'its data in the archive is damaged or cut short';

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

function crc32(bytes: Uint8Array): number {
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = CRC_TABLE[(crc ^ bytes[i]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}

/** Gzip holds the same stream and checksum, and each platform expands it natively, a piece at a time. */
function asGzip(stored: Uint8Array, { crc, size }: ZipEntry): Uint8Array {
  const bytes = new Uint8Array(GZIP_HEADER.length + stored.length + 8);
  bytes.set(GZIP_HEADER);
  bytes.set(stored, GZIP_HEADER.length);
  const view = new DataView(bytes.buffer);
  view.setUint32(bytes.length - 8, crc, true);
  view.setUint32(bytes.length - 4, size, true);
  return bytes;
}

/** Never gives more than the header says, so limits that were checked there hold. */
export async function expandEntry(
  entry: ZipEntry,
  path: string,
  signal?: AbortSignal,
): Promise<Uint8Array<ArrayBuffer>> {
  const { stored, size, method } = entry;
  if (entry.isEncrypted) throw new InputError(path, 'it needs a password; unpack the archive first');
  if (method !== STORED && method !== DEFLATED) {
    const name = OTHER_METHODS[method] ?? `method ${method}`;
    throw new InputError(path, `it is compressed with ${name}, not Deflate; unpack the archive first`);
  }
  if (!stored || size > MAX_RATIO * stored.length) throw new InputError(path, DAMAGED);
  if (method === STORED) {
    if (stored.length !== size || crc32(stored) !== entry.crc) throw new InputError(path, DAMAGED);
    return new Uint8Array(stored);
  }
  const bytes = new Uint8Array(size);
  let filled = 0;
  try {
    for await (const chunk of gunzip(asGzip(stored, entry))) {
      signal?.throwIfAborted();
      if (filled + chunk.length > size) throw new InputError(path, `it expands past the ${size} bytes that it claims`);
      bytes.set(chunk, filled);
      filled += chunk.length;
    }
  } catch (error) {
    signal?.throwIfAborted();
    throw error instanceof InputError ? error : new InputError(path, DAMAGED);
  }
  return bytes;
}
