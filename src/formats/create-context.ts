import { InputError } from '../scene/errors.ts';
import type { Texture } from '../scene/material.ts';
import type { FileSystem } from './file-system.ts';
import { gunzipIfNeeded } from './gzip.ts';
import type { LoadContext, SourceFile } from './load-context.ts';
import { createResolver } from './references.ts';
import { createTaskQueue } from './task-queue.ts';
import { printable } from './text.ts';
import { blankTexture, TextureBudget } from './texture-budget.ts';

export interface Platform {
  files: FileSystem;
  decodeImage(file: SourceFile, srgb: boolean): Promise<Texture>;
}

export interface ContextOptions {
  signal?: AbortSignal;
  onWarning?: (message: string) => void;
  maxTextureBytes?: number;
  /** Those that arose before the loader began. */
  warnings?: string[];
}

const [READS_AT_ONCE, DECODES_AT_ONCE] = [16, 4];
const MOST_WARNINGS = 1000;
const LONGEST_WARNING = 1000;

export const WHY_UNREAD = {
  absent: 'there is no such file',
  folder: 'it is a folder, not a file',
  special: 'it is not a regular file',
  outside: 'it lies outside the root folder',
  remote: 'URLs are never fetched',
};

/** Loaders start many reads before they wait for any, so a failure must not count as unhandled meanwhile. */
function awaitedLater<T>(promise: Promise<T>): Promise<T> {
  promise.catch(() => {});
  return promise;
}

/** The context for loading one scene. Its warnings collect in `warnings`. */
export function createContext(
  platform: Platform,
  options: ContextOptions = {},
  budget = new TextureBudget(options.maxTextureBytes),
): LoadContext & { warnings: string[] } {
  const { signal, onWarning } = options;
  const resolve = createResolver(platform.files);
  const queueRead = createTaskQueue(READS_AT_ONCE, signal);
  const queueDecode = createTaskQueue(DECODES_AT_ONCE, signal);
  const textures = new Map<string, Promise<Texture | undefined>>();
  const warnings: string[] = [];

  function warn(message: string): void {
    if (warnings.length > MOST_WARNINGS) return;
    const line = printable(message.length > LONGEST_WARNING ? `${message.slice(0, LONGEST_WARNING)}…` : message);
    if (warnings.includes(line)) return;
    const shown = warnings.length < MOST_WARNINGS ? line : `Warnings after the first ${MOST_WARNINGS} are left out.`;
    warnings.push(shown);
    onWarning?.(shown);
  }

  async function locate(reference: string, from: string, role: string): Promise<string | undefined> {
    const found = await queueRead(() => resolve(reference, from));
    const subject = `${from}: ${role} "${reference.length > 300 ? `${reference.slice(0, 300)}…` : reference}"`;
    if (found.kind !== 'file') {
      warn(`${subject} is left out: ${WHY_UNREAD[found.kind]}.`);
      return undefined;
    }
    if (found.moved) warn(`${subject} can't be read from there; using ${found.path}.`);
    return found.path;
  }

  function readFile(path: string): Promise<SourceFile> {
    return queueRead(async () => gunzipIfNeeded({ path, bytes: await platform.files.read(path) }, signal));
  }

  function leaveTextureOut(error: unknown): undefined {
    if (!(error instanceof InputError)) throw error;
    warn(`${error.message}. The texture is left out.`);
    return undefined;
  }

  function decode(source: () => Promise<SourceFile>, srgb: boolean): Promise<Texture | undefined> {
    return queueDecode(async () => {
      if (budget.refusal) throw budget.refusal;
      const file = await source().catch(leaveTextureOut);
      return file && budget.admit(file, () => platform.decodeImage(file, srgb).catch(leaveTextureOut));
    });
  }

  const planTextures: LoadContext['planTextures'] = (ask) => {
    budget.survey = async () => {
      const tally = new TextureBudget(options.maxTextureBytes);
      const blank = createContext({ ...platform, decodeImage: blankTexture }, { signal }, tally);
      // Any other fault is met by the load itself.
      await ask({ ...blank, planTextures() {} }).catch(() => {});
      return tally.refusal;
    };
  };

  async function read(reference: string, from: string, role: string): Promise<SourceFile | undefined> {
    const path = await locate(reference, from, role);
    return path === undefined ? undefined : readFile(path);
  }

  async function readTexture(reference: string, from: string, srgb: boolean): Promise<Texture | undefined> {
    const path = await locate(reference, from, 'texture');
    if (path === undefined) return undefined;
    const key = `${srgb} ${path}`;
    if (!textures.has(key))
      textures.set(
        key,
        decode(() => readFile(path), srgb),
      );
    return textures.get(key);
  }

  for (const warning of options.warnings ?? []) warn(warning);
  return {
    read: (reference, from, role) => awaitedLater(read(reference, from, role)),
    readTexture: (reference, from, srgb) => awaitedLater(readTexture(reference, from, srgb)),
    decodeTexture: (file, srgb) => awaitedLater(decode(async () => file, srgb)),
    planTextures,
    warn,
    warnings,
    signal,
  };
}
