// Shares nothing with the other tests or with src, so that it can stay as it is.
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import type { Image } from 'lightweave';
import { onTestFinished } from 'vitest';

const manifest = createRequire(import.meta.url).resolve('lightweave/package.json');
export const PACKAGE = JSON.parse(readFileSync(manifest, 'utf8'));
const COMMAND = join(dirname(manifest), PACKAGE.bin.lightweave);

export const mean = ({ data }: Image): number => data.reduce((sum, value) => sum + value, 0) / data.length;

export const middle = ({ data, width, height, channels }: Image): number =>
  data[((height >> 1) * width + (width >> 1)) * channels];

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** Keeps a process until the test ends, and waits for it to print something. */
export function untilItSays(child: ChildProcessWithoutNullStreams, pattern: RegExp): Promise<string> {
  const closed = once(child, 'close');
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await closed;
  });
  let text = '';
  return new Promise((resolve, reject) => {
    closed.then(() => reject(new Error(`it ended with: ${text}`)), reject);
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => {
        text += chunk;
        const found = pattern.exec(text);
        if (found) resolve(found[0]);
      });
    }
  });
}

/** A folder with a copy of the fixtures, and the command to run in it. Calls are split at spaces. */
export function workspace() {
  const folder = mkdtempSync(join(tmpdir(), 'lightweave-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  cpSync(join(import.meta.dirname, 'fixtures'), folder, { recursive: true });
  const path = (name = '') => join(folder, name);
  const read = (name: string) => readFileSync(path(name));
  const start = (call: string) => spawn(process.execPath, [COMMAND, ...call.split(' ')], { cwd: folder });

  async function attempt(call: string) {
    const child = start(call);
    let [stdout, stderr] = ['', ''];
    child.stdout.on('data', (text) => (stdout += text));
    child.stderr.on('data', (text) => (stderr += text));
    const [code] = await once(child, 'close');
    return { code, stdout, stderr };
  }

  async function run(call: string) {
    const { code, stdout, stderr } = await attempt(call);
    if (code !== 0) throw new Error(`lightweave ${call} ended with ${code}: ${stderr}`);
    return stdout;
  }

  return { path, read, start, attempt, run, json: (name: string) => JSON.parse(String(read(name))) };
}

export function glbJson(bytes: Uint8Array) {
  const glb = Buffer.from(bytes);
  return JSON.parse(glb.toString('utf8', 20, 20 + glb.readUInt32LE(12)));
}

export function exrChannels(bytes: Uint8Array): string[] {
  const exr = Buffer.from(bytes);
  const attribute = 'channels\0chlist\0';
  const names: string[] = [];
  // Each name is followed by 16 bytes about its samples.
  for (let at = exr.indexOf(attribute) + attribute.length + 4; exr[at] !== 0; at = exr.indexOf(0, at) + 17) {
    names.push(exr.toString('utf8', at, exr.indexOf(0, at)));
  }
  return names;
}
