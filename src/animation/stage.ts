import type { Address } from '../backends/cpu/heap.ts';
import type { RenderOptions } from '../core/options.ts';
import type { Settings } from '../core/settings.ts';
import type { Timeline } from '../core/timeline.ts';
import type { Size } from '../core/view.ts';
import { uploadCamera } from '../gather/camera.ts';
import { cameraReceivers, type Shot } from '../pipeline/camera.ts';
import { type GroupLighting, lightGroups } from '../pipeline/many-lights.ts';
import type { LightSet } from '../relight/sets.ts';
import type { Camera, Scene } from '../scene/scene.ts';
import { texturesOf, validateScene } from '../scene/validate.ts';
import type { World } from '../world/world.ts';
import type { CameraPath } from './cameras.ts';
import type { Motion } from './motion.ts';
import { moveWorld } from './move-world.ts';
import { type SequenceOptions, secondsOf } from './options.ts';
import { poseScene } from './pose.ts';

export type LitShot = Shot & { view: Camera; groups: GroupLighting[] };

export interface Staging {
  /** As it stands in the first frame. Nothing else may use its engine. */
  world: World;
  motion: Motion;
  cameraAt: CameraPath;
  size: Size;
  options: SequenceOptions;
  settings: Settings;
  /** The lights that shine together, in any pose of the scene. They are the same sets in every frame. */
  setsOf(posed: Scene, options: RenderOptions): LightSet[];
}

/** Something in the kernels' memory that was made for a frame, and where it ends. */
interface Kept<T> {
  frame: number;
  value: T;
  top: Address;
}

/**
 * Keeps the world in one pose and with one set of VPLs, from frame to frame. They lie on the heap's stack, the VPLs
 * above the pose, so each call frees whatever was allocated since the last.
 */
export class Stage {
  private readonly bottom: Address;
  private pose?: Kept<World>;
  private lighting?: Kept<GroupLighting[]>;

  constructor(readonly staging: Staging) {
    this.bottom = staging.world.engine.heap.top;
  }

  /** Whether more than the camera changes. */
  get moves(): boolean {
    return this.staging.motion.geometry || this.staging.motion.lights;
  }

  /** The world of a frame. */
  async worldAt(frame: number, timeline: Timeline): Promise<World> {
    const { world, motion, options } = this.staging;
    const { heap } = world.engine;
    if (!this.pose || (this.moves && this.pose.frame !== frame)) {
      this.pose = this.lighting = undefined;
      heap.top = this.bottom;
      let value = world;
      if (this.moves) {
        const scene = poseScene(world.scene, secondsOf(frame, options));
        const sound = [...world.scene.instances.map(({ mesh }) => mesh), ...texturesOf(world.scene)];
        validateScene(scene, `frame ${frame}`, sound);
        value = await moveWorld(world, scene, motion.geometry, timeline);
      }
      this.pose = { frame, value, top: heap.top };
    }
    heap.top = (this.lighting ?? this.pose).top;
    return this.pose.value;
  }

  async viewOf(frame: number, timeline: Timeline): Promise<Shot & { view: Camera }> {
    const { cameraAt, size, settings } = this.staging;
    const world = await this.worldAt(frame, timeline);
    const view = cameraAt(frame);
    return { world, view, camera: uploadCamera(world, view, size), size, settings, timeline };
  }

  /** The view of `frame`, with the VPLs of `litFrame`. If the scene moves, the two must be the same. */
  async shotOf(frame: number, litFrame: number, timeline: Timeline): Promise<LitShot> {
    if (this.lighting?.frame !== litFrame) {
      this.lighting = undefined;
      const view = await this.viewOf(litFrame, timeline);
      const value = await lightGroups(cameraReceivers(view), this.staging.setsOf(view.world.scene, view.settings));
      this.lighting = { frame: litFrame, value, top: view.world.engine.heap.top };
    }
    return { groups: this.lighting.value, ...(await this.viewOf(frame, timeline)) };
  }
}
