import { createGunzip } from 'node:zlib';

/** Not `DecompressionStream`: in newer versions of Node it refuses a file of several members, as bgzip writes. */
export function gunzip(bytes: Uint8Array): AsyncIterable<Uint8Array> {
  return createGunzip().end(bytes);
}
