import { Projection } from '../backends/cpu/generated/layouts.ts';
import type { Address } from '../backends/cpu/heap.ts';
import { halfExtents, type Size } from '../core/view.ts';
import { add, column, normalize, scale } from '../scene/math.ts';
import type { Camera } from '../scene/scene.ts';
import { toRenderSpace } from '../world/frame.ts';
import type { World } from '../world/world.ts';

/** In render space. Keeps the square of a lens's radius over its focus within single precision. */
const MAX_LENGTH = 1e8;

/** Returns the kernels' `Camera`. */
export function uploadCamera({ engine, frame }: World, camera: Camera, size: Size): Address<'Camera'> {
  const orthographic = camera.projection === 'orthographic';
  const [halfWidth, halfHeight] = halfExtents(camera, size).map((half) => half * (orthographic ? frame.scale : 1));
  const [right, up, back] = [0, 1, 2].map((axis) => normalize(column(camera.transform, axis)));
  const common = {
    origin: toRenderSpace(frame, column(camera.transform, 3)),
    forward: scale(back, -1),
    near: Math.max(0, camera.near ?? 0) * frame.scale,
    width: size.width,
    height: size.height,
  };
  if (camera.panorama) {
    const axes = { right, down: scale(up, -1), pixelSpread: Math.PI / size.height };
    return engine.heap.create('Camera', { ...common, ...axes, projection: Projection.Panorama });
  }
  const [shiftX, shiftY] = (!orthographic && camera.shift) || [0, 0];
  const pixel = (2 * halfHeight) / size.height;
  return engine.heap.create('Camera', {
    ...common,
    corner: add(scale(right, shiftX - halfWidth), scale(up, shiftY + halfHeight)),
    right: scale(right, pixel),
    down: scale(up, -pixel),
    pixelWidth: orthographic ? pixel : 0,
    pixelSpread: orthographic ? 0 : pixel,
    aperture: camera.focus ? Math.min(MAX_LENGTH, (camera.aperture ?? 0) * frame.scale) : 0,
    focus: Math.max(1 / MAX_LENGTH, Math.min(MAX_LENGTH, (camera.focus ?? 1) * frame.scale)),
    projection: orthographic ? Projection.Orthographic : Projection.Perspective,
  });
}
