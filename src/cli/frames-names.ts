import { basename } from 'node:path';
import { InvalidArgumentError } from 'commander';
import type { FrameRange } from '../animation/options.ts';

/** The last run of # in a file's name. One in a folder's name is left alone. */
const NUMBER_PLACE = /#+(?=[^#]*$)/;

export function parseFrames(text: string): FrameRange {
  const [, first, last = first] = /^(\d+)(?:\s*[-–]\s*(\d+))?$/.exec(text.trim()) ?? [];
  if (!first) throw new InvalidArgumentError('Expected a range such as 0-119, or one number.');
  return { first: Number(first), last: Number(last) };
}

export const isNumbered = (pattern: string): boolean => basename(pattern).includes('#');

export function framePath(pattern: string, frame: number): string {
  return isNumbered(pattern)
    ? pattern.replace(NUMBER_PLACE, (run) => String(frame).padStart(run.length, '0'))
    : pattern;
}
