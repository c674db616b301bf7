import { InputError } from '../../scene/errors.ts';
import type { LoadContext } from '../load-context.ts';
import { printable } from '../text.ts';

/** Words the warnings and refusals of one file. */
export interface Report {
  warn(message: string): void;
  refuse(reason: string, place?: string): never;
}

/** Text from a file, short and safe to print. */
export function quote(text: string): string {
  return `"${printable(text.slice(0, 80))}${text.length > 80 ? '…' : ''}"`;
}

export function createReport(path: string, context: LoadContext): Report {
  return {
    warn: (message) => context.warn(`${path}: ${message}.`),
    refuse(reason, place) {
      throw new InputError(path, reason, place);
    },
  };
}
