// `ulimit -v` caps the addresses that a process may reserve, of which V8 takes far more than it ever uses.
import { readFileSync } from 'node:fs';

const FLAG = '--disable-wasm-trap-handler';
/** A thread's code range, stack, heap and malloc arena. */
const THREAD_BYTES = 256 * 1024 ** 2;

/** Undefined without such a line, and on systems other than Linux, which don't enforce the cap. */
function readProcess(file: string, line: RegExp): number | undefined {
  try {
    const found = line.exec(readFileSync(`/proc/self/${file}`, 'utf8'));
    return found ? Number(found[1]) : undefined;
  } catch {
    return undefined;
  }
}

const readCap = (): number | undefined => readProcess('limits', /^Max address space\s+(\d+)/m);

/** Why memory could not be had and what to do about it, if the address space is capped. */
export function explainCap(): string | undefined {
  const cap = readCap();
  if (cap === undefined) return undefined;
  const isGuarded = ![...process.execArgv, process.env.NODE_OPTIONS ?? ''].some((text) => text.includes(FLAG));
  const remedy = isGuarded
    ? `Node reserves 10 GB for each WebAssembly memory. Raise the cap, or set NODE_OPTIONS=${FLAG} (Node 20.15 or later)`
    : 'Raise the cap, or use fewer threads';
  return `the address space is capped at ${(cap / 1024 ** 3).toFixed(1)} GB (ulimit -v ${cap / 1024}). ${remedy}`;
}

/** V8 ends the whole process if a new thread finds no room, so this is asked first. */
export function hasRoomForThreads(count: number): boolean {
  const cap = readCap();
  return cap === undefined || cap - 1024 * (readProcess('status', /^VmSize:\s+(\d+)/m) ?? 0) >= count * THREAD_BYTES;
}
