import { InputError } from '../scene/errors.ts';

/** Redis or the workers let a render down. The message never holds a password. */
export class QueueError extends InputError {
  override name = 'QueueError';
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
