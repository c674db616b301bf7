// What the page asks of the worker that loads and renders.

import type { LightLayer, Progress } from '../core/options.ts';
import type { RenderResult } from '../core/result.ts';
import type { SliceEntries } from '../render/inspect.ts';
import type { ViewOptions } from '../render/prepare.ts';
import type { Vec3 } from '../scene/math.ts';
import type { Pose } from './pose.ts';

export interface SceneFacts {
  home: HomeView;
  triangles: number;
  cameras: string[];
  variants: string[];
  lightLayers: LightLayer[];
  warnings: string[];
}

/** How one of the scene's cameras, or the default one, sees it. */
export interface HomeView {
  pose: Pose;
  aspect: number;
  aperture: number;
}

/** What is built into the prepared scene, by the names of the command's flags. */
export interface Staging {
  studio?: boolean;
  sky?: boolean;
  sun?: Vec3;
  env?: File;
  skyUp?: 'z';
  ground?: boolean;
  variant?: string;
}

export interface Calls {
  open(request: { source: string | Map<string, Blob>; name?: string }): SceneFacts;
  stage(request: Staging): LightLayer[];
  /** The point that a view shows at a place, from 0 to 1. */
  pick(request: { options: ViewOptions; across: number; down: number }): Vec3 | undefined;
  home(request: { camera?: string }): HomeView;
  render(request: ViewOptions): RenderResult;
  bake(
    request: Pick<ViewOptions, 'quality' | 'lightGains' | 'envRotation'> & { size: number },
  ): Uint8Array<ArrayBuffer>;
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
