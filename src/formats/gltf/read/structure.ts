import type { GLTF } from '@gltf-transform/core';
import type { Report } from '../report.ts';

/** A document lives on the JavaScript heap, at about this many bytes for each of its objects. */
const HEAP_BYTES = { object: 2_000, material: 8_000, link: 400 };
const MOST_HEAP_BYTES = 1024 ** 3;

const sum = <T>(items: T[] = [], measure: (item: T) => number) =>
  items.reduce((total, item) => total + measure(item), 0);

/** Three bytes of JSON can ask for kilobytes of document, so the objects are counted first. */
export function checkObjectCount(json: GLTF.IGLTF, report: Report): void {
  const lights = (json.extensions?.KHR_lights_punctual as { lights?: unknown[] } | undefined)?.lights;
  const primitives = json.meshes?.flatMap((mesh) => mesh.primitives) ?? [];
  const targets = primitives.flatMap((primitive) => primitive.targets ?? []);
  const variants = (json.extensions?.KHR_materials_variants as { variants?: unknown[] } | undefined)?.variants;
  const mappings = primitives.flatMap(
    ({ extensions }) => (extensions?.KHR_materials_variants as { mappings: { variants: number[] }[] })?.mappings ?? [],
  );
  const lists = [json.accessors, json.bufferViews, json.cameras, json.images, json.meshes, json.nodes, json.skins];
  const tracks = json.animations?.flatMap(({ channels, samplers }) => [...channels, ...samplers]);
  const objects = sum<unknown[] | undefined>(
    [...lists, lights, primitives, targets, tracks, variants, mappings],
    (list) => list?.length ?? 0,
  );
  const materials = sum(json.materials, (material) => 1 + Object.keys(material.extensions ?? {}).length);
  const links =
    sum(mappings, (mapping) => mapping.variants.length) +
    sum(json.skins, (skin) => skin.joints.length) +
    sum(primitives, ({ attributes }) => Object.keys(attributes).length);
  if (objects * HEAP_BYTES.object + materials * HEAP_BYTES.material + links * HEAP_BYTES.link > MOST_HEAP_BYTES) {
    report.refuse(
      `its ${objects + materials} nodes, accessors, materials and other objects are too many; merge or instance them`,
    );
  }
}

function descendantsOf(roots: number[], nodes: GLTF.INode[]): Set<number> {
  const found = new Set(roots.flatMap((root) => nodes[root].children ?? []));
  for (const index of found) for (const child of nodes[index].children ?? []) found.add(child);
  return found;
}

/** Checks that the nodes form trees, and keeps only the scene to show. */
export function chooseScene(json: GLTF.IGLTF, report: Report): void {
  const nodes = json.nodes ?? [];
  const parents = new Map<number, number>();
  nodes.forEach((node, index) => {
    for (const child of node.children ?? []) {
      if ((parents.get(child) ?? index) !== index) report.refuse('it has two parents', `nodes[${child}]`);
      parents.set(child, index);
    }
  });
  const roots = [...nodes.keys()].filter((index) => !parents.has(index));
  const reachable = descendantsOf(roots, nodes);
  for (const child of parents.keys()) {
    if (!reachable.has(child)) report.refuse('its ancestors form a cycle', `nodes[${child}]`);
  }

  const scene = json.scenes?.[json.scene ?? 0] ?? { nodes: roots };
  // Some exporters list children beside their parents.
  const below = descendantsOf([...new Set(scene.nodes)], nodes);
  json.scenes = [{ ...scene, nodes: [...new Set(scene.nodes)].filter((index) => !below.has(index)) }];
  json.scene = 0;
}
