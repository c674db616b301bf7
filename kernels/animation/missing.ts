import { copyRecord, Records, reserve, Span } from '../core/arrays';
import { withTag, zero } from '../core/vector';
import { Row } from '../gather/row';
import { Loan } from './borrow';

@unmanaged
export class MissingJob {
  rows: Records<Row>;
  loans: Records<Loan>;
  count: i32;
  batch: i32;
  /** A copy of the rows in which only those without a loan are used, and the number of those. */
  missing: Records<Row>;
  missingCount: Span<i32>;
}

export function listMissingRows(job: MissingJob, item: i32): void {
  let count = 0;
  for (let i = item * job.batch, end = min(i + job.batch, job.count); i < end; i++) {
    const row = job.rows[i];
    if (row.gathers && job.loans[i].weight === 0) {
      copyRecord(job.missing[i], row);
      count++;
    } else {
      job.missing[i].clear();
      job.missing[i].weight = withTag(zero(), row.next);
    }
  }
  reserve(job.missingCount, count);
}
