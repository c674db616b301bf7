import { Projection } from '../backends/cpu/generated/layouts.ts';
import type { Address } from '../backends/cpu/heap.ts';
import { halfExtents, type Size } from '../core/view.ts';
import { add, column, normalize, scale } from '../scene/math.ts';
import type { Camera } from '../scene/scene.ts';
import { toRenderSpace } from '../world/frame.ts';
import type { World } from '../world/world.ts';

/** Returns the kernels' `Camera`. */
export function uploadCamera({ engine, frame }: World, camera: Camera, size: Size): Address<'Camera'> {
  const orthographic = camera.projection === 'orthographic';
  const [halfWidth, halfHeight] = halfExtents(camera, size).map((half) => half * (orthographic ? frame.scale : 1));
  const [right, up, back] = [0, 1, 2].map((axis) => normalize(column(camera.transform, axis)));
  const pixel = (2 * halfHeight) / size.height;
  return engine.heap.create('Camera', {
    origin: toRenderSpace(frame, column(camera.transform, 3)),
    forward: scale(back, -1),
    corner: add(scale(right, -halfWidth), scale(up, halfHeight)),
    right: scale(right, pixel),
    down: scale(up, -pixel),
    pixelWidth: orthographic ? pixel : 0,
    pixelSpread: orthographic ? 0 : pixel,
    near: Math.max(0, camera.near ?? 0) * frame.scale,
    projection: orthographic ? Projection.Orthographic : Projection.Perspective,
    width: size.width,
    height: size.height,
  });
}
