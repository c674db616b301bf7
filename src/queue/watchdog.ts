// Tells when Redis stops answering. A suspended server or a cut cable closes no connection, so nothing else would.
import type { Redis } from 'ioredis';

const TICK_MILLISECONDS = 200;
/** A ping waits behind an upload. While another connection is answered, it gets the time that so slow a link takes. */
const MIN_BYTES_EACH_SECOND = 100_000;

interface Watched {
  client: Redis;
  silence: number;
  isPinging: boolean;
  /** The socket, and its counts when it last brought something. */
  last?: { stream: Redis['stream']; read: number; written: number };
}

/** Gives the seconds that an upload may still account for. */
function look(watched: Watched, seconds: number): number {
  const { client, last } = watched;
  const { stream } = client;
  // A server that is loading its data talks, but takes no command.
  if (client.status !== 'ready') watched.silence += seconds;
  else if (last?.stream === stream && last.read === stream.bytesRead) watched.silence += seconds;
  else Object.assign(watched, { silence: 0, last: { stream, read: stream.bytesRead, written: stream.bytesWritten } });
  if (client.status === 'ready' && !watched.isPinging) {
    watched.isPinging = true;
    const end = (): void => void Object.assign(watched, { isPinging: false });
    client.ping().then(end, end);
  }
  const isAnswered = watched.silence === 0 || last?.stream !== stream;
  return isAnswered || !last ? 0 : ((stream.bytesWritten ?? 0) - last.written) / MIN_BYTES_EACH_SECOND;
}

/**
 * Calls `report` several times a second, with the seconds for which Redis has been silent. Gives a function to stop.
 * Time in which this process was itself busy or suspended does not count.
 */
export function watch(clients: Redis[], report: (silence: number) => void): () => void {
  const all = clients.map((client): Watched => ({ client, silence: 0, isPinging: false }));
  let before = performance.now();
  const timer = setInterval(() => {
    const now = performance.now();
    const seconds = Math.min(now - before, 2 * TICK_MILLISECONDS) / 1000;
    before = now;
    const excused = all.map((watched) => look(watched, seconds));
    const silences = all.map(({ silence }) => silence);
    report(Math.max(Math.min(...silences), ...silences.map((silence, i) => silence - excused[i])));
  }, TICK_MILLISECONDS);
  return () => clearInterval(timer);
}
