// The connection to Redis, and the only place that loads the optional packages.
import type { Redis, RedisOptions } from 'ioredis';
import { parseAddress, type RedisAddress } from './address.ts';
import { buildName } from './build.ts';
import { messageOf, QueueError } from './errors.ts';
import { watch } from './watchdog.ts';

type BullMq = typeof import('bullmq');

/** With endless patience, the first connection still gets only this long. */
const CONNECT_SECONDS = 8;
/** No patience is shorter, or a slow answer would pass for none. */
const MIN_PATIENCE_SECONDS = 1;
/** A silence is told of from this length on. */
const NOTICE_SECONDS = 2;
/** A connection that has been silent for so long may lead to a machine that is gone, and is made anew. */
const RECONNECT_SECONDS = 30;
const RETRY_MILLISECONDS = 500;
const KEEP_ALIVE_MILLISECONDS = 10_000;

async function loadPackages(label: string): Promise<[BullMq, typeof Redis]> {
  try {
    const [bullmq, { Redis }] = await Promise.all([import('bullmq'), import('ioredis')]);
    return [bullmq, Redis];
  } catch (error) {
    const [cause] = messageOf(error).split('\n');
    const advice = 'run "npm install bullmq ioredis" where Lightweave is installed';
    throw new QueueError(label, `a queue needs two optional packages: ${advice} (${cause})`);
  }
}

function adviceFor(cause: string): string {
  if (/NOAUTH|WRONGPASS/.test(cause)) return 'Redis refused the password, or needs one';
  if (/certificate/i.test(cause))
    return "Redis's certificate is not trusted; name its authority in NODE_EXTRA_CA_CERTS";
  return "can't connect; check that Redis is running there, and whether it speaks TLS (rediss://)";
}

function ignore(): void {}

/** A TLS socket can fail twice, and the client listens only once. The second error would end the process. */
function outlastErrors({ stream }: Redis): void {
  stream?.off('error', ignore).on('error', ignore);
}

export class Link {
  /** For commands. */
  readonly redis: Redis;
  /** For messages. They only end a `nap` early, so a lost one costs a moment. */
  readonly listener: Redis;
  /** For a further connection. */
  readonly server: RedisOptions;
  /** When Redis was last out of reach, by `performance.now`. */
  lastOutage = 0;
  /** Hears when Redis goes out of reach, and when it is back. */
  onReach?: (isReached: boolean) => void;
  /** Set if the link was closed because Redis did not answer. */
  timedOut = false;
  private isReached = true;
  private reconnections = 0;
  private stopWatching?: () => void;
  private established = false;
  private rung = false;
  private wake?: () => void;

  private constructor(
    readonly address: RedisAddress,
    readonly build: string,
    readonly bullmq: BullMq,
    Client: typeof Redis,
    private readonly patienceSeconds: number,
  ) {
    const { label, secure, ...server } = address;
    const isName = !/^[\d.]+$|:/.test(server.host);
    const mayRetry = (tries: number): boolean => tries * RETRY_MILLISECONDS <= 1000 * patienceSeconds;
    this.server = { ...server, tls: secure ? { servername: isName ? server.host : undefined } : undefined };
    this.redis = new Client({
      ...this.server,
      lazyConnect: true,
      keepAlive: KEEP_ALIVE_MILLISECONDS,
      disconnectTimeout: 100,
      maxRetriesPerRequest: null,
      retryStrategy: (tries) => (this.established && mayRetry(tries) ? RETRY_MILLISECONDS : null),
    });
    // Each of BullMQ's workers listens to this connection.
    this.redis.setMaxListeners(0);
    this.listener = this.redis.duplicate();
    this.listener.on('message', () => this.ring());
    this.redis.on('reconnecting', () => this.setReached(false));
    this.redis.on('ready', () => this.setReached(true));
    for (const client of [this.redis, this.listener])
      for (const event of ['connect', 'error']) client.on(event, () => outlastErrors(client));
  }

  /** @param patienceSeconds How long Redis may be gone or silent. The first connection gets a single try. */
  static async open(url: string, patienceSeconds: number, signal?: AbortSignal): Promise<Link> {
    const address = parseAddress(url);
    const link = new Link(address, await buildName(), ...(await loadPackages(address.label)), patienceSeconds);
    await link.connect(signal);
    return link;
  }

  get isLost(): boolean {
    return this.timedOut || this.redis.status === 'end' || this.listener.status === 'end';
  }

  /** The client's own errors carry the command that failed, password and all. Only their words are passed on. */
  describe(error: unknown): string {
    const { password } = this.address;
    const text = messageOf(error) || String((error as { code?: string }).code);
    return password ? text.replaceAll(password, '***') : text;
  }

  error(reason: string): QueueError {
    return new QueueError(this.address.label, reason);
  }

  ring(): void {
    this.rung = true;
    this.wake?.();
  }

  /** Waits, unless a message comes or has come since the last nap, or `alarm` aborts. */
  async nap(milliseconds: number, alarm?: AbortSignal): Promise<void> {
    const ring = (): void => this.ring();
    alarm?.addEventListener('abort', ring);
    let timer: ReturnType<typeof setTimeout> | undefined;
    await new Promise<void>((resolve) => {
      this.wake = resolve;
      timer = setTimeout(resolve, this.rung || alarm?.aborted ? 0 : milliseconds);
    });
    clearTimeout(timer);
    alarm?.removeEventListener('abort', ring);
    this.rung = false;
  }

  close(): void {
    this.established = false;
    this.stopWatching?.();
    for (const client of [this.redis, this.listener]) {
      outlastErrors(client);
      client.disconnect();
    }
  }

  private async connect(signal?: AbortSignal): Promise<void> {
    const clients = [this.redis, this.listener];
    const patience = Math.max(MIN_PATIENCE_SECONDS, this.patienceSeconds);
    try {
      await new Promise((resolve, reject) => {
        this.stopWatching = watch(clients, (silence) => {
          if (this.established) this.hear(silence, patience);
          else if (signal?.aborted || silence >= (patience < Infinity ? patience : CONNECT_SECONDS))
            reject(new Error('no answer'));
        });
        // These stay, to keep the client from printing later errors itself.
        for (const client of clients) client.on('error', reject);
        Promise.all(clients.map((client) => client.connect().then(() => client.ping()))).then(resolve, reject);
      });
      this.established = true;
    } catch (error) {
      this.close();
      signal?.throwIfAborted();
      throw this.error(`${adviceFor(messageOf(error))} (${this.describe(error)})`);
    }
  }

  private hear(silence: number, patience: number): void {
    if (silence === 0 || silence >= NOTICE_SECONDS) this.setReached(silence === 0);
    if (silence >= patience) {
      // A connection that was closed has its own message.
      this.timedOut = this.redis.status !== 'reconnecting';
      this.close();
    }
    const reconnections = Math.floor(silence / RECONNECT_SECONDS);
    if (this.established && reconnections > this.reconnections) {
      for (const client of [this.redis, this.listener]) client.stream?.destroy();
    }
    this.reconnections = reconnections;
  }

  private setReached(isReached: boolean): void {
    if (isReached && this.isReached) return;
    this.lastOutage = performance.now();
    if (isReached !== this.isReached) this.onReach?.(isReached);
    this.isReached = isReached;
  }
}
