import type { Camera as GltfCamera } from '@gltf-transform/core';
import { column, lookAt, type Mat4, multiply, scale, translation } from '../../../scene/math.ts';
import type { Camera } from '../../../scene/scene.ts';
import { quote, type Report } from '../report.ts';

/** A transform without its scale, shear and mirroring: all that glTF lets a camera or a light inherit. */
export function rigidPart(world: Mat4): Mat4 {
  const back = column(world, 2);
  const forward = back.some((value) => value !== 0) ? scale(back, -1) : scale([0, 0, 1], -1);
  return multiply(translation(column(world, 3)), lookAt([0, 0, 0], forward, column(world, 1)));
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
  };
}
