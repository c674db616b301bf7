// Lighting matrices made of plain lists of rows and lights, with nothing between them, and slow ways to sum them.
import { LightKind } from '../../src/backends/cpu/generated/layouts.ts';
import { sizeOf, tagOf, withTag } from '../../src/backends/cpu/heap.ts';
import { resolveSettings } from '../../src/core/settings.ts';
import { Timeline } from '../../src/core/timeline.ts';
import { cross, dot, length, normalize, scale, subtract } from '../../src/scene/math.ts';
import { buildLightTree } from '../../src/world/light-tree.ts';

export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
export const randomPoint = (random, size = 1) => times(3, () => random(-size, size));

const CLAMP_SQUARED = 0.01;

/** White lights around and above the origin. */
export const randomLights = (random, count, kind = LightKind.Bounce) =>
  times(count, () => {
    const position = [random(-2, 2), random(0.5, 3), random(-2, 2)];
    const normal = normalize([random(-1, 1), random(-1, 0.3), random(-1, 1)]);
    const intensity = random(0.1, 1) ** 2;
    return { position: kind === LightKind.Distant ? normalize(position) : position, normal, intensity };
  });

export const floorRows = (random, count, size = 0.3) =>
  times(count, () => ({ position: [random(-size, size), 0, random(-size, size)], normal: [0, 1, 0] }));

/** A `MatrixTask`. */
export async function createTask(engine, rows, lights, kind = LightKind.Bounce, options = {}) {
  const { heap } = engine;
  const lightRecords = lights.map(({ position, normal, intensity }) => ({
    position: [...position, kind >= LightKind.Emitter ? CLAMP_SQUARED : 0],
    normal: withTag(normal, 0),
    intensity: times(4, () => intensity),
  }));
  const groups = [{ kind, count: lights.length }];
  const tree = await buildLightTree(engine, { lights: heap.createAll('Light', lightRecords), groups, normalScale: 4 });
  const rowRecords = rows.map(({ position, normal }) => ({
    position,
    normal: withTag(normal, 0),
    smoothNormal: [...normal, 1],
    weight: withTag([1, 1, 1], 0),
  }));
  const matrix = heap.create('Matrix', {
    ...{ tree, rowCount: rows.length, count: rows.length },
    rows: heap.createAll('Row', rowRecords),
    order: heap.copy(Int32Array.from(rows.keys())),
    irradiance: heap.zeros(16 * rows.length),
  });
  const settings = resolveSettings(options);
  return { engine, matrix, tile: 0, diagonal: 4, bumpy: false, settings, timeline: new Timeline() };
}

export function readSlices({ engine: { heap }, matrix }) {
  const { slices, sliceCount, order, count } = heap.getAll('Matrix', matrix);
  const numbers = [...heap.integers(order, count)];
  return times(sliceCount, (i) => heap.getAll('Slice', slices, i)).map((slice) => ({
    ...slice,
    rows: numbers.slice(slice.first, slice.first + slice.count),
  }));
}

/** The light tree as nested objects. */
export function readTree({ engine: { heap }, matrix }) {
  const { roots, lights } = heap.getAll('LightTree', heap.get('Matrix', matrix, 'tree'));
  const read = (address) => {
    const node = heap.getAll('LightNode', address);
    const offsets = node.count > 1 ? [1, 2 * node.leftCount] : [];
    const children = offsets.map((offset) => read(address + offset * sizeOf('LightNode')));
    const light = heap.getAll('Light', lights, node.representative);
    return { ...node, address, children, light, kind: tagOf(node.axis), brightness: node.intensity[3] };
  };
  return read(heap.integers(roots, 1)[0]);
}

export const nodesOf = (node) => [node, ...node.children.flatMap(nodesOf)];
export const leavesOf = (node) => nodesOf(node).filter(({ count }) => count === 1);

/** The irradiance from a node's representative, for each unit of intensity. */
export function geometryTerm({ light, kind }, { position, normal }) {
  if (kind === LightKind.Distant) return Math.max(0, dot(normal, light.position));
  const way = subtract(light.position, position);
  const received = Math.max(0, dot(normal, normalize(way)));
  const emitted = kind === LightKind.Point ? 1 : Math.max(0, -dot(light.normal, normalize(way)));
  return (received * emitted) / Math.max(dot(way, way), light.position[3], 1e-18);
}

/** Walter's bound on the cosine to an axis, from the box around the corners in the kernels' frame about that axis. */
function maxCosine(axis, corners) {
  const sign = axis[2] < 0 ? -1 : 1;
  const a = axis[0] / (sign + axis[2]);
  const tangent = [1 - sign * axis[0] * a, -sign * axis[1] * a, -sign * axis[0]];
  const z = Math.max(...corners.map((corner) => dot(corner, axis)));
  const [x, y] = [tangent, cross(axis, tangent)].map((side) => {
    const values = corners.map((corner) => dot(corner, side));
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return z > 0 ? Math.max(0, low, -high) : Math.max(-low, high);
  });
  return z / Math.hypot(x, y, z);
}

/** The error bound of a cluster of oriented lights. */
export function errorBound({ low, high, axis, brightness, count }, { position, normal }) {
  if (count === 1) return 0;
  const corners = times(8, (i) => times(3, (k) => ((i >> k) & 1 ? high : low)[k] - position[k]));
  const backward = corners.map((corner) => scale(corner, -1));
  const angle = Math.acos(Math.min(1, maxCosine(axis, backward))) - Math.acos(high[3]);
  const cosines = Math.max(0, maxCosine(normal, corners)) * Math.max(0, Math.cos(Math.max(0, angle)));
  const gap = length(times(3, (k) => Math.max(0, low[k] - position[k], position[k] - high[k])));
  return (brightness * cosines) / Math.max(gap ** 2, low[3]);
}

/** Splits the node of the largest priority until `isDone(cut, that priority)`. */
export function greedyCut(root, priority, isDone) {
  const cut = [{ node: root, key: priority(root) }];
  for (;;) {
    cut.sort((a, b) => a.key - b.key);
    const nodes = cut.map(({ node }) => node);
    if (cut.at(-1).key === 0 || isDone(nodes, cut.at(-1).key)) return nodes;
    cut.push(...cut.pop().node.children.map((node) => ({ node, key: priority(node) })));
  }
}

export const lightFrom = (cut, row) => sum(cut.map((node) => node.brightness * geometryTerm(node, row)));
