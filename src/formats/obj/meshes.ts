import { srgbToLinear } from '../../film/srgb.ts';
import { recentre, smoothNormals } from '../../scene/mesh-tools.ts';
import { flipV } from '../ply/attributes.ts';
import { type PlacedMesh, repairMesh } from '../ply/repair.ts';
import type { ObjFile, Part } from './parse.ts';
import { type Triangles, triangulate } from './triangles.ts';
import { Welder } from './welder.ts';

export type ObjMesh = Part & PlacedMesh;

const [POSITION, UV, NORMAL] = [0, 1, 2];

/** Gives normals to the corners that have a smoothing group and no normal. A group is smooth across parts. */
function withGroupNormals(file: ObjFile, { corners, groups }: Triangles): ObjFile {
  const lacks = (corner: number, i: number): boolean =>
    groups[Math.floor(i / 3)] !== 0 && file.corners[corner + NORMAL] < 0;
  if (!corners.some(lacks)) return file;
  const welder = new Welder(file.positions.length / 3);
  const indices = corners.map((corner, i) => {
    const group = groups[Math.floor(i / 3)];
    return group === 0 ? 0 : welder.vertex(file.corners[corner], group, 0);
  });
  const { positions } = recentre(welder.gather(POSITION, file.positions, new Float64Array(3 * welder.count)));
  const normals = new Float32Array(file.normals.length + positions.length);
  normals.set(file.normals);
  normals.set(smoothNormals({ positions, indices }), file.normals.length);
  const completed = file.corners.slice();
  corners.forEach((corner, i) => {
    if (lacks(corner, i)) completed[corner + NORMAL] = file.normals.length / 3 + indices[i];
  });
  return { ...file, normals, corners: completed };
}

/** Linear RGBA for each position, from sRGB that runs to 1 or to 255. White where there is none. */
function linearColors({ colors, positions }: ObjFile): Float32Array {
  const white = colors.some((value) => value > 2) ? 255 : 1;
  const rgba = new Float32Array((4 * positions.length) / 3).fill(1);
  colors.forEach((value, i) => {
    if (!Number.isNaN(value)) rgba[i + Math.floor(i / 3)] = srgbToLinear(Math.max(0, Math.min(1, value / white)));
  });
  return rgba;
}

/** One mesh for each part. All have the same offset, so that no crack opens between them. */
export function createMeshes(source: ObjFile, useSmoothingGroups: boolean, warn: (message: string) => void): ObjMesh[] {
  const warnOfFile = (problem: string): void => warn(`${source.path}: ${problem}.`);
  const triangles = triangulate(source, warnOfFile);
  const file = useSmoothingGroups ? withGroupNormals(source, triangles) : source;
  const { corners } = file;

  const welder = new Welder(file.positions.length / 3);
  const indices = new Uint32Array(triangles.corners.length);
  const layouts = triangles.ranges.map(({ start, end }) => {
    const own = triangles.corners.subarray(3 * start, 3 * end);
    const [hasUvs, hasNormals] = [UV, NORMAL].map((member) => own.some((corner) => corners[corner + member] >= 0));
    const hasColors = own.some((corner) => file.colors[3 * corners[corner]] >= 0);
    const firstVertex = welder.count;
    welder.beginMesh();
    for (let i = 3 * start; i < 3 * end; i++) {
      const corner = triangles.corners[i];
      // A flat triangle among smooth ones shares no vertex, and is given its own normal in the repair.
      const normal = hasNormals && corners[corner + NORMAL] < 0 ? -1 - Math.floor(i / 3) : corners[corner + NORMAL];
      indices[i] = welder.vertex(corners[corner], corners[corner + UV], normal);
    }
    return { start, end, firstVertex, endVertex: welder.count, hasUvs, hasNormals, hasColors };
  });

  const gather = (member: number, values: Float32Array, size: number): Float32Array | undefined =>
    values.length > 0 ? welder.gather(member, values, new Float32Array(size * welder.count)) : undefined;
  const uvs = gather(UV, file.uvs, 2);
  const raw = {
    positions: welder.gather(POSITION, file.positions, new Float64Array(3 * welder.count)),
    indices,
    normals: gather(NORMAL, file.normals, 3),
    uvs: uvs && [flipV(uvs)],
    colors: file.colors.length > 0 ? gather(POSITION, linearColors(file), 4) : undefined,
  };
  const { mesh: whole, offset } = repairMesh(raw, warnOfFile);

  return layouts.flatMap(({ start, end, firstVertex, endVertex, hasUvs, hasNormals, hasColors }, part) => {
    if (start === end) return [];
    const cut = (values: Float32Array, size: number): Float32Array =>
      values.subarray(size * firstVertex, size * endVertex);
    const mesh = {
      positions: cut(whole.positions, 3),
      indices: indices.subarray(3 * start, 3 * end).map((vertex) => vertex - firstVertex),
      normals: hasNormals && whole.normals ? cut(whole.normals, 3) : undefined,
      uvs: hasUvs ? whole.uvs?.map((set) => cut(set, 2)) : undefined,
      colors: hasColors && whole.colors ? cut(whole.colors, 4) : undefined,
    };
    return { ...file.parts[part], mesh, offset };
  });
}
