// Copies triangles, rays and answers out of the kernels' memory, bit for bit.
import { LAYOUTS } from '../../src/backends/cpu/generated/layouts.ts';
import { type Address, type Heap, sizeOf } from '../../src/backends/cpu/heap.ts';

/** As `reachOf` in kernels/lights/light.ts. */
const REACH = { distant: 1e30, local: 0.99997 };

const floatOffset = (field: keyof typeof LAYOUTS.Packet.fields): number => LAYOUTS.Packet.fields[field][0] / 4;
const [TARGET, TERM] = [floatOffset('target'), floatOffset('term')];
const ORIGIN = (['x', 'y', 'z'] as const).map(floatOffset);
const LIGHT = (['red', 'green', 'blue'] as const).map(floatOffset);

/** Nine floats for each opaque triangle, or for each see-through one. */
export function extractTriangles(
  heap: Heap,
  scene: Address<'Scene'>,
  count: number,
  seeThrough: boolean,
): Float32Array {
  const instances = heap.get('Scene', scene, 'instances');
  const corners = new Float32Array(9 * count);
  let filled = 0;
  for (let i = 0, triangle = 0; triangle < count; i++) {
    const instance = heap.getAll('Instance', instances, i);
    if (instance.placement) throw new Error('this benchmark needs a scene whose instances are all flattened');
    triangle += instance.triangleCount;
    if (heap.get('Material', instance.material, 'seeThrough') !== seeThrough) continue;
    const positions = heap.floats(instance.positions, 3 * instance.vertexCount);
    for (const vertex of heap.integers(instance.indices, 3 * instance.triangleCount)) {
      for (let axis = 0; axis < 3; axis++) corners[filled++] = positions[3 * vertex + axis];
    }
  }
  return corners.subarray(0, filled);
}

/** Joins what `read` gives for each traced ray of a `BundleLog`. */
function collect(
  heap: Heap,
  log: Address<'BundleLog'>,
  read: (packet: Float32Array, lane: number, distant: boolean) => number[],
): Float32Array {
  const { bundles, bundleCount } = heap.getAll('BundleLog', log);
  const values: number[] = [];
  for (let i = 0; i < bundleCount; i++) {
    const { packets, count, distant } = heap.getAll('LoggedBundle', bundles, i);
    for (let k = 0; k < count; k++) {
      const packet = heap.floats(packets + k * sizeOf('Packet'), sizeOf('Packet') / 4);
      for (let lane = 0; lane < 4; lane++) if (packet[TERM + lane] > 0) values.push(...read(packet, lane, distant));
    }
  }
  return Float32Array.from(values);
}

/** Seven floats a ray: origin, direction and reach. */
export function extractRays(heap: Heap, log: Address<'BundleLog'>): Float32Array {
  return collect(heap, log, (packet, lane, distant) => {
    const origin = ORIGIN.map((at) => packet[at + lane]);
    const direction = origin.map((start, axis) => packet[TARGET + axis] - (distant ? 0 : start));
    return [...origin, ...direction, distant ? REACH.distant : REACH.local];
  });
}

/** For each ray, the mean share of the three colours that got through. */
export function extractLight(heap: Heap, log: Address<'BundleLog'>): Float32Array {
  return collect(heap, log, (packet, lane) => [LIGHT.reduce((sum, at) => sum + packet[at + lane], 0) / 3]);
}
