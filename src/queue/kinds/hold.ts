/** A value that is only valid inside a scope, with the means to leave that scope. */
interface Held<T> {
  value: T;
  release(): Promise<void>;
}

/** Enters `scope`, and keeps it from ending until the value that it lends is released. */
function hold<T>(scope: (lend: (value: T) => Promise<void>) => Promise<unknown>): Promise<Held<T>> {
  return new Promise((resolve, reject) => {
    const lend = (value: T): Promise<void> =>
      new Promise((leave) => {
        const release = async (): Promise<void> => {
          leave();
          await ended;
        };
        resolve({ value, release });
      });
    const ended = scope(lend).catch(reject);
  });
}

/** Serves parts from one held value at a time, and makes that anew when a part needs another. */
export class Holder<T> {
  private held?: Held<T> & { key: number };
  private busy: Promise<unknown> = Promise.resolve();

  constructor(private readonly scope: (key: number, lend: (value: T) => Promise<void>) => Promise<unknown>) {}

  use<R>(key: number, work: (value: T) => Promise<R>): Promise<R> {
    const result = this.busy.then(async () => {
      if (this.held?.key !== key) {
        await this.held?.release();
        this.held = undefined;
        this.held = { key, ...(await hold<T>((lend) => this.scope(key, lend))) };
      }
      return work(this.held.value);
    });
    this.busy = result.catch(() => {});
    return result;
  }

  /** Waits for the work that is under way, whose memory belongs to the scope. */
  async release(): Promise<void> {
    await this.busy;
    await this.held?.release();
    this.held = undefined;
  }
}
