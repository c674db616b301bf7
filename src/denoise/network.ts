// Runs the denoiser's U-Net down a picture, a band of lines at a time. No line is computed twice.
import type { Engine } from '../backends/cpu/engine.ts';
import type { Address } from '../backends/cpu/heap.ts';
import type { Weights } from './weights.ts';

interface Layer {
  name: string;
  /** Its input has the picture's size over 2 to this power. */
  level: number;
  /** The layers that it reads, by their place in the list. The first is the picture itself. */
  source: number;
  coarse?: number;
  pools?: boolean;
}

export const LAYERS: Layer[] = [
  { name: 'input', level: 0, source: -1 },
  { name: 'enc_conv0', level: 0, source: 0 },
  { name: 'enc_conv1', level: 0, source: 1, pools: true },
  { name: 'enc_conv2', level: 1, source: 2, pools: true },
  { name: 'enc_conv3', level: 2, source: 3, pools: true },
  { name: 'enc_conv4', level: 3, source: 4, pools: true },
  { name: 'enc_conv5a', level: 4, source: 5 },
  { name: 'enc_conv5b', level: 4, source: 6 },
  { name: 'dec_conv4a', level: 3, source: 4, coarse: 7 },
  { name: 'dec_conv4b', level: 3, source: 8 },
  { name: 'dec_conv3a', level: 2, source: 3, coarse: 9 },
  { name: 'dec_conv3b', level: 2, source: 10 },
  { name: 'dec_conv2a', level: 1, source: 2, coarse: 11 },
  { name: 'dec_conv2b', level: 1, source: 12 },
  { name: 'dec_conv1a', level: 0, source: 0, coarse: 13 },
  { name: 'dec_conv1b', level: 0, source: 14 },
  { name: 'dec_conv0', level: 0, source: 15 },
];

const LAST = LAYERS.length - 1;
/** The deepest level's pixel. */
export const ALIGNMENT = 16;
/** The lines of the result that are made at a time: few enough that the activations stay in the processor's cache. */
const BAND = 64;
/** The patches of four pixels in one work item. */
const PATCHES = 16;

/** Lines [first, end) of one layer, before any pooling. */
interface Step {
  layer: number;
  first: number;
  end: number;
}

const roundUp = (value: number, unit: number): number => Math.ceil(value / unit) * unit;

/** The steps in an order in which each finds its input, and how many lines each layer must keep for that. */
function schedule(height: number): { steps: Step[]; kept: number[] } {
  const steps: Step[] = [];
  const [done, kept] = [0, 1].map(() => LAYERS.map(() => 1));
  done.fill(0);
  const shiftOf = (layer: number): number => Number(LAYERS[layer].pools ?? false);
  const demand = (layer: number, lines: number): void => {
    const { level, source, coarse } = LAYERS[layer];
    const first = done[layer];
    const wanted = Math.min(roundUp(lines << shiftOf(layer), 4), roundUp(height >> level, 4));
    if (wanted <= first) return;
    // The first band reaches far ahead, and is cut up like the others.
    const end = Math.min(wanted, first + BAND);
    const reads = [[coarse, 1] as const, [source, 0] as const].filter(([read]) => read !== undefined && read >= 0);
    for (const [read = 0, shift] of reads) demand(read, (end >> shift) + 1);
    for (const [read = 0, shift] of reads) {
      kept[read] = Math.max(kept[read], (done[read] >> shiftOf(read)) - ((first - 1) >> shift));
    }
    steps.push({ layer, first, end });
    done[layer] = end;
    demand(layer, lines);
  };
  demand(LAST, height);
  kept[LAST] = BAND;
  return { steps, kept };
}

export interface Ports {
  /** Fills lines [first, end) of the input `Tensor`. */
  write(tensor: Address<'Tensor'>, first: number, end: number): Promise<void>;
  /** Takes those lines of the output `Tensor`. */
  read(tensor: Address<'Tensor'>, first: number, end: number): Promise<void>;
}

export function runNetwork(
  engine: Engine,
  weights: Map<string, Weights>,
  size: { width: number; height: number },
  ports: Ports,
): Promise<void> {
  const { heap } = engine;
  const [width, height] = [size.width, size.height].map((side) => roundUp(side, ALIGNMENT));
  const { steps, kept } = schedule(height);
  const part = (layer: number, kind: string): Weights => weights.get(`${LAYERS[layer].name}.${kind}`) as Weights;

  return heap.scoped(async () => {
    const tensors = LAYERS.map(({ level, pools }, layer) => {
      const shift = level + Number(pools ?? false);
      const depth =
        layer === 0 ? Math.ceil(part(1, 'weight').shape[1] / 4) : roundUp(part(layer, 'bias').shape[0], 8) / 4;
      const pitch = ((width >> shift) + 2) * depth;
      const lines = Math.min(kept[layer], height >> shift);
      const data = heap.zeros(16 * pitch * (lines + 1));
      return heap.create('Tensor', { data, width: width >> shift, height: height >> shift, depth, pitch, lines });
    });
    const kernels = LAYERS.slice(1).map((_, i) => {
      const { shape, values } = part(i + 1, 'weight');
      const [outputs, inputs] = shape;
      return { taps: heap.copy(values), inputs, outputs, weights: heap.zeros(4 * 36 * inputs * roundUp(outputs, 8)) };
    });
    await engine.run('transformTaps', heap.createAll('KernelJob', kernels), kernels.length);
    const jobs = kernels.map(({ inputs, outputs, weights: transformed }, i) => {
      const { level, source, coarse, pools } = LAYERS[i + 1];
      const biases = heap.zeros(4 * roundUp(outputs, 8));
      heap.floats(biases, outputs).set(part(i + 1, 'bias').values);
      return heap.create('ConvolveJob', {
        ...{ source: tensors[source], coarse: coarse ? tensors[coarse] : 0, target: tensors[i + 1], pools },
        ...{
          weights: transformed,
          biases,
          inputs,
          patches: PATCHES,
          runs: Math.ceil((width >> level) / (4 * PATCHES)),
        },
      });
    });

    for (const { layer, first, end } of steps) {
      if (layer === 0) {
        // The ring still holds earlier lines where the padding below the picture belongs.
        const { data, pitch, lines } = heap.getAll('Tensor', tensors[0]);
        for (let y = Math.max(first, size.height); y < end; y++)
          heap.bytes(data + 16 * pitch * (y % lines), 16 * pitch).fill(0);
        if (first < size.height) await ports.write(tensors[0], first, Math.min(end, size.height));
        continue;
      }
      const job = jobs[layer - 1];
      heap.set('ConvolveJob', job, { firstLine: first });
      await engine.run('convolve', job, (heap.get('ConvolveJob', job, 'runs') * (end - first)) / 4);
      if (layer === LAST && first < size.height) await ports.read(tensors[LAST], first, Math.min(end, size.height));
    }
  });
}
