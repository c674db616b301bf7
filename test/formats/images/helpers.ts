import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { createImage } from '../../../src/film/image.ts';
import { decodeImage, decodeLinearImage } from '../../../src/formats/images/decode.ts';
import { nodeCodecs } from '../../../src/node/images-codecs.ts';

export const fixture = (name) => new Uint8Array(readFileSync(join(import.meta.dirname, 'fixtures', name)));
export const texture = (bytes, srgb = false) => decodeImage({ path: 'sample', bytes }, srgb, nodeCodecs);
export const linear = (bytes) => decodeLinearImage({ path: 'sample', bytes }, nodeCodecs);
export const bytesOf = (...parts) => new Uint8Array(Buffer.concat(parts.map((part) => Buffer.from(part))));

export const hasOiiotool = spawnSync('oiiotool', ['--version']).status === 0;
export const oiiotool = (...args) => execFileSync('oiiotool', args, { encoding: 'utf8' });

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'lightweave-images-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  return (name) => join(folder, name);
}

export function paint(width, height, channels, colourAt) {
  const image = createImage(width, height, channels);
  for (let i = 0; i < width * height; i++) {
    image.data.set(colourAt(i % width, Math.floor(i / width)).slice(0, channels), i * channels);
  }
  return image;
}

export function largestDifference(a, b) {
  let largest = a.length === b.length ? 0 : Number.POSITIVE_INFINITY;
  for (let i = 0; i < a.length; i++) largest = Math.max(largest, Math.abs(a[i] - b[i]));
  return largest;
}
