// Long loops on the caller's thread take turns with its other work: timers, sockets, input, and an abort.

/** Under a frame at 60 Hz, and long enough that the rests cost nothing. */
const TURN_MILLISECONDS = 8;
/** Reading the clock costs more than the cheapest items do. */
const ITEMS_EACH_LOOK = 32;

let turnEnd = 0;
/** Loops that run side by side share one rest, and then one turn. */
let rest: Promise<void> | undefined;

/** Lets the event loop go round. Timers won't do: browsers slow them down when they are nested or the tab is hidden. */
export function nextTurn(): Promise<void> {
  if (typeof setImmediate === 'function') return new Promise((resolve) => setImmediate(resolve));
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(null);
  });
}

/** Rests if this turn is used up. Rejects with the signal's reason. */
export async function pause(signal?: AbortSignal): Promise<void> {
  if (performance.now() >= turnEnd) {
    rest ??= nextTurn().then(() => {
      turnEnd = performance.now() + TURN_MILLISECONDS;
      rest = undefined;
    });
    await rest;
  }
  signal?.throwIfAborted();
}

/** Visits the numbers below `count` in order, with pauses. A visit should take well under a millisecond. */
export async function paced(
  count: number,
  signal: AbortSignal | undefined,
  visit: (item: number) => void,
): Promise<void> {
  for (let item = 0; item < count; ) {
    await pause(signal);
    item = takeTurn(item, count, visit);
  }
}

function takeTurn(first: number, count: number, visit: (item: number) => void): number {
  let item = first;
  do visit(item++);
  while (item < count && (item % ITEMS_EACH_LOOK > 0 || performance.now() < turnEnd));
  return item;
}

/** Maps items one at a time. Started together, they would all hold their memory at once. */
export async function inOrder<T, U>(items: readonly T[], map: (item: T, index: number) => Promise<U>): Promise<U[]> {
  const results: U[] = [];
  for (const [index, item] of items.entries()) results.push(await map(item, index));
  return results;
}

/** For work elsewhere that can't be stopped: an abort rejects at once, and the result is dropped. */
export function unlessAborted<T>(work: Promise<T>, signal?: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener('abort', abort);
    work.then(resolve, reject).finally(() => signal?.removeEventListener('abort', abort));
  });
}
