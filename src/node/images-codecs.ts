import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { promisify } from 'node:util';
import { compileFunction } from 'node:vm';
import { Worker } from 'node:worker_threads';
import { constants, deflate, inflateSync } from 'node:zlib';
import type { BasisModule } from '../formats/images/basis.ts';
import type { PlatformCodecs } from '../formats/images/codecs.ts';
import { LIMITS } from '../scene/limits.ts';

const require = createRequire(import.meta.url);

async function loadSharp() {
  return (await import('sharp')).default;
}

/** Decoder warnings that mean lost pixels. Others, such as stray bytes between markers, are common and harmless. */
const LOST_PIXELS = /premature|bad huffman|truncated|not enough|instead of RST/i;

async function decodeRaster(bytes: Uint8Array, bits: 8 | 16): Promise<Uint8Array | Uint16Array> {
  const sharp = await loadSharp();
  const decode = (failOn: 'warning' | 'error'): Promise<Buffer> =>
    sharp(bytes, { failOn, ignoreIcc: true, limitInputPixels: LIMITS.imagePixels })
      .toColourspace(bits === 16 ? 'rgb16' : 'srgb')
      .ensureAlpha()
      .raw({ depth: bits === 16 ? 'ushort' : 'uchar' })
      .toBuffer();
  const { buffer, byteOffset, length } = await decode('warning').catch((error: Error) =>
    LOST_PIXELS.test(error.message) ? Promise.reject(error) : decode('error'),
  );
  return bits === 16 ? new Uint16Array(buffer, byteOffset, length / 2) : new Uint8Array(buffer, byteOffset, length);
}

const encodeRaster: PlatformCodecs['encodeRaster'] = async ({ width, height, channels, data }, format, lossless) => {
  const image = (await loadSharp())(data, { raw: { width, height, channels }, limitInputPixels: false });
  if (format === 'png') return image.png({ compressionLevel: 3, adaptiveFiltering: true }).toBuffer();
  if (format === 'webp') return image.webp(lossless ? { lossless, effort: 2 } : { quality: 92, effort: 2 }).toBuffer();
  return image.flatten({ background: 'white' }).jpeg({ quality: 92, chromaSubsampling: '4:4:4' }).toBuffer();
};

/** The encoder blocks its thread for seconds, and prints its progress, so it gets a thread and an output of its own. */
const KTX2_THREAD = `
const { parentPort, workerData: { url, image, srgb } } = require('node:worker_threads');
const options = { isUASTC: true, needSupercompression: true, generateMipmap: false, isPerceptual: srgb };
import(url)
  .then(({ encodeToKTX2 }) => encodeToKTX2(image.data, { ...options, isSetKTX2SRGBTransferFunc: srgb, imageDecoder: async () => image }))
  .then((bytes) => parentPort.postMessage(bytes));`;

const encodeKtx2: PlatformCodecs['encodeKtx2'] = async ({ width, height, channels, data }, srgb) => {
  const url = import.meta.resolve('ktx2-encoder');
  const source = (await loadSharp())(data, { raw: { width, height, channels }, limitInputPixels: false });
  const workerData = { url, srgb, image: { width, height, data: await source.ensureAlpha().raw().toBuffer() } };
  const worker = new Worker(KTX2_THREAD, { eval: true, workerData, stdout: true, execArgv: [] });
  const [bytes] = await once(worker, 'message').finally(() => worker.terminate());
  return bytes;
};

/** three ships the transcoder as a CommonJS script inside an ES module package, which Node won't load by itself. */
async function startBasis(): Promise<BasisModule> {
  const script = require.resolve('three/examples/jsm/libs/basis/basis_transcoder.js');
  const [source, wasmBinary] = await Promise.all([readFile(script, 'utf8'), readFile(script.replace(/js$/, 'wasm'))]);
  const create = compileFunction(`${source}\nreturn BASIS;`, ['require', '__dirname'])(require, dirname(script));
  const basis: BasisModule = await create({ wasmBinary });
  basis.initializeBasis();
  return basis;
}

let basis: Promise<BasisModule> | undefined;

/** sharp and zlib, which work on Node's thread pool, and the Basis transcoder. Each loads on first use. */
export const nodeCodecs: PlatformCodecs = {
  decodeRaster,
  encodeRaster,
  encodeKtx2,
  inflate: (bytes, maxBytes) =>
    inflateSync(bytes, { maxOutputLength: maxBytes, chunkSize: Math.min(maxBytes + 64, 1 << 24) }),
  deflate: (bytes) => promisify(deflate)(bytes, { level: constants.Z_BEST_SPEED, chunkSize: bytes.length + 1024 }),
  loadBasis: () => (basis ??= startBasis()),
};
