import { gunzip } from '#gunzip';
import { InputError } from '../scene/errors.ts';
import { LIMITS } from '../scene/limits.ts';
import { checkFileSize } from './file-size.ts';
import type { SourceFile } from './load-context.ts';

/** Output past this is only counted at first, so that a bomb is refused without being held in memory. */
const TRUSTED_BYTES = 64 * 1024 ** 2;

async function* inflate({ path, bytes }: SourceFile): AsyncGenerator<Uint8Array> {
  try {
    yield* gunzip(bytes);
  } catch {
    throw new InputError(path, 'the gzip data is damaged or cut short');
  }
}

/** Expands a file that is named .gz and holds gzip data. Any other file comes back as it is. */
export async function gunzipIfNeeded(
  file: SourceFile,
  signal?: AbortSignal,
  maxBytes: number = LIMITS.fileBytes,
): Promise<SourceFile> {
  if (!/\.gz$/i.test(file.path) || file.bytes[0] !== 0x1f || file.bytes[1] !== 0x8b) return file;
  const kept: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of inflate(file)) {
    signal?.throwIfAborted();
    size += chunk.length;
    if (size > maxBytes) throw new InputError(file.path, `it expands past the limit of ${maxBytes} bytes for a file`);
    checkFileSize(file.path, size);
    if (size <= TRUSTED_BYTES) kept.push(chunk);
  }
  const bytes = new Uint8Array(size);
  let offset = 0;
  for await (const chunk of size <= TRUSTED_BYTES ? kept : inflate(file)) {
    signal?.throwIfAborted();
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  return { path: file.path, bytes };
}
