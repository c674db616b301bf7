import type { Engine } from '../backends/cpu/engine.ts';
import { type Address, elementOf, type Fields } from '../backends/cpu/heap.ts';
import type { Rig } from '../scene/animation.ts';
import type { Bounds } from '../scene/bounds.ts';
import { trianglesOf } from '../scene/instancing.ts';
import { type Mat4, multiply } from '../scene/math.ts';
import type { Instance } from '../scene/scene.ts';
import { buildTopLevel, buildTriangleTrees, type TriangleTree } from './bvh.ts';
import { MAX_COPIED_EMITTERS, uploadEmitters } from './emitters.ts';
import { chooseShared, MAX_COPIED_TRIANGLES } from './flatten.ts';
import { type Frame, frameTransform } from './frame.ts';
import { orientationOf, placeVertices, uploadInstances, type VertexArray } from './instances.ts';
import { isSeeThrough } from './materials.ts';
import { chooseStorage, describePlacement } from './placement.ts';

/** The rigs that will change after the world is built, and whether each changes its mesh's shape too. */
export type Movers = ReadonlyMap<Rig, 'rigid' | 'deforming'>;

export interface GeometryOptions {
  movers?: Movers;
  /** See `MAX_COPIED_TRIANGLES` and `MAX_COPIED_EMITTERS`. */
  maxCopied?: number;
  maxCopiedEmitters?: number;
}

/** A mesh with a tree of its own. */
interface SharedMesh {
  /** The numbers of its instances. */
  members: number[];
  /** Where the root of its tree goes. */
  slot: Address;
  fromStored: Mat4;
}

/** As in kernels/bvh/layout.ts. */
const SEE_THROUGH = 2 ** 31;

/** The scene's triangles in an engine's memory: one tree of flattened instances, and two levels for the others. */
export class Geometry {
  private readonly shared: SharedMesh[];
  private readonly flat: number[];
  private readonly movers: Movers;
  /** The instances whose transform leaves nothing to hit. */
  private readonly hidden = new Set<number>();
  private flatBounds?: Bounds;

  private constructor(
    private readonly engine: Engine,
    private readonly toRender: Mat4,
    private instances: Instance[],
    { movers = new Map(), maxCopied = MAX_COPIED_TRIANGLES }: GeometryOptions,
  ) {
    const groups = chooseShared(instances, ({ rig }) => rig !== undefined && movers.has(rig), maxCopied);
    const slots = engine.heap.allocate(4 * groups.length);
    const placed = new Set(groups.flat());
    this.movers = movers;
    this.shared = groups.map((members, i) => ({ members, slot: slots + 4 * i, fromStored: [] }));
    this.flat = [...instances.keys()].filter((i) => !placed.has(i));
  }

  /** Fills in the instances of the engine's scene, with their materials and textures. `buildTrees` comes next. */
  static async upload(engine: Engine, frame: Frame, instances: Instance[], options: GeometryOptions = {}) {
    const geometry = new Geometry(engine, frameTransform(frame), instances, options);
    await uploadInstances(engine, frame, instances);
    const groups = geometry.shared.map(({ members }) => members);
    uploadEmitters(engine, instances, groups, options.maxCopiedEmitters ?? MAX_COPIED_EMITTERS);
    await geometry.flatten();
    geometry.createPlacements();
    await geometry.storeMeshes(geometry.shared);
    for (const mesh of geometry.shared) for (const i of mesh.members) geometry.place(mesh, i);
    return geometry;
  }

  async buildTrees(onProgress?: (share: number) => void): Promise<void> {
    const { engine, instances, flat, shared } = this;
    const slot = engine.heap.allocate(4);
    const trees = [{ members: flat, slot }, ...shared.map((mesh) => this.treeOf(mesh))];
    [this.flatBounds] = await buildTriangleTrees(engine, instances, trees, onProgress);
    engine.heap.set('Scene', engine.scene, { root: engine.heap.integers(slot, 1)[0] });
    await this.buildTop();
  }

  /**
   * Takes the movers from another pose of the same instances. Only the top level is built again, and the trees of
   * meshes that deform. Once the memory of this call is freed, rays need another call.
   */
  async move(instances: Instance[]): Promise<void> {
    const { engine, shared, movers } = this;
    const motionOf = (i: number) => movers.get(instances[i].rig as Rig);
    this.instances = instances;
    const deformed = shared.filter(({ members }) => motionOf(members[0]) === 'deforming');
    await this.storeMeshes(deformed);
    for (const { members } of deformed) {
      const { normals } = instances[members[0]].mesh;
      const address = normals ? engine.heap.copy(normals) : 0;
      for (const i of members) this.update(i, { normals: address });
    }
    for (const mesh of shared) {
      for (const i of mesh.members.filter(motionOf)) {
        this.update(i, orientationOf(instances[i].transform));
        this.place(mesh, i);
      }
    }
    const trees = deformed.map((mesh) => this.treeOf(mesh));
    if (trees.length > 0) await buildTriangleTrees(engine, instances, trees);
    await this.buildTop();
  }

  private recordOf(instance: number): Address<'Instance'> {
    return elementOf('Instance', this.engine.heap.get('Scene', this.engine.scene, 'instances'), instance);
  }

  private update(instance: number, fields: Partial<Fields<'Instance'>>): void {
    this.engine.heap.set('Instance', this.recordOf(instance), fields);
  }

  private flatten(): Promise<void> {
    const arrays = this.flat.map((i): VertexArray => {
      const { mesh, transform } = this.instances[i];
      const target = this.engine.heap.allocate(mesh.positions.byteLength);
      this.update(i, { positions: target });
      return { source: mesh.positions, target, transform: multiply(this.toRender, transform) };
    });
    return placeVertices(this.engine, arrays);
  }

  private createPlacements(): void {
    const { heap } = this.engine;
    for (const { members, slot } of this.shared) {
      const records = heap.zeroedRecords('Placement', members.length);
      for (const [k, i] of members.entries()) {
        const placement = elementOf('Placement', records, k);
        const first = heap.get('Instance', this.recordOf(i), 'firstTriangle');
        const firstTag = first + (isSeeThrough(this.instances[i].material) ? SEE_THROUGH : 0);
        heap.set('Placement', placement, { slot, firstTag });
        this.update(i, { placement });
      }
    }
  }

  /** Writes each array of positions once, even if several meshes take their triangles from it. */
  private storeMeshes(meshes: SharedMesh[]): Promise<void> {
    const meshOf = ({ members }: SharedMesh) => this.instances[members[0]].mesh;
    const users = new Map<Float32Array, SharedMesh[]>();
    for (const shared of meshes) {
      const { positions } = meshOf(shared);
      if (!users.get(positions)?.push(shared)) users.set(positions, [shared]);
    }
    const arrays = [...users].map(([source, list]): VertexArray => {
      const { toStored, fromStored } = chooseStorage(list.map(meshOf));
      const target = this.engine.heap.allocate(source.byteLength);
      for (const shared of list) {
        shared.fromStored = fromStored;
        for (const i of shared.members) this.update(i, { positions: target });
      }
      return { source, target, transform: toStored };
    });
    return placeVertices(this.engine, arrays);
  }

  private place({ fromStored }: SharedMesh, i: number): void {
    const { heap } = this.engine;
    const transform = multiply(this.toRender, this.instances[i].transform, fromStored);
    const { fields, hidden } = describePlacement(transform);
    heap.set('Placement', heap.get('Instance', this.recordOf(i), 'placement'), fields);
    if (hidden) this.hidden.add(i);
    else this.hidden.delete(i);
  }

  /** One instance stands for all. A see-through one if there is any, so that no triangle is split. */
  private treeOf({ members, slot }: SharedMesh): TriangleTree {
    return { members: [members.find((i) => isSeeThrough(this.instances[i].material)) ?? members[0]], slot };
  }

  private async buildTop(): Promise<void> {
    const { engine, instances, flat, shared, hidden } = this;
    const visible = shared.flatMap(({ members }) => members.filter((i) => !hidden.has(i)));
    const slot = engine.heap.zeros(4);
    const boxes = flat.some((i) => trianglesOf(instances[i]) > 0) ? [this.flatBounds as Bounds] : [];
    if (visible.length > 0) boxes.push(await buildTopLevel(engine, visible, slot));
    const ends = (end: keyof Bounds, pick: (...values: number[]) => number): number[] =>
      boxes.length > 0 ? [0, 1, 2].map((axis) => pick(...boxes.map((box) => box[end][axis]))) : [];
    const topLevel = engine.heap.integers(slot, 1)[0];
    engine.heap.set('Scene', engine.scene, { topLevel, low: ends('low', Math.min), high: ends('high', Math.max) });
  }
}
