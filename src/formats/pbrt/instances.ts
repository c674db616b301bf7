import { pause } from '../../pace.ts';
import { TriangleTally } from '../../scene/instancing.ts';
import { LIMITS } from '../../scene/limits.ts';
import type { Material } from '../../scene/material.ts';
import { length, multiply, normalMatrix, scale, transformVector, translation } from '../../scene/math.ts';
import type { Instance } from '../../scene/scene.ts';
import { quote } from '../ply/bytes.ts';
import { faceNormal } from '../ply/repair.ts';
import { clampColor } from './colors.ts';
import type { Build, Description, Placed } from './description.ts';
import { Geometry } from './geometry.ts';
import { Materials } from './materials.ts';
import { isQuadric } from './quadrics.ts';
import { meanLuminance } from './sampling.ts';
import type { Statement } from './statement.ts';
import { checkedTransform } from './transforms.ts';
import { warnOfUnused } from './unused.ts';

/** Enough to keep the disk and the image decoders busy, and far below any limit on open files. */
const CONCURRENT_SHAPES = 32;

/** Runs a task for every item, a few at a time, and starts no more after one has failed. */
async function mapConcurrently<T, R>(items: T[], task: (item: T) => Promise<R>, signal?: AbortSignal): Promise<R[]> {
  const results = new Array<R>(items.length);
  let next = 0;
  const work = async (): Promise<void> => {
    try {
      while (next < items.length) {
        const index = next++;
        await pause(signal);
        results[index] = await task(items[index]);
      }
    } finally {
      next = items.length;
    }
  };
  await Promise.all(Array.from({ length: CONCURRENT_SHAPES }, work));
  return results;
}

/** v4's `power` is that of each of pbrt's own shapes: a whole quadric, but one triangle or patch of a mesh. */
function withPower({ mesh, material, transform }: Instance, shape: Statement, power: number): Material {
  const toWorld = normalMatrix(transform);
  let area = 0;
  for (let i = 0; i < mesh.indices.length; i += 3) {
    area += length(transformVector(toWorld, faceNormal(mesh.positions, mesh.indices, i))) / 2;
  }
  const pieces = isQuadric(shape) ? 1 : mesh.indices.length / (shape.type === 'bilinearmesh' ? 6 : 3);
  const brightness = material.emissionMap ? meanLuminance(material.emissionMap) : 1;
  const powerOfUnit = (material.emitsBothSides ? 2 : 1) * Math.PI * area * brightness;
  return {
    ...material,
    emission: clampColor(scale(material.emission, powerOfUnit > 0 ? (power * pieces) / powerOfUnit : 0)),
  };
}

/** The lists of shapes to draw, each with the statement that places it. Counts are checked before anything is read. */
function listGroups(build: Build, description: Description): { shapes: Placed[]; placement?: Placed }[] {
  const groups: { shapes: Placed[]; placement?: Placed }[] = [{ shapes: description.shapes }];
  let count = description.shapes.length;
  for (const placement of description.objectInstances) {
    const { statement } = placement;
    const shapes = description.objects.get(statement.type);
    if (!shapes) build.context.warn(`${statement.path}: no object is named ${quote(statement.type)}.`);
    else groups.push({ shapes, placement });
    count += shapes?.length ?? 0;
    if (count > LIMITS.instances)
      throw statement.error(`the scene has more than the limit of ${LIMITS.instances} instances`);
  }
  return groups;
}

/** Reads the meshes and textures of the shapes that are drawn, and places them. */
export async function createInstances(build: Build, description: Description): Promise<Instance[]> {
  const groups = listGroups(build, description);
  const drawn = groups.flatMap(({ shapes }) => shapes);
  const geometry = new Geometry(build, drawn.filter(({ statement }) => isQuadric(statement)).length);
  const materials = new Materials(build);

  // In two queues, so that meshes are parsed while images decode.
  const distinct = [...new Set(drawn)];
  const [meshes, surfaces] = await Promise.all([
    mapConcurrently(distinct, ({ statement }) => geometry.read(statement), build.context.signal),
    mapConcurrently(distinct, (shape) => materials.of(shape), build.context.signal),
  ]);

  const built = new Map<Placed, Instance>();
  for (const [index, shape] of distinct.entries()) {
    const { statement, state } = shape;
    const [placed, material] = [meshes[index], surfaces[index]];
    if (!placed || placed.mesh.indices.length === 0 || material.opacity === 0) continue;
    warnOfUnused(build, statement);
    const instance = {
      name: statement.string('filename') ?? statement.type,
      mesh: geometry.fit(placed.mesh, material, state.reversed),
      material,
      transform: multiply(state.transform, translation(placed.offset)),
    };
    const power = state.areaLight?.number('power', 0) ?? 0;
    if (power > 0) instance.material = withPower(instance, statement, power);
    built.set(shape, instance);
  }

  const instances: Instance[] = [];
  const tally = new TriangleTally();
  for (const { shapes, placement } of groups) {
    for (const shape of shapes) {
      const instance = built.get(shape);
      if (!instance) continue;
      const { statement } = placement ?? shape;
      const limit = tally.add(instance.mesh);
      if (limit) throw statement.error(`the scene has more than the limit of ${limit}`);
      const transform = placement ? multiply(placement.state.transform, instance.transform) : instance.transform;
      instances.push({
        ...instance,
        name: placement?.statement.type ?? instance.name,
        transform: checkedTransform(transform, statement),
      });
    }
  }
  return instances;
}
