import {
  column,
  determinant,
  length,
  radians,
  rigidPart,
  subtract,
  transformPoint,
  type Vec3,
} from '../../../scene/math.ts';
import type { Camera, Mesh, Scene } from '../../../scene/scene.ts';
import { writeExtras } from '../extras.ts';
import { quote } from '../report.ts';
import { addNode, type Output } from './output.ts';

const DEFAULT_ASPECT = 4 / 3;
/** glTF needs a near plane. Where the scene has none, it lies at this share of the scene's depth, or at most at 1 mm. */
const NEAR_SHARE = 1e-5;
const FARTHEST_NEAR = 1e-3;

/** The picture's height over its extent along the axis. */
function heightShare(axis: Camera['fovAxis'], aspect: number): number {
  const extent = {
    vertical: 1,
    horizontal: aspect,
    shorter: Math.min(1, aspect),
    longer: Math.max(1, aspect),
    diagonal: Math.hypot(1, aspect),
  };
  return 1 / extent[axis];
}

function boxCorners({ positions }: Mesh): Vec3[] {
  const [low, high] = [positions.slice(0, 3), positions.slice(0, 3)];
  for (let i = 0; i < positions.length; i++) {
    low[i % 3] = Math.min(low[i % 3], positions[i]);
    high[i % 3] = Math.max(high[i % 3], positions[i]);
  }
  return [0, 1, 2, 3, 4, 5, 6, 7].map(
    (bits) => [0, 1, 2].map((axis) => ((bits >> axis) & 1 ? high : low)[axis]) as Vec3,
  );
}

/** Nothing in the scene is farther than this from `point`. */
function reachFrom(point: Vec3, scene: Scene): number {
  const corners = new Map<Mesh, Vec3[]>();
  let reach = 0;
  for (const { mesh, transform } of scene.instances) {
    const box = corners.get(mesh) ?? (mesh.positions.length > 0 ? boxCorners(mesh) : []);
    corners.set(mesh, box);
    for (const corner of box) reach = Math.max(reach, length(subtract(transformPoint(transform, corner), point)));
  }
  return reach || 1;
}

export function writeCameras(scene: Scene, output: Output): void {
  for (const camera of scene.cameras) {
    const aspect = scene.size ? scene.size.width / scene.size.height : camera.aspect;
    const share = heightShare(camera.fovAxis, aspect ?? DEFAULT_ASPECT);
    const reach = reachFrom(column(camera.transform, 3), scene);
    const near = camera.near || Math.min(NEAR_SHARE * reach, FARTHEST_NEAR);
    const lens = output.document
      .createCamera(camera.name)
      .setType(camera.projection)
      .setZNear(near)
      .setZFar(2 * Math.max(reach, near));
    if (camera.projection === 'perspective') {
      lens.setYFov(2 * Math.atan(share * Math.tan(radians(camera.fov) / 2)));
      if (aspect || camera.fovAxis !== 'vertical') lens.setAspectRatio(aspect ?? DEFAULT_ASPECT);
    } else {
      const halfHeight = (share * camera.fov) / 2;
      lens.setYMag(halfHeight).setXMag(halfHeight * (aspect ?? DEFAULT_ASPECT));
    }
    writeExtras(lens, { aperture: camera.aperture, focus: camera.focus, panorama: camera.panorama });
    const transform = output.toWorld(camera.transform);
    if (determinant(transform) < 0)
      output.warn(`Camera ${quote(camera.name)} will see a mirror image: its handedness is not that of the first.`);
    addNode(output, camera.name, rigidPart(transform)).setCamera(lens);
  }
}
