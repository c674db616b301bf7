// Before ZIP or RLE, EXR puts the even bytes ahead of the odd ones and stores differences, offset by 128.
// Samples are 2 or 4 bytes wide, so the length is always even.

export function applyByteFilter(raw: Uint8Array): Uint8Array {
  const filtered = new Uint8Array(raw.length);
  for (let parity = 0, to = 0, previous = 128; parity < 2; parity++) {
    for (let i = parity; i < raw.length; i += 2) {
      filtered[to++] = raw[i] - previous + 128;
      previous = raw[i];
    }
  }
  return filtered;
}

export function undoByteFilter(filtered: Uint8Array): Uint8Array {
  const raw = new Uint8Array(filtered.length);
  for (let parity = 0, from = 0, value = 128; parity < 2; parity++) {
    for (let i = parity; i < raw.length; i += 2) {
      value = (value + filtered[from++] - 128) & 255;
      raw[i] = value;
    }
  }
  return raw;
}
