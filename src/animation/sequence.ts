import type { RenderResult } from '../core/result.ts';
import { resolveSettings } from '../core/settings.ts';
import { Timeline } from '../core/timeline.ts';
import { chooseSize } from '../core/view.ts';
import { groupLights, type LightGroup } from '../relight/groups.ts';
import { lightSets } from '../relight/sets.ts';
import { cameraNotice, toneMappingOf } from '../render/defaults.ts';
import { PreparedWorld } from '../render/prepare.ts';
import { viewCosts } from '../render/render-world.ts';
import type { Light, Scene } from '../scene/scene.ts';
import { validateScene } from '../scene/validate.ts';
import { validateAnimation } from '../scene/validate-animation.ts';
import type { World } from '../world/world.ts';
import { cameraPath } from './cameras.ts';
import { motionBetween } from './motion.ts';
import { checkFrame, checkSequenceOptions, type FrameOptions, type SequenceOptions, secondsOf } from './options.ts';
import { poseScene } from './pose.ts';
import { Stage, type Staging } from './stage.ts';
import { createSteadyRenderer } from './steady.ts';
import { meterExposure, reasonForStills, renderStill } from './stills.ts';

export type { FrameOptions, FrameRange, SequenceOptions } from './options.ts';

export interface Sequence {
  /**
   * Depends only on the scene, the options and the number; neighbouring frames in a row are the quickest.
   * `exposure` is the same for every frame. Calls that overlap take turns.
   */
  renderFrame(frame: number, options?: FrameOptions): Promise<RenderResult>;
  /** Rejects the frames that are under way, and frees the memory and the threads. */
  dispose(): Promise<void>;
}

/** A light that is animated may be dark now and shine later. */
function switchedOn(light: Light): Light {
  const colour = light.type === 'directional' ? light.irradiance : light.intensity;
  if (light.node === undefined || Math.max(...colour) > 0) return light;
  return light.type === 'directional' ? { ...light, irradiance: [1, 1, 1] } : { ...light, intensity: [1, 1, 1] };
}

/** Groups the lights once, as they are in the first frame. A pose has new lights, in the same order. */
function steadySets(opening: Scene): Staging['setsOf'] {
  const lights = opening.lights.map(switchedOn);
  let groups: LightGroup[] | undefined;
  return (posed, options) =>
    lightSets(options, () => {
      groups ??= groupLights({ ...opening, lights });
      return groups.map(({ layer, sources }) => ({
        layer,
        sources: new Set([...sources, ...posed.lights.filter((_, i) => sources.has(lights[i]))]),
      }));
    });
}

function createStage(world: World, options: SequenceOptions): Stage {
  const { frames, fps, orbit, signal, onProgress, ...still } = options;
  const { scene, bounds } = world;
  const size = chooseSize(scene, still);
  const motion = motionBetween(scene, secondsOf(frames.first, options), secondsOf(frames.last, options));
  const cameraAt = cameraPath(scene, bounds, size, options);
  // Under `auto`, a frame would depend on the machine that rendered it.
  const backend = still.backend === 'webgpu' ? 'webgpu' : 'cpu';
  const settings = resolveSettings({ ...still, ...size, backend }, scene);
  return new Stage({ world, motion, cameraAt, size, options, settings, setsOf: steadySets(scene) });
}

function noticesOf(stage: Stage): string[] {
  const { world, motion, options } = stage.staging;
  const notices = cameraNotice(world.scene, options);
  if (options.frames.first === options.frames.last) return notices;
  const reason = reasonForStills(stage);
  if (reason) notices.push(`With ${reason}, each frame is rendered on its own, and may flicker.`);
  if (!stage.moves && !motion.cameras && !options.orbit) notices.push('Nothing moves in these frames.');
  return notices;
}

/**
 * Prepares a range of frames of a scene's animation, or of a turntable. Don't change the scene while it is prepared.
 *
 * @example
 * const sequence = await prepareSequence(scene, { frames: { first: 0, last: 119 }, orbit: true });
 * const { image, exposure } = await sequence.renderFrame(17);
 * await sequence.dispose();
 *
 * @throws OptionError for a wrong option, and InputError for a scene that is not well formed.
 */
export async function prepareSequence(scene: Scene, options: SequenceOptions): Promise<Sequence> {
  checkSequenceOptions(options);
  validateScene(scene);
  if (scene.animation) validateAnimation(scene, scene.animation);
  const { frames, fps, orbit, ...still } = options;
  const opening = poseScene(scene, secondsOf(frames.first, options));
  const { movers } = motionBetween(scene, secondsOf(frames.first, options), secondsOf(frames.last, options));
  const prepared = await PreparedWorld.build(
    opening,
    still,
    () => new Timeline({ upload: 1, bvh: 8 }, still.onProgress),
    { movers },
  );
  try {
    const stage = await prepared.use(async (world) => createStage(world, options));
    const exposure = prepared.scene.exposure ?? (await prepared.use(() => meterExposure(stage), options.signal));
    const { settings, setsOf } = stage.staging;
    const notices = [...prepared.notices, ...noticesOf(stage)];
    const costs = viewCosts(prepared.scene, settings, setsOf(prepared.scene, settings).length);
    if (!reasonForStills(stage) && !settings.denoise) costs.denoise = 0;
    const renderAlone = (frame: number, timeline: Timeline) => renderStill(stage, frame, settings, timeline);
    const render = reasonForStills(stage) ? renderAlone : createSteadyRenderer(stage);
    return {
      async renderFrame(frame, { signal, onProgress } = {}) {
        checkFrame(frame, frames);
        const result = await prepared.use(() => render(frame, new Timeline(costs, onProgress, settings)), signal);
        return {
          ...result,
          exposure,
          toneMapping: toneMappingOf(prepared.scene),
          notices: [...notices, ...result.notices],
        };
      },
      dispose: () => prepared.dispose(),
    };
  } catch (error) {
    await prepared.dispose();
    throw error;
  }
}
