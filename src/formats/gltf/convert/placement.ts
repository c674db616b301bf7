import type { Node } from '@gltf-transform/core';
import type { InstancedMesh, Visibility } from '@gltf-transform/extensions';
import { compose, identity, type Mat4, multiply } from '../../../scene/math.ts';
import { readFloats } from './attributes.ts';

/** World transforms, each computed once and without recursion, as hierarchies can be very deep. */
export function createWorldTransforms(matrices: ReadonlyMap<Node, Mat4>, nodes: Node[]): (node: Node) => Mat4 {
  const parents = new Map(nodes.flatMap((node) => node.listChildren().map((child) => [child, node] as const)));
  const known = new Map<Node, Mat4>();
  return (node) => {
    const chain: Node[] = [];
    let above: Node | undefined = node;
    for (; above && !known.has(above); above = parents.get(above)) chain.push(above);
    let world = (above && known.get(above)) ?? identity();
    for (const link of chain.reverse()) {
      world = multiply(
        world,
        matrices.get(link) ?? compose(link.getTranslation(), link.getRotation(), link.getScale()),
      );
      known.set(link, world);
    }
    return world;
  };
}

/** Depth first, in the file's order. Hiding a node hides all below it, cameras aside. */
export function listNodes(roots: Node[]): { node: Node; visible: boolean }[] {
  const found = [];
  const pending = roots.map((node) => ({ node, visible: true })).reverse();
  for (let entry = pending.pop(); entry; entry = pending.pop()) {
    const { node } = entry;
    const visible = entry.visible && node.getExtension<Visibility>('KHR_node_visibility')?.getVisible() !== false;
    found.push({ node, visible });
    for (const child of node.listChildren().reverse()) pending.push({ node: child, visible });
  }
  return found;
}

const instancingOf = (node: Node) => node.getExtension<InstancedMesh>('EXT_mesh_gpu_instancing');

/** How many times a node places its mesh. */
export function copyCount(node: Node): number {
  const counts =
    instancingOf(node)
      ?.listAttributes()
      .map((accessor) => accessor.getCount()) ?? [];
  return counts.length > 0 ? Math.min(...counts) : 1;
}

export function copyTransforms(node: Node, world: Mat4): Mat4[] {
  const instancing = instancingOf(node);
  if (!instancing) return [world];
  const count = copyCount(node);
  const reader = (semantic: string, absent: number[]) => {
    const accessor = instancing.getAttribute(semantic);
    const values = accessor && readFloats(accessor, absent.length, count);
    return (i: number) => values?.subarray(i * absent.length, (i + 1) * absent.length) ?? absent;
  };
  const [translation, rotation, scale] = [
    reader('TRANSLATION', [0, 0, 0]),
    reader('ROTATION', [0, 0, 0, 1]),
    reader('SCALE', [1, 1, 1]),
  ];
  return Array.from({ length: count }, (_, i) => multiply(world, compose(translation(i), rotation(i), scale(i))));
}

export const weightsOf = (node: Node): number[] =>
  node.getWeights().length > 0 ? node.getWeights() : (node.getMesh()?.getWeights() ?? []);
