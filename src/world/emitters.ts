// Numbers the emitters: the sides of emitting triangles, or of whole instances where those would be too many.
import type { Engine } from '../backends/cpu/engine.ts';
import { type Address, elementOf } from '../backends/cpu/heap.ts';
import { forEachTriangle } from '../scene/bounds.ts';
import { trianglesOf } from '../scene/instancing.ts';
import type { Material } from '../scene/material.ts';
import { cross, identity, length, subtract } from '../scene/math.ts';
import type { Instance } from '../scene/scene.ts';
import { emits } from './materials.ts';

/** The emitters that copies of shared meshes may add. Each takes about 350 bytes, most of them in the light tree. */
export const MAX_COPIED_EMITTERS = 250_000;
/** This share of a mesh's samples ignores area, so that a triangle that grows later can still be drawn. */
const EVEN_SHARE = 0.01;

const sidesOf = (material: Material): number => (emits(material) ? 1 + Number(material.emitsBothSides) : 0);

/** Running sums from 0 to 1 of the pmf with which a mesh's triangles are drawn. */
function triangleCdf(instance: Instance): Float64Array {
  const count = trianglesOf(instance);
  const sums = new Float64Array(count + 1);
  let at = 0;
  forEachTriangle({ ...instance, transform: identity() }, (a, b, c) => {
    sums[at + 1] = sums[at] + length(cross(subtract(b, a), subtract(c, a)));
    at++;
  });
  const total = sums[count];
  return sums.map((sum, i) => (total > 0 ? (1 - EVEN_SHARE) * (sum / total) + EVEN_SHARE * (i / count) : i / count));
}

/** The table of each instance that is to be one emitter for each side. The meshes with the most copies go first. */
function chooseWhole({ heap }: Engine, instances: Instance[], shared: number[][], room: number): Map<number, Address> {
  const groups = shared
    .map((members) => members.filter((i) => emits(instances[i].material)))
    .filter((members) => members.length > 1)
    .map((members) => {
      const sides = members.slice(1).reduce((sum, i) => sum + sidesOf(instances[i].material), 0);
      return { members, copied: sides * trianglesOf(instances[members[0]]) };
    });
  const tables = new Map<number, Address>();
  for (const { members, copied } of groups.sort((a, b) => a.copied - b.copied)) {
    room -= copied;
    if (room >= 0) continue;
    const table = heap.copy(triangleCdf(instances[members[0]]));
    for (const i of members) tables.set(i, table);
  }
  return tables;
}

/** @param shared The instances of each mesh that is not flattened. */
export function uploadEmitters(engine: Engine, instances: Instance[], shared: number[][], maxCopied: number): void {
  const { heap } = engine;
  const tables = chooseWhole(engine, instances, shared, maxCopied);
  const countOf = (i: number): number =>
    sidesOf(instances[i].material) * (tables.has(i) ? 1 : trianglesOf(instances[i]));
  const emitterCount = instances.reduce((sum, _, i) => sum + countOf(i), 0);
  const emitterSides = heap.allocate(4 * emitterCount);
  const sides = heap.integers(emitterSides, emitterCount);
  const records = heap.get('Scene', engine.scene, 'instances');
  let [triangle, emitter] = [0, 0];
  for (const [i, instance] of instances.entries()) {
    const [count, step] = [countOf(i), 2 / sidesOf(instance.material)];
    const fields = { firstEmitter: count > 0 ? emitter : -1, triangleCdf: tables.get(i) ?? 0 };
    heap.set('Instance', elementOf('Instance', records, i), fields);
    for (let k = 0; k < count; k++) sides[emitter++] = 2 * triangle + k * step;
    triangle += trianglesOf(instance);
  }
  heap.set('Scene', engine.scene, { emitterSides, emitterCount });
}
