import { chooseCamera, chooseSize, halfExtents, nearestAxis } from '../../core/view.ts';
import type { PreparedWorld } from '../../render/prepare.ts';
import { add, column, determinant, length, normalize, scale, subtract } from '../../scene/math.ts';
import type { HomeView } from '../protocol.ts';

/** The side of the depth picture that finds what to orbit. */
const PROBES = 9;

/** A camera as a pose that orbits the surfaces which it sees. */
export async function findHome(prepared: PreparedWorld, name?: string, signal?: AbortSignal): Promise<HomeView> {
  const { scene, bounds } = prepared;
  const size = chooseSize(scene, { camera: name });
  const camera = chooseCamera(scene, bounds, size, { camera: name });
  const [eye, forward] = [column(camera.transform, 3), normalize(scale(column(camera.transform, 2), -1))];
  const probe = { camera: name, width: PROBES, height: PROBES, method: 'path', spp: 1 } as const;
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
  return { pose, aspect: size.width / size.height };
}
