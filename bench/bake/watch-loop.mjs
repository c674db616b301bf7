// Preloaded into a process, it prints the event loop's longest stall at the exit, as the last line of the output.
import { writeSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';

if (isMainThread) {
  let [last, stall] = [performance.now(), 0];
  const tick = () => {
    const now = performance.now();
    [last, stall] = [now, Math.max(stall, now - last)];
  };
  setInterval(tick, 2).unref();
  process.on('exit', () => {
    tick();
    writeSync(1, `${JSON.stringify({ seconds: last / 1000, stall: stall / 1000 })}\n`);
  });
}
