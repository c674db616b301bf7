import type { Mesh } from './scene.ts';

type Surface = Pick<Mesh, 'positions' | 'indices'>;

interface Edges {
  count: number;
  /** The edge that runs from each corner to the next one of its triangle. */
  ofCorner: Uint32Array;
  /** Two vertices for each edge. */
  ends: Uint32Array;
  /** How many triangles share each edge. Any number but two makes it a boundary. */
  faces: Uint32Array;
}

const nextCorner = (corner: number): number => (corner % 3 === 2 ? corner - 2 : corner + 1);

/** Groups corners by their edge's lower vertex, which takes linear time whatever the valences. */
function findEdges({ positions, indices }: Surface): Edges {
  const vertices = positions.length / 3;
  const firstCorner = new Int32Array(vertices).fill(-1);
  const nextInGroup = new Int32Array(indices.length);
  for (let corner = 0; corner < indices.length; corner++) {
    const low = Math.min(indices[corner], indices[nextCorner(corner)]);
    nextInGroup[corner] = firstCorner[low];
    firstCorner[low] = corner;
  }
  const ofCorner = new Uint32Array(indices.length);
  const ends = new Uint32Array(2 * indices.length);
  const faces = new Uint32Array(indices.length);
  const edgeTo = new Int32Array(vertices).fill(-1);
  let count = 0;
  for (let low = 0; low < vertices; low++) {
    const firstEdge = count;
    for (let corner = firstCorner[low]; corner >= 0; corner = nextInGroup[corner]) {
      const high = Math.max(indices[corner], indices[nextCorner(corner)]);
      if (edgeTo[high] < firstEdge) {
        ends[2 * count] = low;
        ends[2 * count + 1] = high;
        edgeTo[high] = count++;
      }
      ofCorner[corner] = edgeTo[high];
      faces[edgeTo[high]]++;
    }
  }
  return { count, ofCorner, ends, faces };
}

/** Warren's weight for each neighbour of an inner vertex. */
const beta = (valence: number): number => (valence === 3 ? 3 / 16 : 3 / (8 * valence));

/** Moves each vertex toward its neighbours: on a boundary, only toward the two along it. */
function relax(
  positions: Float32Array,
  { count, ends, faces }: Edges,
  innerWeight: (valence: number) => number,
  boundaryWeight: number,
): Float32Array {
  const valence = new Uint32Array(positions.length / 3);
  const boundaryEdges = new Uint32Array(valence.length);
  for (let end = 0; end < 2 * count; end++) {
    valence[ends[end]]++;
    if (faces[end >> 1] !== 2) boundaryEdges[ends[end]]++;
  }
  const moved = positions.slice();
  for (let end = 0; end < 2 * count; end++) {
    const [vertex, neighbour] = [ends[end], ends[end ^ 1]];
    let weight = 0;
    if (boundaryEdges[vertex] === 0) weight = innerWeight(valence[vertex]);
    else if (boundaryEdges[vertex] === 2 && faces[end >> 1] !== 2) weight = boundaryWeight;
    for (let k = 0; k < 3; k++)
      moved[3 * vertex + k] += weight * (positions[3 * neighbour + k] - positions[3 * vertex + k]);
  }
  return moved;
}

function splitOnce(surface: Surface): Surface {
  const { positions: old, indices } = surface;
  const edges = findEdges(surface);
  const firstNew = old.length / 3;
  const positions = new Float32Array(old.length + 3 * edges.count);
  positions.set(relax(old, edges, beta, 1 / 8));
  const split = new Uint32Array(4 * indices.length);
  for (let corner = 0; corner < indices.length; corner++) {
    const next = nextCorner(corner);
    const opposite = nextCorner(next);
    const edge = edges.ofCorner[corner];
    // Each face adds its share: 3/8 of both ends and 1/8 of both opposite vertices, or a boundary's midpoint.
    const oppositeWeight = edges.faces[edge] === 2 ? 1 / 8 : 0;
    const endWeight = (1 / edges.faces[edge] - oppositeWeight) / 2;
    for (let k = 0; k < 3; k++) {
      positions[3 * (firstNew + edge) + k] +=
        endWeight * (old[3 * indices[corner] + k] + old[3 * indices[next] + k]) +
        oppositeWeight * old[3 * indices[opposite] + k];
    }
    split[3 * corner] = indices[corner];
    split[3 * corner + 1] = firstNew + edge;
    split[3 * corner + 2] = firstNew + edges.ofCorner[opposite];
    split[3 * indices.length + corner] = firstNew + edge;
  }
  return { positions, indices: split };
}

/** Loop subdivision, ending on the limit surface. Each level gives four times the triangles: check limits first. */
export function subdivideLoop(control: Surface, levels: number): Surface {
  let surface = control;
  for (let level = 0; level < levels; level++) surface = splitOnce(surface);
  const limitWeight = (valence: number): number => 1 / (valence + 3 / (8 * beta(valence)));
  return { positions: relax(surface.positions, findEdges(surface), limitWeight, 1 / 5), indices: surface.indices };
}
