import { checkOptions } from '../core/check-options.ts';
import type { RenderOptions } from '../core/options.ts';
import { OptionError } from '../scene/errors.ts';
import { isObject } from '../scene/validate-fields.ts';

/** Both ends count. */
export interface FrameRange {
  first: number;
  last: number;
}

export interface SequenceOptions extends RenderOptions {
  /** The whole sequence, whichever of its frames are rendered here. */
  frames: FrameRange;
  /** Frame n shows the animation at n / fps seconds. Default 24. */
  fps?: number;
  /** Turns the camera once around what it looks at, over the range. */
  orbit?: boolean;
}

export type FrameOptions = Pick<RenderOptions, 'signal' | 'onProgress'>;

export const DEFAULT_FPS = 24;
export const LAST_FRAME = 999_999;
const FPS_RANGE = [0.001, 10_000];

const isFrame = (value: unknown): boolean =>
  Number.isInteger(value) && Number(value) >= 0 && Number(value) <= LAST_FRAME;

/**
 * As `checkOptions`, for a sequence.
 * @throws OptionError
 */
export function checkSequenceOptions(options: SequenceOptions, nameOf: (key: string) => string = String): void {
  if (!isObject(options)) throw new OptionError('the options must be an object with a range of frames');
  const { frames, fps = DEFAULT_FPS, orbit = false, ...still } = options;
  checkOptions(still, nameOf);
  if (still.time !== undefined) {
    const others = `${nameOf('targetError')} or ${nameOf('passes')}`;
    throw new OptionError(`${nameOf('time')} would make a frame depend on the machine; give a sequence ${others}`);
  }
  if (!isObject(frames) || !isFrame(frames.first) || !isFrame(frames.last) || frames.first > frames.last) {
    throw new OptionError(`${nameOf('frames')} must run from a first to a last whole number, from 0 to ${LAST_FRAME}`);
  }
  if (typeof fps !== 'number' || !(fps >= FPS_RANGE[0] && fps <= FPS_RANGE[1])) {
    throw new OptionError(`${nameOf('fps')} must be a number from ${FPS_RANGE.join(' to ')}, not ${String(fps)}`);
  }
  if (typeof orbit !== 'boolean') throw new OptionError(`${nameOf('orbit')} must be true or false`);
}

export function checkFrame(frame: number, { first, last }: FrameRange): void {
  if (Number.isInteger(frame) && frame >= first && frame <= last) return;
  throw new OptionError(`the frame must be a whole number from ${first} to ${last}, not ${String(frame)}`);
}

export const secondsOf = (frame: number, { fps = DEFAULT_FPS }: Pick<SequenceOptions, 'fps'>): number => frame / fps;
