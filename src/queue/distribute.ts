// The caller's side: puts a task in Redis, sees it through, and removes it again.
import { OptionError } from '../scene/errors.ts';
import { type Batch, Caller, type Distribution } from './caller.ts';
import { Link } from './link.ts';
import type { QueueOptions } from './options.ts';
import { countListeners } from './presence.ts';
import { PREFIX, type RunRecord, RunStore } from './store.ts';
import { hashOf } from './wire/chunks.ts';
import { encode } from './wire/encode.ts';

const DEFAULT_WAIT_SECONDS = 15;
/** The longest that an abort waits for Redis. */
const ABORT_MILLISECONDS = 1000;

/** The same request gets the same place, which is what resumes it. If a living caller has that, it gets its own. */
async function claimStore(link: Link, record: RunRecord): Promise<RunStore> {
  let store = new RunStore(link, (await hashOf(encode(record, 'the task'))).slice(0, 32));
  await link.listener.subscribe(store.channel);
  if ((await countListeners(link, store.channel)) > 1) {
    await link.listener.unsubscribe(store.channel);
    store = new RunStore(link, crypto.randomUUID());
    await link.listener.subscribe(store.channel);
  }
  return store;
}

async function upload(link: Link, work: Distribution): Promise<RunStore> {
  const [scene, task] = [encode(work.scene, 'the scene'), encode(work.task, 'the options')];
  const record = { build: link.build, scene: await hashOf(scene), task: await hashOf(task) };
  // Listing also clears away expired runs, so an earlier one of this id leaves nothing half there.
  await RunStore.list(link);
  const store = await claimStore(link, record);
  await store.create(record);
  try {
    await store.put('scene', scene);
    await store.put('task', task);
  } catch (error) {
    await store.remove();
    throw error;
  }
  return store;
}

/** Sends batches, one after another, and makes the product from them. */
type Sender<T> = (send: (batch: Batch) => Promise<void>) => Promise<T>;

async function distributeOver<T>(
  link: Link,
  work: Distribution,
  options: QueueOptions & { wait: number },
  sender: Sender<T>,
): Promise<T> {
  work.onProgress?.({ stage: 'Sending the scene', fraction: 0 });
  const store = await upload(link, work);
  const streams = { events: { maxLen: 100 } };
  const queue = new link.bullmq.Queue(store.id, { connection: link.redis, prefix: PREFIX, streams });
  // The command that met the error rejects with it too.
  queue.on('error', () => {});
  const caller = new Caller(link, store, queue, work, options);
  try {
    const product = await sender((batch) => caller.run(batch));
    caller.isWorthResuming = false;
    return product;
  } finally {
    await queue.close();
    // Losing Redis now must not lose the product. What is left there expires.
    if (!caller.isWorthResuming) await store.remove().catch((error) => link.isLost || Promise.reject(error));
  }
}

/**
 * Has the workers render the batches of one task, which they prepare once. Aborting leaves the work in Redis, where
 * the same call finds it again.
 */
export async function distribute<T>(work: Distribution, options: QueueOptions, sender: Sender<T>): Promise<T> {
  const { url, wait = DEFAULT_WAIT_SECONDS } = options;
  if (typeof wait !== 'number' || !(wait >= 0))
    throw new OptionError(`the queue's wait must be 0 or more, not ${wait}`);
  work.signal?.throwIfAborted();
  const link = await Link.open(url, wait, work.signal);
  link.onReach = (isReached) =>
    options.onNotice?.(isReached ? 'Redis answers again.' : `Waiting up to ${wait} s: Redis does not answer.`);
  let timer: ReturnType<typeof setTimeout> | undefined;
  const leave = (): void => {
    timer = setTimeout(() => link.close(), ABORT_MILLISECONDS);
  };
  work.signal?.addEventListener('abort', leave);
  try {
    return await distributeOver(link, work, { ...options, wait }, sender);
  } catch (error) {
    work.signal?.throwIfAborted();
    if (link.timedOut) throw link.error(`Redis has not answered for ${wait} s; run the command again once it is back`);
    if (link.isLost) throw link.error('the connection to Redis was lost; run the command again once it is back');
    const isFromRedis = (error as Error)?.name === 'ReplyError';
    throw isFromRedis ? link.error(`Redis refused a command: ${link.describe(error)}`) : error;
  } finally {
    clearTimeout(timer);
    work.signal?.removeEventListener('abort', leave);
    link.close();
  }
}
