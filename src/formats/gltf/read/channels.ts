import type { GLTF } from '@gltf-transform/core';
import { quote, type Report } from '../report.ts';

/** What KHR_animation_pointer may point at, and the property of a node that stands for it. */
const POINTED: Record<string, string | undefined> = {
  'nodes/translation': 'translation',
  'nodes/rotation': 'rotation',
  'nodes/scale': 'scale',
  'nodes/weights': 'weights',
  'cameras/perspective/yfov': 'fov',
  'cameras/orthographic/ymag': 'fov',
  'lights/color': 'color',
  'lights/intensity': 'intensity',
  'lights/spot/innerConeAngle': 'innerAngle',
  'lights/spot/outerConeAngle': 'outerAngle',
};
const POINTER = /^\/(?:extensions\/KHR_lights_punctual\/(?=lights))?(nodes|cameras|lights)\/(\d+)\/(.+)$/;

/** The nodes that are, or that carry, each of "nodes/3", "cameras/0" and "lights/1". */
function carriersOf(nodes: GLTF.INode[]): Map<string, number[]> {
  const carriers = new Map<string, number[]>();
  for (const [index, { camera, extensions }] of nodes.entries()) {
    const light = (extensions?.KHR_lights_punctual as { light: number } | undefined)?.light;
    for (const name of [`nodes/${index}`, `cameras/${camera}`, `lights/${light}`]) {
      if (!carriers.has(name)) carriers.set(name, []);
      carriers.get(name)?.push(index);
    }
  }
  return carriers;
}

function pointerOf({ node, path, extensions }: GLTF.IAnimationChannelTarget): string | undefined {
  const extension = extensions?.KHR_animation_pointer as { pointer: string } | undefined;
  return extension?.pointer ?? (node === undefined ? undefined : `/nodes/${node}/${path}`);
}

/** Restates every channel as a property of a node, with the names of `Property`. Repeats of a target are dropped. */
export function resolveChannels(json: GLTF.IGLTF, report: Report): void {
  if (!json.animations?.length) return;
  const carriers = carriersOf(json.nodes ?? []);
  const taken = new Set<string>();
  const unplayed: string[] = [];
  for (const [index, animation] of json.animations.entries()) {
    animation.samplers ??= [];
    const { length } = animation.samplers;
    animation.channels = (animation.channels ?? []).flatMap(({ sampler, target }, channel) => {
      if (sampler >= length) {
        report.refuse(
          `refers to samplers[${sampler}], but there are ${length}`,
          `animations[${index}].channels[${channel}]`,
        );
      }
      const pointer = pointerOf(target);
      if (pointer === undefined) return [];
      const [, kind, number, field] = POINTER.exec(pointer) ?? [];
      const path = POINTED[`${kind}/${field}`] as GLTF.AnimationChannelTargetPath | undefined;
      if (!path) unplayed.push(pointer);
      const owner = `${kind}/${Number(number)}`;
      if (!path || taken.has(`${owner}/${path}`)) return [];
      taken.add(`${owner}/${path}`);
      return (carriers.get(owner) ?? []).map((node) => ({ sampler, target: { node, path } }));
    });
  }
  const others = unplayed.length > 1 ? ` and of ${unplayed.length - 1} more` : '';
  if (unplayed.length > 0)
    report.warn(`the animation of ${quote(unplayed[0])}${others} is not supported, and is not played`);
}
