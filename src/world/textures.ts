import type { Engine } from '../backends/cpu/engine.ts';
import { Wrap as KernelWrap, TexelFormat } from '../backends/cpu/generated/layouts.ts';
import type { Address, Heap } from '../backends/cpu/heap.ts';
import { touchPages } from '../backends/cpu/pages.ts';
import { linearToSrgb, srgbToLinear } from '../film/srgb.ts';
import type { Texture, TextureMap, Wrap } from '../scene/material.ts';

const WRAPS: Record<Wrap, number> = { repeat: KernelWrap.Repeat, clamp: KernelWrap.Clamp, mirror: KernelWrap.Mirror };

/** From this size on, it pays to have the threads map a texture's pages. */
const LARGE_BYTES = 1 << 20;

/** The linear value of each byte: plain, then sRGB. */
export const BYTE_VALUES: Float32Array = Float32Array.from({ length: 512 }, (_, i) =>
  i < 256 ? i / 255 : srgbToLinear((i - 256) / 255),
);

function formatOf({ data, srgb }: Texture): number {
  if (data instanceof Float32Array) return TexelFormat.Floats;
  return srgb ? TexelFormat.SrgbBytes : TexelFormat.Bytes;
}

/** Without coarser levels. */
export function uploadTexture(heap: Heap, texture: Texture): Address<'Texture'> {
  const { width, height, data } = texture;
  return heap.create('Texture', { width, height, format: formatOf(texture), texels: heap.copy(data) });
}

/** Puts each texture into the kernels' memory once, however many maps read it. */
export class TextureStore {
  private readonly addresses = new Map<Texture, Address<'Texture'>>();

  constructor(private readonly engine: Engine) {}

  uploadMap(map: TextureMap | undefined): Address<'TextureMap'> {
    if (!map) return 0;
    const { texture, transform: [a, b, c, d, e, f] = [1, 0, 0, 1, 0, 0] } = map;
    return this.engine.heap.create('TextureMap', {
      uAxis: [a, b],
      vAxis: [c, d],
      offset: [e, f],
      texture: this.reserve(texture),
      uvSet: map.uvSet,
      wrapU: WRAPS[map.wrapU ?? 'repeat'],
      wrapV: WRAPS[map.wrapV ?? 'repeat'],
      nearest: map.nearest,
      channel: map.channel,
      density: Math.sqrt(texture.width * texture.height * Math.abs(a * d - b * c)) || 1,
    });
  }

  /** Writes the texels of all the maps so far, at every level. */
  async fill(): Promise<void> {
    const { heap } = this.engine;
    if (this.addresses.size === 0) return;
    for (const [{ data }, address] of this.addresses) {
      const texels = heap.get('Texture', address, 'texels');
      if (data.byteLength > LARGE_BYTES) await touchPages(this.engine, texels, data.byteLength);
      heap.copyTo(texels, data);
    }
    await heap.scoped(() => {
      const largestFirst = [...this.addresses].sort(([a], [b]) => b.data.length - a.data.length);
      const job = heap.create('MipJob', {
        textures: heap.copy(Uint32Array.from(largestFirst, ([, address]) => address)),
        srgbBytes: heap.copy(Uint8Array.from({ length: 4096 }, (_, i) => 255 * linearToSrgb((i / 4095) ** 2) + 0.5)),
      });
      const widest = largestFirst.reduce((most, [{ width }]) => Math.max(most, width), 0);
      return this.engine.run('buildMips', job, largestFirst.length, { scratchBytes: 24 * widest });
    });
  }

  private reserve(texture: Texture): Address<'Texture'> {
    const address = this.addresses.get(texture) ?? this.reserveLevels(texture, texture.width, texture.height);
    this.addresses.set(texture, address);
    return address;
  }

  private reserveLevels(texture: Texture, width: number, height: number): Address<'Texture'> {
    const { heap } = this.engine;
    const texels = heap.allocate(width * height * 4 * texture.data.BYTES_PER_ELEMENT);
    const coarser = width * height > 1 ? this.reserveLevels(texture, Math.ceil(width / 2), Math.ceil(height / 2)) : 0;
    return heap.create('Texture', { width, height, format: formatOf(texture), texels, coarser });
  }
}
