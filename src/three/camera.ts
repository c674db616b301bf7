import type * as THREE from 'three';
import { OptionError } from '../scene/errors.ts';
import { multiply, scaling, translation } from '../scene/math.ts';
import type { Camera } from '../scene/scene.ts';

/** The `PhysicalCamera` of three-gpu-pathtracer has a lens, with its diameter in millimetres. */
function lensOf(camera: THREE.Camera): Pick<Camera, 'aperture' | 'focus'> {
  const { bokehSize = 0, focusDistance = 0 } = camera as { bokehSize?: number; focusDistance?: number };
  return bokehSize > 0 && focusDistance > 0 ? { aperture: bokehSize / 2000, focus: focusDistance } : {};
}

/** The view is read from the projection matrix, which holds the zoom, the view offset and the film offset. */
export function convertCamera(source: THREE.Camera): Camera {
  if (!('isPerspectiveCamera' in Object(source) || 'isOrthographicCamera' in Object(source))) {
    throw new OptionError('the camera must be a PerspectiveCamera or an OrthographicCamera');
  }
  source.updateWorldMatrix(true, false);
  const { name, near, matrixWorld, projectionMatrix } = source as THREE.PerspectiveCamera;
  const m = projectionMatrix.elements;
  const [halfWidth, halfHeight] = [1 / Math.abs(m[0]), 1 / Math.abs(m[5])];
  const mirror = scaling([Math.sign(m[0]), Math.sign(m[5]), 1]);
  const common = { name, fovAxis: 'vertical', aspect: halfWidth / halfHeight } as const;
  if ('isOrthographicCamera' in source) {
    // Its near plane may lie behind it.
    const place = translation([-m[12] / m[0], -m[13] / m[5], Math.max(0, -near)]);
    const transform = multiply([...matrixWorld.elements], place, mirror);
    return { ...common, transform, projection: 'orthographic', fov: 2 * halfHeight, near: Math.max(0, near) };
  }
  return {
    ...{ ...common, ...lensOf(source), near },
    transform: multiply([...matrixWorld.elements], mirror),
    projection: 'perspective',
    fov: (360 / Math.PI) * Math.atan(halfHeight),
    ...((m[8] !== 0 || m[9] !== 0) && { shift: [m[8] * halfWidth, m[9] * halfHeight] }),
  };
}
