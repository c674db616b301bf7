import { cutShort, viewOf } from '../pixels.ts';
import type { Channel, Header, Window } from './header.ts';

/** One channel's share of a block. */
export interface Plane {
  channel: Channel;
  columns: number;
  rowBytes: number;
  /** Where each of its rows starts among the block's uncompressed bytes, which hold the channels line by line. */
  rowStarts: number[];
}

/** A tile or a band of scanlines, placed relative to the data window. */
export interface Chunk extends Window {
  packed: Uint8Array;
}

export interface Block {
  packed: Uint8Array;
  planes: Plane[];
  /** Uncompressed, in bytes. */
  size: number;
}

export const damaged = (): Error => new Error('its compressed pixels are damaged');

/** Every chunk of the full-size level. Its offsets come first in the table, top to bottom whatever the line order. */
export function* readChunks(bytes: Uint8Array, header: Header, linesInBand: number): Generator<Chunk> {
  const { dataWindow, tile, tableAt, multipart } = header;
  const { width, height } = tile ?? { width: dataWindow.width, height: linesInBand };
  const view = viewOf(bytes);
  for (let y = 0, entry = tableAt; y < dataWindow.height; y += height) {
    for (let x = 0; x < dataWindow.width; x += width, entry += 8) {
      const at = Number(view.getBigUint64(entry, true)) + (multipart ? 4 : 0);
      const label = tile ? [x / width, y / height, 0, 0] : [dataWindow.y + y];
      const start = at + 4 * label.length + 4;
      if (at <= entry || start > bytes.length) throw cutShort();
      if (label.some((value, i) => view.getInt32(at + 4 * i, true) !== value)) {
        throw new Error(`the block at pixel (${x}, ${y}) is not where the file says`);
      }
      const end = start + view.getUint32(start - 4, true);
      if (end > bytes.length) throw cutShort();
      const size = { width: Math.min(width, dataWindow.width - x), height: Math.min(height, dataWindow.height - y) };
      yield { x, y, ...size, packed: bytes.subarray(start, end) };
    }
  }
}

export function layOutBlock({ y, width, height, packed }: Chunk, channels: Channel[]): Block {
  const planes = channels.map((channel): Plane => {
    const columns = width / channel.xSampling;
    return { channel, columns, rowBytes: columns * channel.sampleBytes, rowStarts: [] };
  });
  let size = 0;
  for (let line = y; line < y + height; line++) {
    for (const plane of planes) {
      if (line % plane.channel.ySampling) continue;
      plane.rowStarts.push(size);
      size += plane.rowBytes;
    }
  }
  return { packed, planes, size };
}

/** Copies a plane whose rows follow one another in `source` into a block. Returns where it ends in `source`. */
export function spreadRows(source: Uint8Array, start: number, { rowStarts, rowBytes }: Plane, raw: Uint8Array): number {
  const end = start + rowStarts.length * rowBytes;
  if (end > source.length) throw damaged();
  rowStarts.forEach((to, row) => {
    raw.set(source.subarray(start + row * rowBytes, start + (row + 1) * rowBytes), to);
  });
  return end;
}
