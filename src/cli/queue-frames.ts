import type { RenderResult } from '../core/result.ts';
import { renderFramesOnQueue } from '../queue/kinds/frames.ts';
import type { QueueOptions } from '../queue/options.ts';
import type { FrameSource } from './frames.ts';

interface Arrival {
  frame: number;
  result: RenderResult;
  written(): void;
}

/** A frame leaves Redis only when the next is asked for, by which time its file is written. */
export function framesFromQueue(queue: QueueOptions): FrameSource {
  return async function* (scene, { options, wanted }, onProgress) {
    const controller = new AbortController();
    const { signal } = controller;
    let arrive: (arrival?: Arrival) => void;
    let fail: (error: unknown) => void;
    const next = () =>
      new Promise<Arrival | undefined>((resolve, reject) => {
        [arrive, fail] = [resolve, reject];
      });
    let abandon: (() => void) | undefined;
    const onFrame = (frame: number, result: RenderResult) =>
      new Promise<void>((written, reject) => {
        abandon = () => reject(signal.reason);
        arrive({ frame, result, written });
      });
    let coming = next();
    const finished = renderFramesOnQueue(
      scene,
      { ...options, signal, onProgress },
      { ...queue, only: wanted, onFrame },
    ).then(
      () => arrive(),
      (error) => signal.aborted || fail(error),
    );
    try {
      for (let arrival = await coming; arrival; arrival = await coming) {
        yield arrival;
        coming = next();
        arrival.written();
      }
    } finally {
      controller.abort();
      abandon?.();
      await finished;
    }
  };
}
