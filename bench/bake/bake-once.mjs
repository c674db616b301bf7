// node bake-once.mjs SCENE [STAGE]: bakes with the built library. Given a stage, it aborts there and prints the wait.
import { bakeGlb } from 'lightweave';

/** Far enough into a stage that its work is under way. */
const DELAY_MILLISECONDS = 40;
const [path, abortedStage] = process.argv.slice(2);
const controller = new AbortController();
let due;

function onProgress({ stage }) {
  if (stage !== abortedStage || due) return;
  // Counted from when the timer is due, since a stall holds up the timer too.
  due = performance.now() + DELAY_MILLISECONDS;
  setTimeout(() => controller.abort(), DELAY_MILLISECONDS);
}

onProgress({ stage: 'Loading' });
await bakeGlb(path, { onProgress, signal: controller.signal }).catch((error) => {
  if (error !== controller.signal.reason) throw error;
  console.log(JSON.stringify({ wait: (performance.now() - due) / 1000 }));
});
