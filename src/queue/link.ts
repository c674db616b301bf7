// The connection to Redis, and the only place that loads the optional packages.
import type { Redis } from 'ioredis';
import { parseAddress, type RedisAddress } from './address.ts';
import { buildName } from './build.ts';
import { messageOf, QueueError } from './errors.ts';

type BullMq = typeof import('bullmq');

const CONNECT_MILLISECONDS = 8000;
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
  private established = false;
  private rung = false;
  private wake?: () => void;

  private constructor(
    readonly address: RedisAddress,
    readonly build: string,
    readonly bullmq: BullMq,
    Client: typeof Redis,
    patienceSeconds: number,
  ) {
    const { label, secure, ...server } = address;
    const isName = !/^[\d.]+$|:/.test(server.host);
    const mayRetry = (tries: number): boolean => tries * RETRY_MILLISECONDS <= 1000 * patienceSeconds;
    this.redis = new Client({
      ...server,
      tls: secure ? { servername: isName ? server.host : undefined } : undefined,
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
    for (const client of [this.redis, this.listener])
      for (const event of ['connect', 'error']) client.on(event, () => outlastErrors(client));
  }

  /** @param patienceSeconds How long to try to win back a lost connection. The first one gets a single try. */
  static async open(url: string, patienceSeconds: number): Promise<Link> {
    const address = parseAddress(url);
    const link = new Link(address, await buildName(), ...(await loadPackages(address.label)), patienceSeconds);
    await link.connect();
    return link;
  }

  get isLost(): boolean {
    return this.redis.status === 'end' || this.listener.status === 'end';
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
    for (const client of [this.redis, this.listener]) {
      outlastErrors(client);
      client.disconnect();
    }
  }

  private async connect(): Promise<void> {
    const clients = [this.redis, this.listener];
    let timer: ReturnType<typeof setTimeout> | undefined;
    try {
      await new Promise((resolve, reject) => {
        timer = setTimeout(() => reject(new Error('no answer')), CONNECT_MILLISECONDS);
        // These stay, to keep the client from printing later errors itself.
        for (const client of clients) client.on('error', reject);
        Promise.all(clients.map((client) => client.connect().then(() => client.ping()))).then(resolve, reject);
      });
      this.established = true;
    } catch (error) {
      this.close();
      throw this.error(`${adviceFor(messageOf(error))} (${this.describe(error)})`);
    } finally {
      clearTimeout(timer);
    }
  }
}
