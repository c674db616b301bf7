import { chooseCamera, chooseSize, halfExtents, nearestAxis } from '../../core/view.ts';
import type { PreparedWorld } from '../../render/prepare.ts';
import { add, column, determinant, length, normalize, scale, subtract, type Vec3 } from '../../scene/math.ts';
import { firstHits } from '../../scene/outline.ts';
import type { HomeView, RequestOf } from '../protocol.ts';

/** The side of the depth picture that finds what to orbit. */
const PROBES = 9;

/** A camera as a pose that orbits the surfaces which it sees. */
export async function findHome(prepared: PreparedWorld, name?: string, signal?: AbortSignal): Promise<HomeView> {
  const { scene, bounds } = prepared;
  const size = chooseSize(scene, { camera: name });
  const camera = chooseCamera(scene, bounds, size, { camera: name });
  const [eye, forward] = [column(camera.transform, 3), normalize(scale(column(camera.transform, 2), -1))];
  const probe = { camera: name, width: PROBES, height: PROBES, method: 'path', spp: 1, aperture: 0 } as const;
  const { layers } = await prepared.render({ ...probe, layers: ['depth'], signal });
  const depths = layers.depth?.data.filter((depth) => depth > 0).sort() ?? [];
  const toCentre = length(subtract(scale(add(bounds.low, bounds.high), 0.5), eye));
  const distance = (scene.cameras.length > 0 && depths[depths.length >> 1]) || toCentre || 1;
  const pose = {
    eye,
    target: add(eye, scale(forward, distance)),
    up: nearestAxis(column(camera.transform, 1)),
    slope: halfExtents(camera, size)[1] / (camera.projection === 'orthographic' ? distance : 1),
    mirrored: determinant(camera.transform) < 0,
  };
  return { pose, aspect: size.width / size.height, aperture: camera.aperture ?? 0 };
}

/** The first surface that a view shows at a place, given from 0 to 1. */
export function pickPoint(
  { scene, bounds }: PreparedWorld,
  { options, across, down }: RequestOf<'pick'>,
): Vec3 | undefined {
  const size = chooseSize(scene, options);
  const camera = chooseCamera(scene, bounds, size, { ...options, aperture: 0 });
  const [right, up, back] = [0, 1, 2].map((axis) => normalize(column(camera.transform, axis)));
  const [width, height] = halfExtents(camera, size);
  const aside = add(scale(right, (2 * across - 1) * width), scale(up, (1 - 2 * down) * height));
  const eye = column(camera.transform, 3);
  const [origin, direction] =
    camera.projection === 'perspective' ? [eye, subtract(aside, back)] : [add(eye, aside), scale(back, -1)];
  const [depth] = firstHits(scene.instances, origin, [direction], camera.near);
  return depth < Infinity ? add(origin, scale(direction, depth)) : undefined;
}
