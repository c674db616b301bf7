// The records that only the shaders have, and the room for the slices that are worked on together.
import type { OnProgress, Slicing } from '../backend.ts';
import { type Address, sizeOf } from '../cpu/heap.ts';
import { NODE_COST } from './costs.ts';
import { DEVICE_LAYOUTS } from './generated/shader.ts';
import type { DeviceMemory } from './memory.ts';

type DeviceRecord = keyof typeof DEVICE_LAYOUTS;
type DeviceFields<N extends DeviceRecord> = Partial<Record<keyof (typeof DEVICE_LAYOUTS)[N]['fields'], number>>;

/** More would hardly keep a GPU busier. */
const MOST_BATCH_BYTES = 512 << 20;

export const deviceSizeOf = (name: DeviceRecord): number => DEVICE_LAYOUTS[name].size;

/** Puts an array of records on the device. The fields that are not given are zero. */
export async function createRecords<N extends DeviceRecord>(
  memory: DeviceMemory,
  name: N,
  list: DeviceFields<N>[],
): Promise<Address> {
  const layout: Record<string, readonly [offset: number, type: string]> = DEVICE_LAYOUTS[name].fields;
  const data = new DataView(new ArrayBuffer(deviceSizeOf(name) * list.length));
  for (const [i, fields] of list.entries()) {
    for (const [key, value] of Object.entries(fields) as [string, number][]) {
      const [offset, type] = layout[key];
      data[type === 'f32' ? 'setFloat32' : 'setUint32'](i * deviceSizeOf(name) + offset, value, true);
    }
  }
  const address = memory.heap.allocate(data.byteLength);
  await memory.push(address, data.byteLength, new Uint8Array(data.buffer));
  return address;
}

/** One slice of a batch: its `Slice` record, and the address of each of its arrays. */
export type Slot<K extends string> = Record<K, Address> & { slice: Address<'Slice'> };

export interface Batches<K extends string> {
  /** The bytes of each array that a slice needs. They start as zeros. */
  arrays: Record<K, number>;
  solve(slots: Slot<K>[]): Promise<void>;
}

/** Works through all slices, as many at a time as there is room for, and then pulls their records. */
export async function solveInBatches<K extends string>(
  memory: DeviceMemory,
  { regions, regionCount, sliceCount }: Slicing,
  onProgress: OnProgress,
  { arrays, solve }: Batches<K>,
): Promise<void> {
  const { heap } = memory;
  const slices = regions + regionCount * sizeOf('Slice');
  const offsets: [string, number][] = [];
  let slotBytes = 0;
  for (const [name, bytes] of Object.entries<number>(arrays)) {
    offsets.push([name, slotBytes]);
    slotBytes += 16 * Math.ceil(bytes / 16);
  }
  // The records that point to the arrays need a little room too.
  const size = Math.max(1, Math.floor(Math.min(MOST_BATCH_BYTES, 0.9 * memory.available) / slotBytes));
  for (let first = 0; first < sliceCount; first += size) {
    const count = Math.min(size, sliceCount - first);
    await heap.scoped(async () => {
      const start = heap.allocate(count * slotBytes);
      await memory.clear(start, count * slotBytes);
      const slotAt = (i: number): Slot<K> =>
        Object.fromEntries([
          ['slice', slices + (first + i) * sizeOf('Slice')],
          ...offsets.map(([name, offset]) => [name, start + i * slotBytes + offset]),
        ]);
      await solve(Array.from({ length: count }, (_, i) => slotAt(i)));
      await memory.finish();
    });
    onProgress((first + count) / sliceCount);
  }
  await memory.pull(slices, sliceCount * sizeOf('Slice'));
}

/** Gives each slot a `FullColumns`. The function that comes with them traces what they list, at most `most` each. */
export async function createFullColumns(
  memory: DeviceMemory,
  job: { scene: Address<'Scene'>; matrix: Address<'Matrix'>; largest: number },
  slots: Slot<'clusters'>[],
): Promise<{ lists: Address; trace: (most: number) => Promise<void> }> {
  const records = slots.map(({ slice, clusters }) => ({ slice, clusters }));
  const lists = await createRecords(memory, 'FullColumns', records);
  const full = await createRecords(memory, 'FullColumnsJob', [{ ...job, lists }]);
  const trace = (most: number): Promise<void> =>
    memory.run('traceFullColumns', full, slots.length * job.largest, { cost: most * (1 + 2 * NODE_COST) });
  return { lists, trace };
}
