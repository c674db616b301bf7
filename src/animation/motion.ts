import { movedNodes, type Property, type Rig } from '../scene/animation.ts';
import type { Scene } from '../scene/scene.ts';
import type { Movers } from '../world/geometry.ts';
import { holdsStill } from './tracks.ts';

export interface Motion {
  geometry: boolean;
  movers: Movers;
  lights: boolean;
  cameras: boolean;
}

const OF_LIGHTS: Property[] = ['color', 'intensity', 'innerAngle', 'outerAngle'];

/** What changes between two times. Exporters key much that never does. */
export function motionBetween({ animation, instances, lights, cameras }: Scene, from: number, to: number): Motion {
  if (!animation) return { geometry: false, movers: new Map(), lights: false, cameras: false };
  const tracks = animation.tracks.filter((track) => !holdsStill(track, from, to));
  const moved = movedNodes({ nodes: animation.nodes, tracks });
  const changing = new Set(tracks.map(({ node, property }) => `${node} ${property}`));
  const changes = (node: number | undefined, properties: Property[]): boolean =>
    node !== undefined && (moved[node] || properties.some((property) => changing.has(`${node} ${property}`)));
  const movers = new Map<Rig, 'rigid' | 'deforming'>();
  for (const { rig } of instances) {
    if (!rig) continue;
    const changesShape = changing.has(`${rig.node} weights`) || rig.skin?.joints.some((joint) => moved[joint]);
    if (changesShape || moved[rig.node]) movers.set(rig, changesShape && rig.deformable ? 'deforming' : 'rigid');
  }
  return {
    geometry: movers.size > 0,
    movers,
    lights: lights.some(({ node }) => changes(node, OF_LIGHTS)),
    cameras: cameras.some(({ node }) => changes(node, ['fov'])),
  };
}
