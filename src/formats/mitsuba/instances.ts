import { TriangleTally } from '../../scene/instancing.ts';
import { LIMITS } from '../../scene/limits.ts';
import type { Material } from '../../scene/material.ts';
import { multiply } from '../../scene/math.ts';
import type { Instance } from '../../scene/scene.ts';
import { fitBumps } from '../obj/load.ts';
import { isSided, windLikeNormals } from '../pbrt/orientation.ts';
import { segmentsFor } from '../pbrt/quadrics.ts';
import { createTaskQueue } from '../task-queue.ts';
import type { Build } from './build.ts';
import { GeometryReader, type Piece } from './geometry.ts';
import { completeMaterial, defaultLook, type Look, readBsdf } from './materials.ts';
import type { Plugin } from './plugin.ts';
import { checkedTransform } from './transforms.ts';

/** Enough to keep the disk and the image decoders busy. */
const CONCURRENT_SHAPES = 16;
const ROUND_SHAPES = ['sphere', 'disk', 'cylinder'];

/** In Mitsuba 0.x a BSDF's name picks the parts of an OBJ file that use the material of that name. */
function bsdfOf(build: Build, shape: Plugin, { materialName }: Piece): Plugin | undefined {
  const bsdfs = shape.nested('bsdf');
  if (!build.legacy || shape.type !== 'obj') return bsdfs.at(-1)?.plugin;
  const named = (wanted?: string): Plugin | undefined => bsdfs.find(({ name }) => name === wanted)?.plugin;
  return named(materialName) ?? named('') ?? named('bsdf');
}

async function readShape(build: Build, geometries: GeometryReader, shape: Plugin): Promise<Instance[]> {
  const geometry = await geometries.read(shape);
  if (!geometry) build.warn(shape, 'is not supported, and is left out');
  if (!geometry || geometry.pieces.length === 0) return [];
  const readLibrary = shape.boolean('load_materials', build.legacy) ? geometry.readLibrary : undefined;

  async function lookOf(piece: Piece): Promise<Look> {
    const bsdf = bsdfOf(build, shape, piece);
    if (bsdf) return readBsdf(build, bsdf);
    const own = piece.materialName === undefined ? undefined : (await readLibrary?.())?.get(piece.materialName);
    if (!own) return defaultLook(build, shape);
    // Mitsuba takes no light from an MTL file.
    return {
      material: { ...fitBumps(own, piece.mesh), emission: [0, 0, 0], emitsBothSides: false },
      vertexColors: false,
    };
  }

  const instances: Instance[] = [];
  const completed = new Map<Material, Material>();
  for (const piece of geometry.pieces) {
    const look = await lookOf(piece);
    const material = completed.get(look.material) ?? (await completeMaterial(build, shape, look));
    completed.set(look.material, material);
    if (material.opacity === 0 || piece.mesh.indices.length === 0) continue;
    const sided = isSided(material);
    const painted = look.vertexColors || Boolean(material.vertexEmission);
    if (painted && !piece.mesh.colors) build.warn(shape, 'has no vertex colours for its textures, so they are white');
    const mesh = build.once(`fitted ${sided} ${painted}`, piece.mesh, () => ({
      ...(sided ? windLikeNormals(piece.mesh) : piece.mesh),
      colors: painted ? piece.mesh.colors : undefined,
    }));
    const name = shape.id ?? shape.string('filename') ?? shape.type;
    instances.push({ name, mesh, material, transform: piece.transform });
  }
  build.warnOfUnread(shape);
  return instances;
}

/** The shapes that a top-level shape draws: itself, those of the group that it places, or none if it is a group. */
function drawnShapes(build: Build, shape: Plugin): Plugin[] {
  if (shape.type === 'shapegroup') return [];
  const holder = shape.type === 'instance' ? shape.nested('shape').at(-1)?.plugin : shape;
  if (shape.type === 'instance' && holder?.type !== 'shapegroup') throw shape.error('needs a shapegroup');
  if (!holder || (holder.type !== 'shapegroup' && holder.type !== 'merge')) return [shape];
  return build.once('group', holder, () => holder.nested('shape').map(({ plugin }) => plugin));
}

/** Reads the meshes and textures of the shapes that are drawn, and places them. */
export async function createInstances(build: Build, shapes: Plugin[]): Promise<Instance[]> {
  const tooMany = (shape: Plugin): Error =>
    shape.error(`takes the scene past the limit of ${LIMITS.instances} instances`);
  let [count, round] = [0, 0];
  const drawn = new Set<Plugin>();
  for (const shape of shapes) {
    for (const member of drawnShapes(build, shape)) {
      if (++count > LIMITS.instances) throw tooMany(shape);
      if (ROUND_SHAPES.includes(member.type)) round++;
      drawn.add(member);
    }
  }

  const geometries = new GeometryReader(build, segmentsFor(round));
  const queue = createTaskQueue(CONCURRENT_SHAPES, build.context.signal);
  const built = new Map<Plugin, Instance[]>();
  let pieces = 0;
  const buildShape = async (shape: Plugin): Promise<void> => {
    const own = pieces > LIMITS.instances ? [] : await readShape(build, geometries, shape);
    pieces += own.length;
    if (pieces > LIMITS.instances) throw tooMany(shape);
    built.set(shape, own);
  };
  await Promise.all([...drawn].map((shape) => queue(() => buildShape(shape))));

  const instances: Instance[] = [];
  const tally = new TriangleTally();
  for (const shape of shapes) {
    const toWorld = shape.type === 'instance' ? shape.transform() : undefined;
    if (toWorld) build.warnOfUnread(shape);
    for (const instance of drawnShapes(build, shape).flatMap((member) => built.get(member) ?? [])) {
      const limit = tally.add(instance.mesh);
      if (limit) throw shape.error(`takes the scene past the limit of ${limit}`);
      const transform = toWorld ? multiply(toWorld, instance.transform) : instance.transform;
      if (instances.push({ ...instance, transform: checkedTransform(transform, shape.element) }) > LIMITS.instances) {
        throw tooMany(shape);
      }
    }
  }
  return instances;
}
