// What a file says about its own bake, in `extras`: where Blender and others put an object's custom properties.
import type { Document, Node, Property } from '@gltf-transform/core';
import { listNodes } from '../../formats/gltf/convert/placement.ts';
import { readExtras } from '../../formats/gltf/extras.ts';
import { quote, type Report } from '../../formats/gltf/report.ts';
import type { Vec3 } from '../../scene/math.ts';

const markOf = (property: Property | null, key: string): unknown =>
  property ? (Object(property.getExtras())[key] ?? readExtras(property)[key]) : undefined;

/** That of a node, or else of its mesh, or else of the nearest node above it that has one. */
export function lightmapScaleOf(node: Node, report: Report): number | undefined {
  let scale = markOf(node, 'lightmapScale') ?? markOf(node.getMesh(), 'lightmapScale');
  for (let above = node.getParentNode(); above && scale === undefined; above = above.getParentNode())
    scale = markOf(above, 'lightmapScale');
  if (scale === undefined || (typeof scale === 'number' && scale >= 0)) return scale;
  return report.refuse('its lightmapScale must be a number from 0 up', `node ${quote(node.getName())}`);
}

/** The places of the nodes that are marked `reflectionProbe`. */
export function markedProbes(document: Document): Vec3[] {
  const root = document.getRoot();
  const nodes = listNodes((root.getDefaultScene() ?? root.listScenes().at(0))?.listChildren() ?? []);
  return nodes.filter(({ node }) => markOf(node, 'reflectionProbe')).map(({ node }) => node.getWorldTranslation());
}
