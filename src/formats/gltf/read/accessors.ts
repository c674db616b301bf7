import { Accessor, type GLTF } from '@gltf-transform/core';
import type { Report } from '../report.ts';
import type { BufferData } from './buffers.ts';

function accessorsInUse(json: GLTF.IGLTF): Set<number | undefined> {
  const primitives = json.meshes?.flatMap((mesh) => mesh.primitives) ?? [];
  const instancing = (json.nodes ?? []).map(
    (node) =>
      (node.extensions?.EXT_mesh_gpu_instancing as { attributes: Record<string, number> } | undefined)?.attributes ??
      {},
  );
  const tables = [...primitives.flatMap(({ attributes, targets = [] }) => [attributes, ...targets]), ...instancing];
  return new Set([
    ...tables.flatMap((table) => Object.values(table)),
    ...primitives.map((primitive) => primitive.indices),
    ...(json.skins ?? []).map((skin) => skin.inverseBindMatrices),
    ...(json.animations ?? []).flatMap(({ samplers }) => samplers.flatMap(({ input, output }) => [input, output])),
  ]);
}

/** Leaves an accessor with no elements, which drops whatever depends on it. */
export function emptyAccessor(accessor: GLTF.IAccessor): void {
  Object.assign(accessor, { count: 0, bufferView: undefined, sparse: undefined });
}

/** Checks each accessor against the bytes that are really there. Empties those that are unused or have lost their buffer. */
export function checkAccessors(json: GLTF.IGLTF, { views, spend }: BufferData, report: Report): void {
  const checkFit = (
    part: { bufferView?: number; byteOffset?: number },
    count: number,
    elementBytes: number,
    place: string,
  ) => {
    if (part.bufferView === undefined) return;
    const stride = json.bufferViews?.[part.bufferView].byteStride || elementBytes;
    if (stride < elementBytes)
      report.refuse(`its elements of ${elementBytes} bytes overlap at a stride of ${stride}`, place);
    const end = (part.byteOffset ?? 0) + (count - 1) * stride + elementBytes;
    const length = views[part.bufferView]?.length ?? 0;
    if (end > length)
      report.refuse(
        `its ${count} elements need ${end} bytes, but bufferViews[${part.bufferView}] has ${length}`,
        place,
      );
  };

  const used = accessorsInUse(json);
  json.accessors?.forEach((accessor, index) => {
    const { count, sparse } = accessor;
    const place = `accessors[${index}]`;
    const sources = [accessor.bufferView, sparse?.indices.bufferView, sparse?.values.bufferView];
    if (!used.has(index) || count === 0 || sources.some((view) => view !== undefined && !views[view])) {
      emptyAccessor(accessor);
      return;
    }
    const components = Accessor.getElementSize(accessor.type);
    const elementBytes = components * Accessor.getComponentSize(accessor.componentType);
    checkFit(accessor, count, elementBytes, place);
    spend(count * elementBytes, place);
    if (!sparse) return;
    if (sparse.count > count) report.refuse(`it replaces ${sparse.count} of ${count} elements`, `${place}.sparse`);
    // Left out, these would be taken from the accessor's own offset by the reader.
    sparse.indices.byteOffset ??= 0;
    sparse.values.byteOffset ??= 0;
    const indexBytes = Accessor.getComponentSize(sparse.indices.componentType as GLTF.AccessorComponentType);
    checkFit(sparse.indices, sparse.count, indexBytes, `${place}.sparse.indices`);
    checkFit(sparse.values, sparse.count, elementBytes, `${place}.sparse.values`);
    const bytes = (views[sparse.indices.bufferView] as Uint8Array).subarray(sparse.indices.byteOffset);
    for (let entry = 0; entry < sparse.count; entry++) {
      let target = 0;
      for (let byte = indexBytes - 1; byte >= 0; byte--) target = target * 256 + bytes[entry * indexBytes + byte];
      if (target >= count) report.refuse(`it replaces element ${target} of ${count}`, `${place}.sparse`);
    }
  });
}
