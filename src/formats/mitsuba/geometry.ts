import { LIMITS } from '../../scene/limits.ts';
import type { Material } from '../../scene/material.ts';
import {
  determinant,
  identity,
  length,
  lookAt,
  type Mat4,
  multiply,
  scaling,
  subtract,
  translation,
  type Vec3,
} from '../../scene/math.ts';
import { smoothNormals } from '../../scene/mesh-tools.ts';
import type { Mesh } from '../../scene/scene.ts';
import { cube, cylinder, disk, rectangle, sphere } from '../../scene/shapes.ts';
import type { SourceFile } from '../load-context.ts';
import { readMaterials } from '../obj/load.ts';
import { createMeshes } from '../obj/meshes.ts';
import { parseObj } from '../obj/parse.ts';
import { reverseFaces } from '../pbrt/orientation.ts';
import { flipV, type SrgbColors } from '../ply/attributes.ts';
import { parsePly } from '../ply/parse.ts';
import { type PlacedMesh, repairMesh } from '../ply/repair.ts';
import type { Build } from './build.ts';
import { withCreases } from './creases.ts';
import type { Plugin } from './plugin.ts';
import { parseSerialized } from './serialized.ts';
import { HALF_TURN } from './transforms.ts';

/** A mesh of a shape, placed. An OBJ file gives one for each of its parts. */
export interface Piece {
  mesh: Mesh;
  transform: Mat4;
  /** What its `usemtl` says. */
  materialName?: string;
}

export interface Geometry {
  pieces: Piece[];
  /** Reads an OBJ file's own materials. */
  readLibrary?: () => Promise<Map<string, Material>>;
}

interface MeshFile extends Pick<Geometry, 'readLibrary'> {
  parts: (PlacedMesh & { material?: string; flat?: boolean })[];
}

const tooManyTriangles = (shape: Plugin): Error =>
  shape.error(`takes the scene past the limit of ${LIMITS.triangles} triangles`);

const withFlippedV = (mesh: Mesh): Mesh => ({ ...mesh, uvs: mesh.uvs?.map((set) => flipV(set.slice())) });

/** Each with Mitsuba's UVs. */
const ANALYTIC = new Map(
  Object.entries<(segments: number) => Mesh>({
    rectangle: () => withFlippedV(rectangle()),
    cube,
    sphere,
    disk: (segments) => withFlippedV(disk(segments)),
    cylinder: (segments) => withFlippedV(cylinder(segments)),
  }),
);

/** Where a shape's own parameters put the unit shape. */
function placement(shape: Plugin): Mat4 {
  if (shape.type !== 'sphere' && shape.type !== 'cylinder') return identity();
  const radius = Math.abs(shape.number('radius', 1));
  if (shape.type === 'sphere') {
    return multiply(translation(shape.vector('center') ?? [0, 0, 0]), scaling([radius, radius, radius]));
  }
  const [from, to]: Vec3[] = [shape.vector('p0') ?? [0, 0, 0], shape.vector('p1') ?? [0, 0, 1]];
  return multiply(lookAt(from, to, [0, 1, 0]), HALF_TURN, scaling([radius, radius, length(subtract(to, from))]));
}

/** Turns shapes into meshes. Each file is read once, and equal analytic shapes share a mesh. */
export class GeometryReader {
  private triangles = 0;

  constructor(
    private readonly build: Build,
    private readonly segments: number,
  ) {}

  /** No pieces for a shape that is missing, and undefined for one that is not supported. */
  async read(shape: Plugin): Promise<Geometry | undefined> {
    const { build } = this;
    const analytic = ANALYTIC.get(shape.type);
    if (!analytic && !['obj', 'ply', 'serialized'].includes(shape.type)) return undefined;
    const toWorld = shape.transform();
    const flipped = shape.boolean('flip_normals', false);
    const faceted = shape.boolean('face_normals', false);
    if (analytic) {
      const mesh = build.once('analytic', shape.type, () => analytic(this.segments));
      return { pieces: [{ mesh: this.reversedIf(flipped, mesh), transform: multiply(toWorld, placement(shape)) }] };
    }

    const angle = shape.number('max_smooth_angle', -1);
    // Our OBJ and PLY readers both flip v. Mitsuba does so by default for OBJ only.
    const flipsV = shape.boolean('flip_tex_coords', shape.type === 'obj') !== (shape.type !== 'serialized');
    const { parts, readLibrary } = await this.readFile(shape);
    const pieces = parts.map(({ mesh: source, offset, material, flat }): Piece => {
      const style = faceted || flat ? 'flat' : angle >= 0 ? angle : 'smooth';
      const mesh = build.once(`mesh ${style} ${flipsV}`, source, () => {
        if (typeof style === 'number') this.count(shape, source);
        return shade(flipsV ? withFlippedV(source) : source, style);
      });
      // Mitsuba finds missing normals after the transform, so a mirror turns the mesh inside out.
      const inverted = determinant(toWorld) < 0 && (style !== 'smooth' || !source.normals);
      const transform = multiply(toWorld, translation(offset));
      return { mesh: this.reversedIf(flipped !== inverted, mesh), transform, materialName: material };
    });
    return { pieces, readLibrary };
  }

  private reversedIf(reversed: boolean, mesh: Mesh): Mesh {
    return reversed ? this.build.once('reversed', mesh, () => reverseFaces(mesh)) : mesh;
  }

  private count(shape: Plugin, mesh: Mesh): void {
    this.triangles += mesh.indices.length / 3;
    if (this.triangles > 2 * LIMITS.triangles) throw tooManyTriangles(shape);
  }

  private readFile(shape: Plugin): Promise<MeshFile> {
    const { build } = this;
    const filename = shape.filename();
    const index = shape.type === 'serialized' ? shape.number('shape_index', 0) : 0;
    const srgbColors =
      shape.type === 'ply' && build.legacy ? (shape.boolean('srgb', true) ? 'all' : 'none') : 'integers';
    const read = (): Promise<SourceFile | undefined> => build.context.read(filename, build.path, 'mesh');
    return build.once('mesh file', `${shape.type} ${index} ${srgbColors} ${filename}`, async () => {
      // One serialized file often holds every mesh of a scene.
      const file = await (shape.type === 'serialized' ? build.once('serialized', filename, read) : read());
      const parsed = file ? await parseFile(build, shape.type, file, index, srgbColors) : { parts: [] };
      for (const { mesh } of parsed.parts) this.count(shape, mesh);
      return parsed;
    });
  }
}

function shade(mesh: Mesh, style: 'flat' | 'smooth' | number): Mesh {
  if (typeof style === 'number') return withCreases(mesh, style);
  return { ...mesh, normals: style === 'flat' ? undefined : (mesh.normals ?? smoothNormals(mesh)) };
}

async function parseFile(
  build: Build,
  type: string,
  file: SourceFile,
  index: number,
  srgbColors: SrgbColors,
): Promise<MeshFile> {
  const warn = (message: string): void => build.context.warn(message);
  if (type === 'ply') return { parts: [parsePly(file, warn, srgbColors)] };
  if (type === 'serialized') {
    const raw = await parseSerialized(file, index);
    return { parts: [{ ...repairMesh(raw, (problem) => warn(`${file.path}: ${problem}.`)), flat: raw.flat }] };
  }
  const obj = parseObj(file, warn);
  const { path, parts, libraries } = obj;
  return {
    parts: createMeshes(obj, false, warn),
    readLibrary: () => build.once('library', path, () => readMaterials(build.baker, { path, parts, libraries })),
  };
}
