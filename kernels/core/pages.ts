const PAGE_BYTES: usize = 4096;

@unmanaged
export class TouchJob {
  start: usize;
  bytes: usize;
  /** Bytes for each item. */
  batch: usize;
}

/** Writes to each page, so that the system maps it now and on this thread. */
export function touchPages(job: TouchJob, item: i32): void {
  const first = usize(item) * job.batch;
  for (let at = first, end = min(first + job.batch, job.bytes); at < end; at += PAGE_BYTES)
    store<u8>(job.start + at, 0);
}
