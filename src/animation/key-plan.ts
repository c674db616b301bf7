// Chooses the key frames. The choice depends on the cameras alone, never on which frames have been rendered.

import { Timeline } from '../core/timeline.ts';
import { halfExtents } from '../core/view.ts';
import { uploadCamera } from '../gather/camera.ts';
import { surveyView } from '../lights/survey.ts';
import { column, length, normalize, subtract } from '../scene/math.ts';
import type { Stage } from './stage.ts';

/** The longest run from one key frame to the next. */
export const KEY_INTERVAL = 8;
/** A frame uses the VPLs of the next key frame, so their views may differ by only this share of the picture. */
const MOST_CHANGE = 0.35;
const SURVEY_POINTS = 1024;

/** Whether every view from `before` on is near enough to that of `after`. */
async function viewsAreNear(stage: Stage, before: number, after: number): Promise<boolean> {
  const { cameraAt, size, settings } = stage.staging;
  const world = await stage.worldAt(after, new Timeline());
  const key = cameraAt(after);
  const { footprint } = await surveyView(world.engine, uploadCamera(world, key, size), SURVEY_POINTS, settings.seed);
  const width = (footprint * Math.max(size.width, size.height)) / world.frame.scale;
  const angle = key.projection === 'perspective' ? 2 * Math.atan(Math.max(...halfExtents(key, size))) : 1;
  for (let frame = before; frame < after; frame++) {
    const camera = cameraAt(frame);
    const [back, keyBack] = [camera, key].map(({ transform }) => normalize(column(transform, 2)));
    const turn = length(subtract(back, keyBack)) / angle;
    const shift = length(subtract(column(camera.transform, 3), column(key.transform, 3))) / width;
    if (Math.max(turn, shift, Math.abs(Math.log(camera.fov / key.fov))) > MOST_CHANGE) return false;
  }
  return true;
}

/** Finds the key frames on either side of a frame. Both are the frame itself if it is one. */
export function createKeyPlan(stage: Stage): (frame: number) => Promise<[number, number]> {
  const { first, last } = stage.staging.options.frames;
  const known = new Map<string, boolean>();
  return async (frame) => {
    let before = frame - ((frame - first) % KEY_INTERVAL);
    let after = Math.min(last, before + KEY_INTERVAL);
    while (frame !== before && frame !== after) {
      const span = `${before} ${after}`;
      // Where the scene moves, every frame has VPLs of its own.
      known.set(span, known.get(span) ?? (stage.moves || (await viewsAreNear(stage, before, after))));
      if (known.get(span)) return [before, after];
      const middle = (before + after) >> 1;
      if (frame < middle) after = middle;
      else before = middle;
    }
    return [frame, frame];
  };
}
