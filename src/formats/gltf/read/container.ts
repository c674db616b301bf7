import type { SourceFile } from '../../load-context.ts';
import { decodeText } from '../../text.ts';
import type { Report } from '../report.ts';

const GLB_MAGIC = 0x46546c67;
const JSON_CHUNK = 0x4e4f534a;
const BINARY_CHUNK = 0x004e4942;
const HEADER_BYTES = 12;
const CHUNK_HEADER_BYTES = 8;

function parseJson(file: SourceFile, report: Report): unknown {
  const text = decodeText(file);
  // Some exporters pad the JSON chunk with zeros instead of spaces.
  let end = text.length;
  while (text[end - 1] === '\0') end--;
  try {
    return JSON.parse(text.slice(0, end));
  } catch (error) {
    const position = /position (\d+)/.exec((error as Error).message)?.[1];
    const place = position && `line ${text.slice(0, Number(position)).split('\n').length}`;
    return report.refuse('neither GLB nor whole, valid JSON', place);
  }
}

/** The first chunk of each type. */
function splitChunks(bytes: Uint8Array, view: DataView, report: Report): Map<number, Uint8Array> {
  if (bytes.length < HEADER_BYTES) report.refuse('the GLB header is cut short');
  const [version, length] = [view.getUint32(4, true), view.getUint32(8, true)];
  if (version !== 2) report.refuse(`GLB version ${version} is not supported; convert it to glTF 2.0`);
  if (length > bytes.length) report.refuse(`the file is cut short: it has ${bytes.length} of ${length} bytes`);

  const chunks = new Map<number, Uint8Array>();
  for (let offset = HEADER_BYTES; offset + CHUNK_HEADER_BYTES <= length; ) {
    const start = offset + CHUNK_HEADER_BYTES;
    const [end, type] = [start + view.getUint32(offset, true), view.getUint32(offset + 4, true)];
    if (end > bytes.length) report.refuse('a chunk runs past the end of the file', `byte ${offset}`);
    if ((type === JSON_CHUNK || type === BINARY_CHUNK) && !chunks.has(type))
      chunks.set(type, bytes.subarray(start, end));
    offset = end;
  }
  return chunks;
}

/** Tells GLB from JSON by content, and gives the unchecked JSON with the binary chunk, if any. */
export function openContainer(file: SourceFile, report: Report): { json: unknown; binary?: Uint8Array } {
  const { bytes } = file;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (bytes.length < 4 || view.getUint32(0, true) !== GLB_MAGIC) return { json: parseJson(file, report) };
  const chunks = splitChunks(bytes, view, report);
  const text = chunks.get(JSON_CHUNK) ?? report.refuse('the GLB has no JSON chunk');
  return { json: parseJson({ path: file.path, bytes: text }, report), binary: chunks.get(BINARY_CHUNK) };
}
