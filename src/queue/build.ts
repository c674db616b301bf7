import manifest from '../../package.json' with { type: 'json' };
import { BASE64 } from '../backends/cpu/generated/binary.ts';
import { hashOf } from './wire/chunks.ts';

/** Goes up when the keys, the jobs or their results change. */
const PROTOCOL = 2;

/** Names this version and its kernels. Only machines of one build work together. */
export async function buildName(): Promise<string> {
  const hash = await hashOf(new TextEncoder().encode(`${PROTOCOL} ${BASE64}`));
  return `${manifest.version}+${hash.slice(0, 8)}`;
}
