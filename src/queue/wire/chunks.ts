/** Small enough that one chunk does not hold up Redis, or a lock's renewal on the same connection. */
export const CHUNK_BYTES = 4 << 20;

type Bytes = Uint8Array<ArrayBuffer>;

export function chunksOf(bytes: Bytes): Bytes[] {
  const count = Math.ceil(bytes.length / CHUNK_BYTES);
  return Array.from({ length: count }, (_, i) => bytes.subarray(i * CHUNK_BYTES, (i + 1) * CHUNK_BYTES));
}

async function sha256(bytes: Bytes): Promise<string> {
  return Buffer.from(await crypto.subtle.digest('SHA-256', bytes)).toString('hex');
}

/** SHA-256 of the chunks' SHA-256, as one call can't take the largest scenes. */
export async function hashOf(bytes: Bytes): Promise<string> {
  const hashes = [];
  for (const chunk of chunksOf(bytes)) hashes.push(await sha256(chunk));
  return sha256(new TextEncoder().encode(hashes.join('')));
}
