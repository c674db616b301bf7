// What one render keeps in Redis. All its keys, BullMQ's too, start with "lightweave:ID:".
import type { Link } from './link.ts';
import { CHUNK_BYTES, chunksOf } from './wire/chunks.ts';
import { WIRE_LIMITS } from './wire/format.ts';

export const PREFIX = 'lightweave';
/** The renders' ids, oldest first. */
const INDEX = `${PREFIX}:runs`;
/** How long an interrupted render can be resumed. */
const KEEP_SECONDS = 24 * 3600;

/** Keys: the run, the upload, the result, the wanted parts, the done parts. Arguments: the part, the channel. */
const DELIVER = `
  if redis.call('EXISTS', KEYS[1]) == 0 or redis.call('SISMEMBER', KEYS[4], ARGV[1]) == 0 then
    return redis.call('UNLINK', KEYS[2])
  end
  redis.call('RENAME', KEYS[2], KEYS[3])
  redis.call('SMOVE', KEYS[4], KEYS[5], ARGV[1])
  return redis.call('PUBLISH', ARGV[2], '')`;

/** Keys: the run, the index, then those to remove. Argument: the id. A run that has been started anew is spared. */
const SWEEP = `
  if redis.call('EXISTS', KEYS[1]) == 1 then return 0 end
  for i = 3, #KEYS do redis.call('UNLINK', KEYS[i]) end
  if #KEYS == 2 then redis.call('ZREM', KEYS[2], ARGV[1]) end
  return 1`;

export interface RunRecord {
  build: string;
  /** The content hashes of the two blobs. */
  scene: string;
  task: string;
}

export class RunStore {
  /** The caller listens here for results. */
  readonly channel: string;

  constructor(
    private readonly link: Link,
    readonly id: string,
  ) {
    this.channel = `${PREFIX}:${link.address.db}:results:${id}`;
  }

  /** The runs of this build, oldest first. What expired ones have left is removed on the way. */
  static async list(link: Link): Promise<RunStore[]> {
    const ids = await link.redis.zrange(INDEX, '0', '-1');
    const stores = [];
    for (const store of ids.filter((id) => /^[\da-f-]{32,36}$/.test(id)).map((id) => new RunStore(link, id))) {
      const record = await store.record();
      if (!record) await store.sweep();
      else if (record.build === link.build) stores.push(store);
    }
    return stores;
  }

  async create(record: RunRecord): Promise<void> {
    const key = this.key('run');
    const steps = this.link.redis.multi().hset(key, record).expire(key, KEEP_SECONDS);
    await this.commit(steps.zadd(INDEX, 'NX', Date.now(), this.id));
  }

  async record(): Promise<RunRecord | undefined> {
    const [build, scene, task] = await this.link.redis.hmget(this.key('run'), 'build', 'scene', 'task');
    return build && scene && task ? { build, scene, task } : undefined;
  }

  /** Puts off the expiry. False if the run is gone. */
  async renew(): Promise<boolean> {
    return (await this.link.redis.expire(this.key('run'), KEEP_SECONDS)) === 1;
  }

  /** Chunks that are already there are not sent again. */
  async put(name: string, bytes: Uint8Array<ArrayBuffer>): Promise<void> {
    const { redis } = this.link;
    const present = new Set(await redis.hkeys(this.key(name)));
    for (const [i, { buffer, byteOffset, length }] of chunksOf(bytes).entries()) {
      if (!present.has(String(i))) await redis.hset(this.key(name), i, Buffer.from(buffer, byteOffset, length));
    }
  }

  async get(name: string): Promise<Uint8Array<ArrayBuffer>> {
    const { redis } = this.link;
    const key = this.key(name);
    const damaged = (): Error => this.link.error(`the ${name} in Redis is missing or damaged`);
    const count = await redis.hlen(key);
    const last = await redis.hstrlen(key, String(count - 1));
    const length = (count - 1) * CHUNK_BYTES + last;
    if (last === 0 || last > CHUNK_BYTES || length > WIRE_LIMITS.bytes) throw damaged();
    const bytes = new Uint8Array(length);
    for (const [i, place] of chunksOf(bytes).entries()) {
      const chunk = await redis.hgetBuffer(key, String(i));
      if (chunk?.length !== place.length) throw damaged();
      place.set(chunk);
    }
    return bytes;
  }

  /** Sets the parts that workers should render, less those that are done. */
  async want(parts: number[]): Promise<void> {
    const wanted = this.key('wanted');
    const steps = this.link.redis.multi().del(wanted);
    for (let i = 0; i < parts.length; i += 10_000) steps.sadd(wanted, parts.slice(i, i + 10_000));
    await this.commit(steps.sdiffstore(wanted, wanted, this.key('done')));
  }

  /** Says what each part of a pass stands for, in place of the pass before. */
  async define(parts: number[], meanings: object[]): Promise<void> {
    const key = this.key('meanings');
    const steps = this.link.redis.multi().del(key);
    for (const [i, meaning] of meanings.entries()) steps.hset(key, parts[i], JSON.stringify(meaning));
    await this.commit(steps);
  }

  /** Undefined if there is none that can be read. */
  async meaningOf(part: number): Promise<unknown> {
    const text = await this.link.redis.hget(this.key('meanings'), String(part));
    try {
      return JSON.parse(text ?? '');
    } catch {
      return undefined;
    }
  }

  async isWanted(part: number): Promise<boolean> {
    return (await this.link.redis.sismember(this.key('wanted'), part)) === 1;
  }

  /** The result appears whole, and once, however many workers have rendered the part. */
  async deliver(part: number, bytes: Uint8Array<ArrayBuffer>): Promise<void> {
    const upload = `upload-${crypto.randomUUID()}`;
    await this.put(upload, bytes);
    const keys = ['run', upload, `result-${part}`, 'wanted', 'done'].map((name) => this.key(name));
    await this.link.redis.eval(DELIVER, keys.length, ...keys, part, this.channel);
  }

  async doneParts(): Promise<number[]> {
    return (await this.link.redis.smembers(this.key('done'))).map(Number);
  }

  result(part: number): Promise<Uint8Array> {
    return this.get(`result-${part}`);
  }

  async forget(part: number): Promise<void> {
    const steps = this.link.redis.multi().srem(this.key('done'), part);
    await this.commit(steps.unlink(this.key(`result-${part}`)));
  }

  async remove(): Promise<void> {
    await this.link.redis.del(this.key('run'));
    await this.sweep();
  }

  /** Removes what is left of a run that has ended. The index goes last, so that another can finish the sweep. */
  async sweep(): Promise<void> {
    const { redis } = this.link;
    const unlink = (keys: string[]) => redis.eval(SWEEP, 2 + keys.length, this.key('run'), INDEX, ...keys, this.id);
    for await (const keys of redis.scanStream({ match: this.key('*'), count: 1000 })) {
      if (keys.length > 0) await unlink(keys);
    }
    await unlink([]);
  }

  private async commit(steps: ReturnType<Link['redis']['pipeline']>): Promise<void> {
    for (const [error] of (await steps.exec()) ?? []) if (error) throw error;
  }

  private key(name: string): string {
    return `${PREFIX}:${this.id}:${name}`;
  }
}
