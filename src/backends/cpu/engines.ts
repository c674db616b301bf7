// Starting threads and compiling take a noticeable part of a short render, so one idle engine is kept for a while.
import { coreCount, usableThreads } from '#threads';
import { Engine } from './engine.ts';
import { BASE64 } from './generated/binary.ts';

const IDLE_MILLISECONDS = 5_000;

let compiled: Promise<WebAssembly.Module> | undefined;
let idle: { engine: Engine; timer: ReturnType<typeof setTimeout> } | undefined;
const emptyTops = new WeakMap<Engine, number>();

export function fromBase64(base64: string): Uint8Array<ArrayBuffer> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

export const compileKernels = (base64: string): Promise<WebAssembly.Module> => WebAssembly.compile(fromBase64(base64));

function takeIdle(): Engine | undefined {
  const engine = idle?.engine;
  clearTimeout(idle?.timer);
  idle = undefined;
  return engine;
}

/** An engine with an empty heap, for the caller alone until `releaseEngine`. */
export function acquireEngine(threads: number = coreCount()): Engine {
  let engine = takeIdle();
  if (engine?.threadCount !== threads) {
    engine?.stop();
    compiled ??= compileKernels(BASE64);
    engine = new Engine(compiled, threads);
    emptyTops.set(engine, engine.heap.top);
  }
  engine.hold(true);
  return engine;
}

export function releaseEngine(engine: Engine): void {
  if (engine.broken) {
    engine.stop();
    return;
  }
  takeIdle()?.stop();
  engine.heap.top = engine.heap.peak = emptyTops.get(engine) ?? engine.heap.top;
  engine.signal = undefined;
  engine.hold(false);
  const timer = setTimeout(() => takeIdle()?.stop(), IDLE_MILLISECONDS);
  // Browsers' timers are plain numbers.
  timer.unref?.();
  idle = { engine, timer };
}

/** Starts the threads and compiles the kernels for a render that is to follow, such as while its scene loads. */
export const warmEngine = (threads?: number): void => releaseEngine(acquireEngine(usableThreads(threads)));
