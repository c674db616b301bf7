import { run } from '../../src/cli/run.ts';

export function fakeStreams(terminal = {}) {
  const written = { stdout: '', stderr: '' };
  const stream = (name) => ({ write: (text) => (written[name] += text), ...terminal });
  return { written, stdout: stream('stdout'), stderr: stream('stderr') };
}

/** Runs the command in this process. */
export async function lightweave(...args) {
  const streams = fakeStreams();
  const code = await run(args, streams);
  return { code, ...streams.written };
}
