export interface QueueOptions {
  /** redis://[[USER]:PASSWORD@]HOST[:PORT][/DATABASE], or rediss:// for TLS. */
  url: string;
  /** Seconds to wait while there is no worker, or Redis is gone or silent. Default 15. */
  wait?: number;
  /** Hears of waiting, outages, resuming and workers of another version. */
  onNotice?: (text: string) => void;
}

export interface WorkerOptions {
  /** As for the caller. */
  url: string;
  /** Default: every core. */
  threads?: number;
  /** Seconds of silence after which this worker's job goes to another. Default 15. */
  lease?: number;
  /** Gets a line for each job, and for each fault. */
  log?: (text: string) => void;
}

export interface QueueWorker {
  /** Hands back the job that is under way, and disconnects. */
  stop(): Promise<void>;
}
