import type { CallControl, CallName, Calls, FromWorker, RequestOf, ToWorker } from './protocol.ts';

/** The page's end of the worker. Loading and rendering happen there, so the page never stalls, even on one thread. */
export class Renderer {
  private readonly worker = new Worker(new URL('./worker/main.ts', import.meta.url), { type: 'module' });
  private readonly listeners = new Map<number, (message: FromWorker) => void>();
  private nextId = 0;
  private failure?: string;

  constructor() {
    this.worker.onmessage = ({ data }: MessageEvent<FromWorker>) => this.listeners.get(data.id)?.(data);
    this.worker.onerror = ({ message }) => {
      const failure = `The renderer stopped: ${message || 'its script could not be loaded'}. Reload the page.`;
      this.failure = failure;
      for (const [id, listener] of this.listeners) listener({ id, failure });
    };
  }

  call<N extends CallName>(name: N, request: RequestOf<N>, control: CallControl = {}): Promise<ReturnType<Calls[N]>> {
    const { signal, onProgress, onPicture } = control;
    const id = this.nextId++;
    const send = (message: ToWorker): void => this.worker.postMessage(message);
    return new Promise<ReturnType<Calls[N]>>((resolve, reject) => {
      signal?.throwIfAborted();
      if (this.failure) throw new Error(this.failure);
      signal?.addEventListener('abort', () => {
        if (this.listeners.delete(id)) send({ id, cancel: true });
        reject(signal.reason);
      });
      this.listeners.set(id, (message) => {
        if ('progress' in message) onProgress?.(message.progress);
        else if ('picture' in message) onPicture?.(message.picture);
        else if ('failure' in message) reject(new Error(message.failure));
        else resolve(message.value as ReturnType<Calls[N]>);
      });
      send({ id, name, request });
    }).finally(() => this.listeners.delete(id));
  }
}
