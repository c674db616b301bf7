// A smooth-shaded mesh shadows itself in steps, where a light is above the shading normal's horizon but below the
// triangle's. Shadow rays from there start on the curved surface that the normals describe (Hanika 2021).
import { transmittance } from '../bvh/any-hit';
import { scene } from '../core/thread';
import { lengthSquared, max3, normalize, sub, wOf } from '../core/vector';
import { Passage } from '../shading/coverage';
import { Surface } from '../shading/surface';
import { reachOf, towardLight } from './light';
import { LightNode } from './tree';

/** The brightest so many delta lights are looked at. */
const MAX_DELTA_LIGHTS = 8;
/** The tree of the emitters is opened this deep in search of small lamps. */
const MAX_DEPTH = 3;
/** A lamp of a larger angular radius blurs the steps by itself. */
const MAX_LAMP_RADIUS: f32 = 0.2;

function hasLampAtTerminator(surface: Surface, node: LightNode, depth: i32): bool {
  const toLamp = sub(node.centroid, surface.position);
  const radius = sqrt<f32>((wOf(node.centroid) * 2) / (lengthSquared(toLamp) + 1e-18));
  if (radius < MAX_LAMP_RADIUS) return surface.isAtTerminator(normalize(toLamp), radius);
  if (node.isLeaf || depth === MAX_DEPTH) return false;
  return hasLampAtTerminator(surface, node.left, depth + 1) || hasLampAtTerminator(surface, node.right, depth + 1);
}

/**
 * The one origin that a gather point has for all its shadow rays. Raising it everywhere would lose the contact shadows
 * on large triangles with tilted normals, so it is raised only at the terminator of a small light.
 */
export function gatherOrigin(surface: Surface): v128 {
  if (!surface.curved) return surface.above;
  const sources = scene.sources;
  for (let i = 0; i < min(sources.deltaCount, MAX_DELTA_LIGHTS); i++) {
    const target = sources.deltaLight(i).position;
    const kind = sources.deltaKind(i);
    if (!surface.isAtTerminator(normalize(towardLight(target, kind, surface.position)), 0)) continue;
    const raised = surface.raised();
    if (max3(transmittance(raised, towardLight(target, kind, raised), reachOf(kind), Passage.AllGlass)) > 0)
      return raised;
  }
  const tree = sources.tree;
  const hasLamps = tree.lightCount > sources.pointCount;
  return hasLamps && hasLampAtTerminator(surface, tree.roots[tree.rootCount - 1], 0) ? surface.raised() : surface.above;
}
