import { LIMITS } from '../../scene/limits.ts';
import { type Material, mapsOf, usesTangents, withParts } from '../../scene/material.ts';
import type { Mesh } from '../../scene/scene.ts';
import { parsePly } from '../ply/parse.ts';
import { type PlacedMesh, unweld } from '../ply/repair.ts';
import type { Build } from './description.ts';
import { INLINE_MESHES } from './meshes.ts';
import { isSided, reverseFaces, windLikeNormals } from './orientation.ts';
import { createQuadric, isQuadric, segmentsFor } from './quadrics.ts';
import type { Statement } from './statement.ts';

const QUADRIC_PARAMETERS = ['radius', 'innerradius', 'height', 'zmin', 'zmax', 'phimax', 'p1', 'p2'];
/** pbrt's (0, 0), (1, 0) and (1, 1) for a triangle without UVs, with v flipped. */
const DEFAULT_UVS = [0, 1, 1, 1, 1, 0];

const tooManyTriangles = (statement: Statement): Error =>
  statement.error(`the scene has more than the limit of ${LIMITS.triangles} triangles`);

function remembered<Key, T>(cache: Map<Key, T>, key: Key, create: () => T): T {
  if (!cache.has(key)) cache.set(key, create());
  return cache.get(key) as T;
}

function withDefaultUvs(mesh: Mesh): Mesh {
  return { ...unweld(mesh), uvs: [new Float32Array(2 * mesh.indices.length).map((_, i) => DEFAULT_UVS[i % 6])] };
}

/** Turns shapes into meshes. Each PLY file is read once, and equal quadrics share a mesh. */
export class Geometry {
  private readonly files = new Map<string, Promise<PlacedMesh | undefined>>();
  private readonly quadrics = new Map<string, PlacedMesh>();
  private readonly variants = new Map<(mesh: Mesh) => Mesh, Map<Mesh, Mesh>>();
  private readonly segments: number;
  private triangles = 0;

  constructor(
    private readonly build: Build,
    quadricCount: number,
  ) {
    this.segments = segmentsFor(quadricCount);
  }

  /** Undefined for a shape that is missing or unsupported. */
  async read(shape: Statement): Promise<PlacedMesh | undefined> {
    const { build } = this;
    const inline = INLINE_MESHES.get(shape.type);
    let placed: PlacedMesh | undefined;
    if (inline) placed = inline(build, shape, (triangles) => this.reserve(shape, triangles));
    else if (isQuadric(shape)) placed = this.readQuadric(shape);
    else if (shape.type === 'plymesh') {
      const filename = shape.string('filename');
      if (!filename) throw shape.error(`${shape.title} needs a "filename"`);
      placed = await remembered(this.files, filename, () => this.readPly(shape, filename));
    } else build.warn(shape, 'is not supported, and is left out');
    return placed;
  }

  /** The mesh with pbrt's front side in front, and with UVs if the material needs them. */
  fit(mesh: Mesh, material: Material, reversed: boolean): Mesh {
    const textured =
      !mesh.uvs && (usesTangents(material) || withParts(material).some((each) => mapsOf(each).length > 0));
    const steps = [textured && withDefaultUvs, isSided(material) && windLikeNormals, reversed && reverseFaces];
    return steps.reduce((current: Mesh, step) => {
      if (!step) return current;
      return remembered(
        remembered(this.variants, step, () => new Map()),
        current,
        () => step(current),
      );
    }, mesh);
  }

  private reserve(shape: Statement, triangles: number): void {
    this.triangles += triangles;
    if (this.triangles > LIMITS.triangles) throw tooManyTriangles(shape);
  }

  private readQuadric(shape: Statement): PlacedMesh {
    const key = [
      shape.type,
      ...QUADRIC_PARAMETERS.map((name) => Array.from(shape.find(name)?.numbers ?? []).join()),
    ].join(' ');
    return remembered(this.quadrics, key, () => {
      const mesh = createQuadric(shape, this.segments);
      this.reserve(shape, mesh.indices.length / 3);
      return { mesh, offset: [0, 0, 0] };
    });
  }

  private async readPly(shape: Statement, filename: string): Promise<PlacedMesh | undefined> {
    const { context, path } = this.build;
    const file = await context.read(filename, path, 'mesh');
    if (!file) return undefined;
    const { mesh, offset } = parsePly(file, (message) => context.warn(message));
    this.reserve(shape, mesh.indices.length / 3);
    // pbrt reads no vertex colours, and here they would tint the material.
    return { mesh: { ...mesh, colors: undefined }, offset };
  }
}
