import { LIMITS } from '../../../scene/limits.ts';
import type { Report } from '../report.ts';

const FREE_BYTES = 256 * 1024 ** 2;
const MOST_EXPANSION = 200;

/** Call before allocating: refuses the file once it has asked for too much. */
export type Spend = (bytes: number, place: string) => void;

/** Compressed, overlapping and zero-filled data can be far larger than the bytes that describe it. */
export function createBudget(storedBytes: number, report: Report): Spend {
  const allowed = Math.min(LIMITS.fileBytes, FREE_BYTES + MOST_EXPANSION * storedBytes);
  let spent = 0;
  return (bytes, place) => {
    spent += bytes;
    if (spent > allowed)
      report.refuse(`the geometry would unpack to more than ${Math.round(allowed / 1024 ** 2)} MB`, place);
  };
}
