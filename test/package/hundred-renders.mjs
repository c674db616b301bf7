// Prints the memory in use after 80 renders, when the threads have warmed up, and after 100 more.
// Half are fresh, and half are of a scene that is never disposed.
import { loadScene, prepareScene, render } from 'lightweave';

const VIEW = { width: 48, height: 48, quality: 'draft', vpls: 2000 };
const kept = await prepareScene(await loadScene('demo:cornell'));

async function memoryAfter(renders) {
  let kernelBytes = 0;
  for (let done = 0; done < renders; done += 2) {
    const results = [await render(await loadScene('demo:cornell'), VIEW), await kept.render(VIEW)];
    kernelBytes = results[0].stats.kernelMemoryBytes + results[1].stats.kernelMemoryBytes;
  }
  globalThis.gc();
  return { ...process.memoryUsage(), kernelBytes };
}

console.log(JSON.stringify({ warm: await memoryAfter(80), last: await memoryAfter(100) }));
