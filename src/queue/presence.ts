// A worker announces itself by listening on its build's channel. That needs no key, and ends with its connection.
import type { Link } from './link.ts';
import { PREFIX } from './store.ts';

export interface Workers {
  /** Of this build. */
  count: number;
  otherBuilds: string[];
}

/** Channels are shared by a server's databases. */
export const workerChannel = ({ address }: Link, build: string): string => `${PREFIX}:${address.db}:workers:${build}`;

export async function countListeners({ redis }: Link, channel: string): Promise<number> {
  return Number((await redis.pubsub('NUMSUB', channel))[1]);
}

export async function findWorkers(link: Link): Promise<Workers> {
  const stem = workerChannel(link, '');
  const [count, channels] = await Promise.all([
    countListeners(link, stem + link.build),
    link.redis.pubsub('CHANNELS', `${stem}*`),
  ]);
  const builds = channels.map((channel) => String(channel).slice(stem.length));
  return { count, otherBuilds: builds.filter((build) => build !== link.build) };
}
