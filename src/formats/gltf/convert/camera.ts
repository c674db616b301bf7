import type { Camera as GltfCamera } from '@gltf-transform/core';
import { type Mat4, rigidPart } from '../../../scene/math.ts';
import type { Camera } from '../../../scene/scene.ts';
import { readExtras } from '../extras.ts';
import { quote, type Report } from '../report.ts';

/** What `convert` keeps of a camera that glTF can't describe. */
function readLens(source: GltfCamera): Pick<Camera, 'aperture' | 'focus' | 'panorama'> {
  const { aperture, focus, panorama } = readExtras(source);
  const isLength = (value: unknown): value is number => typeof value === 'number' && value > 0 && value < Infinity;
  return {
    ...(isLength(aperture) && { aperture }),
    ...(isLength(focus) && { focus }),
    ...(panorama === true && { panorama }),
  };
}

export function readCamera(source: GltfCamera, name: string, world: Mat4, report: Report): Camera | undefined {
  const projection = source.getType();
  const isPerspective = projection === 'perspective';
  const fov = isPerspective ? (source.getYFov() * 180) / Math.PI : 2 * Math.abs(source.getYMag());
  if (!(fov > 0) || (isPerspective && fov >= 180)) {
    report.warn(`camera ${quote(name)} has an impossible field of view, and is ignored`);
    return undefined;
  }
  const aspect = isPerspective ? source.getAspectRatio() : Math.abs(source.getXMag() / source.getYMag());
  return {
    name,
    transform: rigidPart(world),
    projection,
    fov,
    fovAxis: 'vertical',
    aspect: aspect && aspect > 0 && Number.isFinite(aspect) ? aspect : undefined,
    near: source.getZNear() > 0 ? source.getZNear() : undefined,
    ...readLens(source),
  };
}
