import { InputError } from '../../scene/errors.ts';
import { LIMITS } from '../../scene/limits.ts';
import type { Mesh } from '../../scene/scene.ts';
import type { SourceFile } from '../load-context.ts';
import {
  COLOR,
  findColumns,
  flipV,
  interleave,
  NORMAL,
  POSITION,
  readColors,
  type SrgbColors,
  UV,
} from './attributes.ts';
import { readBody, type Table } from './body.ts';
import { asciiCompatibleBytes } from './bytes.ts';
import { type ListColumn, triangulateFaces, unrollStrips } from './faces.ts';
import { type Header, parseHeader } from './header.ts';
import { gather, type PlacedMesh, repairMesh, unweld } from './repair.ts';

export interface PlyMesh extends PlacedMesh {
  /** The images that the header's comments name. */
  textureFiles: string[];
}

const INDICES = ['vertex_indices', 'vertex_index'];
const WANTED = new Map([
  ['vertex', [...POSITION, ...NORMAL, ...UV, ...COLOR, 'alpha'].flat()],
  ['face', [...INDICES, ...COLOR, 'alpha', 'texcoord'].flat()],
  ['tristrips', INDICES],
]);

function findList(table: Table | undefined, names: string[]): ListColumn | undefined {
  return names.map((name) => table?.get(name)).find((column) => column?.starts) as ListColumn | undefined;
}

function checkCounts(path: string, { elements }: Header): void {
  const count = (name: string): number => elements.find((element) => element.name === name)?.count ?? 0;
  if (count('vertex') === 0) throw new InputError(path, 'it has no vertices');
  if (count('face') + count('tristrips') === 0) {
    throw new InputError(path, 'it holds points only, with no faces: make a surface from the point cloud first');
  }
  if (count('face') > LIMITS.triangles || count('vertex') > 3 * LIMITS.triangles) {
    const counts = `${count('vertex')} vertices and ${count('face')} faces`;
    throw new InputError(path, `${counts} are more than the limit of ${LIMITS.triangles} triangles allows`);
  }
}

/** Colours of whole faces and UVs of single corners, as MeshLab writes them, need a vertex for each corner. */
function withFaceAttributes(mesh: Mesh, table: Table, faces: ListColumn, corners: Uint32Array, srgb: SrgbColors): Mesh {
  const colors = mesh.colors ? undefined : readColors(table, srgb);
  const texcoords = findList(table, ['texcoord']);
  if (!colors && !texcoords) return mesh;
  const result = unweld(mesh);
  let face = 0;
  const faceOf = corners.map((corner) => {
    while (corner >= faces.starts[face + 1]) face++;
    return face;
  });
  if (colors) result.colors = gather(colors, 4, faceOf);
  if (texcoords) {
    const uvs = new Float32Array(2 * corners.length);
    faceOf.forEach((row, i) => {
      const at = texcoords.starts[row] + 2 * (corners[i] - faces.starts[row]);
      if (at + 2 > texcoords.starts[row + 1]) return;
      for (let k = 0; k < 2; k++)
        if (Number.isFinite(texcoords.values[at + k])) uvs[2 * i + k] = texcoords.values[at + k];
    });
    result.uvs = [flipV(uvs)];
  }
  return result;
}

/** Reads a PLY file in any of its three encodings. Add `offset` to the positions to get the file's coordinates. */
export function parsePly(source: SourceFile, warn: (message: string) => void, srgb: SrgbColors = 'all'): PlyMesh {
  const { path } = source;
  const file = { path, bytes: asciiCompatibleBytes(source) };
  const header = parseHeader(file);
  checkCounts(path, header);
  const tables = readBody(file, header, WANTED);

  const vertices = tables.get('vertex') as Table;
  const [xyz, normal, uv] = [POSITION, NORMAL, UV].map((spellings) => findColumns(vertices, spellings));
  if (!xyz) throw new InputError(path, 'its vertices have no x, y and z');
  const positions = interleave(xyz, Float64Array);

  const [faces, strips] = ['face', 'tristrips'].map((name) => findList(tables.get(name), INDICES));
  if (!faces && !strips) throw new InputError(path, 'its faces have no "vertex_indices" list');
  const corners = faces ? triangulateFaces(path, faces, positions) : new Uint32Array();
  const stripIndices = strips ? unrollStrips(path, strips, positions.length / 3) : [];
  const indices = new Uint32Array(corners.length + stripIndices.length);
  if (indices.length === 0) throw new InputError(path, 'it holds points or lines only: no face has three corners');
  if (faces) for (let i = 0; i < corners.length; i++) indices[i] = faces.values[corners[i]];
  indices.set(stripIndices, corners.length);

  const normals = normal && interleave(normal, Float32Array);
  const uvs = uv && [flipV(interleave(uv, Float32Array))];
  const raw = { positions, indices, normals, uvs, colors: readColors(vertices, srgb) };
  const placed = repairMesh(raw, (problem) => warn(`${path}: ${problem}.`));
  const faceTable = tables.get('face');
  if (faces && faceTable && placed.mesh.indices.length === corners.length && stripIndices.length === 0) {
    placed.mesh = withFaceAttributes(placed.mesh, faceTable, faces, corners, srgb);
  } else if (faceTable && (faceTable.has('texcoord') || findColumns(faceTable, COLOR))) {
    warn(`${path}: the colours and UVs of faces are ignored in a mesh with strips or damaged vertices.`);
  }
  return { ...placed, textureFiles: header.textureFiles };
}
