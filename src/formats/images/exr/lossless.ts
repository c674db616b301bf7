import type { PlatformCodecs } from '../codecs.ts';
import { viewOf } from '../pixels.ts';
import { type Block, damaged } from './blocks.ts';
import { FLOAT } from './header.ts';

export function inflateExactly(packed: Uint8Array, size: number, codecs: PlatformCodecs): Uint8Array {
  try {
    const bytes = size ? codecs.inflate(packed, size) : new Uint8Array();
    if (bytes.length === size) return bytes;
  } catch {
    // zlib's own wording would tell the user no more.
  }
  throw damaged();
}

/** A signed count n stands for n + 1 copies of the next byte, or if negative for -n bytes as they are. */
export function expandRuns(packed: Uint8Array, size: number): Uint8Array {
  const bytes = new Uint8Array(size);
  let [from, to] = [0, 0];
  while (from < packed.length && to < size) {
    const count = (packed[from++] << 24) >> 24;
    if (count < 0) for (const end = to - count; to < end; ) bytes[to++] = packed[from++];
    else for (const end = to + count + 1, value = packed[from++]; to < end; ) bytes[to++] = value;
  }
  if (to !== size || from !== packed.length) throw damaged();
  return bytes;
}

/** Each row holds differences between samples, split into planes of bytes. Floats lack their lowest byte. */
export function expandPxr24({ packed, planes, size }: Block, codecs: PlatformCodecs): Uint8Array {
  const rows = planes.flatMap((plane) => plane.rowStarts.map((start) => ({ start, plane })));
  const dropped = rows.reduce((sum, { plane }) => sum + (plane.channel.type === FLOAT ? plane.columns : 0), 0);
  const differences = inflateExactly(packed, size - dropped, codecs);
  const raw = new Uint8Array(size);
  const view = viewOf(raw);
  let from = 0;
  for (const { start, plane } of rows.sort((a, b) => a.start - b.start)) {
    const { type, sampleBytes } = plane.channel;
    const kept = type === FLOAT ? 3 : sampleBytes;
    for (let x = 0, value = 0; x < plane.columns; x++) {
      let difference = 0;
      for (let byte = 0; byte < kept; byte++)
        difference = (difference << 8) | differences[from + byte * plane.columns + x];
      value = (value + difference) | 0;
      if (sampleBytes === 2) view.setUint16(start + 2 * x, value, true);
      else view.setInt32(start + 4 * x, type === FLOAT ? value << 8 : value, true);
    }
    from += kept * plane.columns;
  }
  return raw;
}
