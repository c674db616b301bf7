// What the page asks of the worker that loads and renders.

import type { LightLayer, Progress } from '../core/options.ts';
import type { RenderResult } from '../core/result.ts';
import type { SliceEntries } from '../render/inspect.ts';
import type { ViewOptions } from '../render/prepare.ts';
import type { Pose } from './pose.ts';

export interface SceneFacts {
  home: HomeView;
  triangles: number;
  cameras: string[];
  lightLayers: LightLayer[];
  warnings: string[];
}

/** How one of the scene's cameras, or the default one, sees it. */
export interface HomeView {
  pose: Pose;
  aspect: number;
}

export interface Calls {
  open(request: { source: string | Map<string, Blob>; name?: string }): SceneFacts;
  home(request: { camera?: string }): HomeView;
  render(request: ViewOptions): RenderResult;
  bake(request: Pick<ViewOptions, 'quality' | 'lightGains'> & { size: number }): Uint8Array<ArrayBuffer>;
  inspect(request: { options: ViewOptions; x: number; y: number }): SliceEntries | undefined;
}

export type CallName = keyof Calls;
export type RequestOf<N extends CallName> = Parameters<Calls[N]>[0];
export type CallControl = Pick<ViewOptions, 'signal' | 'onProgress' | 'onPicture'>;

export type ToWorker = { id: number; name: CallName; request: unknown } | { id: number; cancel: true };
export type FromWorker = { id: number } & (
  | { progress: Progress }
  | { picture: RenderResult }
  | { value: unknown }
  | { failure: string }
);
