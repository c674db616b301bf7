import { InputError } from '../../scene/errors.ts';
import { LIMITS } from '../../scene/limits.ts';
import type { SourceFile } from '../load-context.ts';
import type { RawMesh } from '../ply/repair.ts';

const MAGIC = 0x041c;
const FLAGS = { normals: 0x1, uvs: 0x2, colors: 0x8, faceNormals: 0x10, doubles: 0x2000 };
const LONGEST_HEADER = 4096;
/** Deflate expands no further. */
const BEST_COMPRESSION = 1032;

interface Header {
  flags: number;
  vertices: number;
  triangles: number;
  /** Where the arrays begin and end. */
  start: number;
  end: number;
}

type Fail = (reason: string) => InputError;

const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** The bytes of one mesh, by the table of offsets that ends the file. A lone mesh may lack the table. */
function findMesh(bytes: Uint8Array, version: number, index: number, fail: Fail): Uint8Array {
  const view = viewOf(bytes);
  const width = version === 3 ? 4 : 8;
  const count = view.getUint32(bytes.length - 4, true);
  const table = bytes.length - 4 - width * count;
  const offset = (i: number): number => {
    if (i === count) return table;
    return version === 3 ? view.getUint32(table + 4 * i, true) : Number(view.getBigUint64(table + 8 * i, true));
  };
  if (count === 0 || table < 4 || offset(0) !== 0) {
    if (index === 0) return bytes;
    throw fail('the table of meshes at the end of the file is damaged or missing');
  }
  if (!(Number.isInteger(index) && index >= 0 && index < count)) throw fail(`the file's meshes are 0 to ${count - 1}`);
  return bytes.subarray(offset(index), offset(index + 1));
}

function readHeader(head: Uint8Array, version: number, fail: Fail): Header {
  const counts = version === 3 ? 4 : head.indexOf(0, 4) + 1;
  if (counts === 0 || counts + 16 > head.length) throw fail('its header is damaged or cut short');
  const view = viewOf(head);
  const flags = view.getUint32(0, true);
  const [vertices, triangles] = [counts, counts + 8].map((at) => Number(view.getBigUint64(at, true)));
  if (triangles > LIMITS.triangles || vertices > 3 * LIMITS.triangles) {
    throw fail(`${vertices} vertices and ${triangles} triangles are more than the limit of ${LIMITS.triangles} allows`);
  }
  const numbers = 3 + (flags & FLAGS.normals ? 3 : 0) + (flags & FLAGS.uvs ? 2 : 0) + (flags & FLAGS.colors ? 3 : 0);
  const start = counts + 16;
  return {
    flags,
    vertices,
    triangles,
    start,
    end: start + vertices * numbers * (flags & FLAGS.doubles ? 8 : 4) + 12 * triangles,
  };
}

/** Expands a mesh, but no further than its header says that it reaches. */
async function inflate(packed: Uint8Array, version: number, fail: Fail): Promise<{ header: Header; data: Uint8Array }> {
  const source = new Blob([packed as Uint8Array<ArrayBuffer>]).stream();
  const reader = source.pipeThrough(new DecompressionStream('deflate')).getReader();
  const chunks: Uint8Array[] = [];
  let size = 0;
  const readUpTo = async (wanted: number): Promise<Uint8Array> => {
    while (size < wanted) {
      const { value } = await reader.read().catch(() => Promise.reject(fail('its data is damaged or cut short')));
      if (!value) break;
      chunks.push(value);
      size += value.length;
    }
    const joined = new Uint8Array(size);
    let at = 0;
    for (const chunk of chunks) {
      joined.set(chunk, at);
      at += chunk.length;
    }
    return joined;
  };
  try {
    const header = readHeader(await readUpTo(LONGEST_HEADER), version, fail);
    const falseCounts = fail(`its data is not that of ${header.vertices} vertices and ${header.triangles} triangles`);
    if (header.end > Math.min(LIMITS.fileBytes, BEST_COMPRESSION * packed.length)) throw falseCounts;
    // Asking for one byte more runs into the checksum.
    const data = await readUpTo(header.end + 1);
    if (data.length !== header.end) throw falseCounts;
    return { header, data };
  } finally {
    await reader.cancel().catch(() => {});
  }
}

/** Reads one of the meshes in a .serialized file of version 3 or 4. `flat` is set if it asks for face normals. */
export async function parseSerialized(
  { path, bytes }: SourceFile,
  index: number,
): Promise<RawMesh & { flat: boolean }> {
  const fail: Fail = (reason) => new InputError(path, reason, `mesh ${index}`);
  if (bytes.length < 8 || viewOf(bytes).getUint16(0, true) !== MAGIC)
    throw new InputError(path, 'not a serialized mesh');
  const version = viewOf(bytes).getUint16(2, true);
  if (version !== 3 && version !== 4) throw new InputError(path, `version ${version} of the format is not known`);
  const { header, data } = await inflate(findMesh(bytes, version, index, fail).subarray(4), version, fail);

  const { flags, vertices, triangles } = header;
  let at = header.start;
  // A copy, as the name before the arrays leaves them unaligned.
  const take = (size: number): ArrayBuffer => {
    at += size;
    return data.slice(at - size, at).buffer;
  };
  const numbers = (each: number): Float32Array | Float64Array =>
    flags & FLAGS.doubles ? new Float64Array(take(8 * each * vertices)) : new Float32Array(take(4 * each * vertices));
  const optional = (flag: number, each: number): Float32Array | undefined =>
    flags & flag ? new Float32Array(numbers(each)) : undefined;

  const positions = new Float64Array(numbers(3));
  const [normals, uvs, rgb] = [optional(FLAGS.normals, 3), optional(FLAGS.uvs, 2), optional(FLAGS.colors, 3)];
  const indices = new Uint32Array(take(12 * triangles));
  const bad = indices.find((vertex) => vertex >= vertices);
  if (bad !== undefined) throw fail(`a triangle uses vertex ${bad}, but there are ${vertices} vertices`);
  const colors = rgb && new Float32Array(4 * vertices).map((_, i) => (i % 4 === 3 ? 1 : rgb[i - (i >> 2)]));
  return { positions, indices, normals, uvs: uvs && [uvs], colors, flat: (flags & FLAGS.faceNormals) !== 0 };
}
