import { BufferUtils, type GLTF } from '@gltf-transform/core';
import type { LoadContext, SourceFile } from '../../load-context.ts';
import type { Report } from '../report.ts';
import { createBudget, type Spend } from './budget.ts';

interface Span {
  buffer: number;
  byteOffset?: number;
  byteLength: number;
}

interface MeshoptSpan extends Span {
  count: number;
  byteStride: number;
  mode: string;
  filter?: string;
}

export interface BufferData {
  /** The plain bytes of each buffer view, or undefined where its buffer is missing. */
  views: (Uint8Array | undefined)[];
  /** The references that could not be read. */
  missing: string[];
  spend: Spend;
}

export const isDataUri = (uri: string): boolean => /^data:/i.test(uri);

/** Undefined if the URI is malformed. */
export function decodeDataUri(uri: string): Uint8Array | undefined {
  const comma = uri.indexOf(',');
  if (comma < 0) return undefined;
  const payload = uri
    .slice(comma + 1)
    .replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
  if (!/;base64$/i.test(uri.slice(0, comma))) return Uint8Array.from(payload, (character) => character.charCodeAt(0));
  return /[^\w+/=\s-]/.test(payload) ? undefined : BufferUtils.createBufferFromDataURI(`data:;base64,${payload}`);
}

function meshoptOf({ extensions }: GLTF.IBufferView): MeshoptSpan | undefined {
  return (extensions?.EXT_meshopt_compression ?? extensions?.KHR_meshopt_compression) as MeshoptSpan | undefined;
}

/** The decoder trusts its caller on these. */
function isLegalMeshopt({ mode, filter = 'NONE', byteStride, count }: MeshoptSpan): boolean {
  if (mode !== 'ATTRIBUTES')
    return [2, 4].includes(byteStride) && filter === 'NONE' && (mode === 'INDICES' || count % 3 === 0);
  if (filter === 'QUATERNION') return byteStride === 8;
  if (filter === 'OCTAHEDRAL' || filter === 'COLOR') return byteStride === 4 || byteStride === 8;
  return byteStride > 0 && byteStride <= 256 && byteStride % 4 === 0;
}

async function decodeMeshopt(
  span: MeshoptSpan,
  source: Uint8Array,
  place: string,
  report: Report,
): Promise<Uint8Array> {
  if (!isLegalMeshopt(span)) report.refuse('its meshopt mode, filter, stride and count do not go together', place);
  const { MeshoptDecoder } = await import('meshoptimizer/decoder');
  await MeshoptDecoder.ready;
  const bytes = new Uint8Array(span.count * span.byteStride);
  try {
    MeshoptDecoder.decodeGltfBuffer(bytes, span.count, span.byteStride, source, span.mode, span.filter);
  } catch {
    report.refuse('its meshopt data is damaged', place);
  }
  return bytes;
}

/** Reads the buffers that views refer to, and undoes meshopt compression. Fallback buffers are never read. */
export async function readBuffers(
  json: GLTF.IGLTF,
  file: SourceFile,
  binary: Uint8Array | undefined,
  context: LoadContext,
  report: Report,
): Promise<BufferData> {
  const definitions = json.bufferViews ?? [];
  const spans: Span[] = definitions.map((view) => meshoptOf(view) ?? view);
  const buffers = new Map<number, Uint8Array | undefined>();
  const files = new Map<string, Uint8Array>();
  const missing: string[] = [];
  for (const index of new Set(spans.map((span) => span.buffer))) {
    const uri = json.buffers?.[index].uri;
    const place = `buffers[${index}]`;
    if (!uri) buffers.set(index, binary ?? report.refuse('it has no "uri", and there is no GLB binary chunk', place));
    else if (isDataUri(uri))
      buffers.set(index, decodeDataUri(uri) ?? report.refuse('its data URI is malformed', place));
    else {
      const source = await context.read(uri, file.path, 'buffer');
      if (!source) missing.push(uri);
      // Many buffers may name one file; it is held once.
      else if (!files.has(source.path)) files.set(source.path, source.bytes);
      buffers.set(index, source && files.get(source.path));
    }
  }

  const spend = createBudget(
    [...files.values()].reduce((sum, bytes) => sum + bytes.length, file.bytes.length),
    report,
  );
  const views: BufferData['views'] = [];
  for (const [index, { buffer, byteOffset = 0, byteLength }] of spans.entries()) {
    const place = `bufferViews[${index}]`;
    const [bytes, end] = [buffers.get(buffer), byteOffset + byteLength];
    if (bytes && end > bytes.length)
      report.refuse(`it ends at byte ${end}, but buffers[${buffer}] has only ${bytes.length}`, place);
    const stored = bytes?.subarray(byteOffset, end);
    const meshopt = meshoptOf(definitions[index]);
    if (stored && meshopt) spend(meshopt.count * meshopt.byteStride, place);
    views.push(stored && meshopt ? await decodeMeshopt(meshopt, stored, place, report) : stored);
  }
  return { views, missing, spend };
}
