import type { GLTF } from '@gltf-transform/core';
import type { Report } from '../report.ts';
import { emptyAccessor } from './accessors.ts';
import type { BufferData } from './buffers.ts';

export const DRACO = 'KHR_draco_mesh_compression';

const HEADER_BYTES = 11;
const HAS_METADATA = 0x80;
const EDGEBREAKER = 1;
/** Roughly what the decoder's tables take for each face and each vertex. */
const BYTES_PER_ELEMENT = 24;

/** The faces plus vertices that a Draco 2 stream claims, or undefined if it is none. */
function claimedElements(bytes: Uint8Array): number | undefined {
  if (String.fromCharCode(...bytes.subarray(0, 5)) !== 'DRACO' || bytes[5] !== 2) return undefined;
  let offset = HEADER_BYTES;
  const varint = () => {
    let value = 0;
    for (let weight = 1; offset < bytes.length; weight *= 128) {
      value += (bytes[offset] & 127) * weight;
      if (bytes[offset++] < 128) break;
    }
    return value;
  };
  const skip = (length: number) => {
    offset += length;
  };
  const skipMetadata = () => {
    for (let pending = 1; pending > 0 && offset < bytes.length; ) {
      for (let entries = varint(); entries > 0 && offset < bytes.length; entries--) {
        skip(1 + bytes[offset]);
        skip(varint());
      }
      pending += varint() - 1;
      // Each nested block starts with its name.
      if (pending > 0) skip(1 + bytes[offset]);
    }
  };

  if (bytes[10] & HAS_METADATA) {
    for (let attributes = varint(); attributes > 0 && offset < bytes.length; attributes--) {
      varint();
      skipMetadata();
    }
    skipMetadata();
  }
  const isOld = bytes[6] < 2;
  if (bytes[8] === EDGEBREAKER) {
    skip(1);
    if (isOld) varint();
  } else if (isOld) {
    const word = () => [0, 1, 2, 3].reduce((sum, byte) => sum + bytes[offset++] * 256 ** byte, 0);
    return word() + word();
  }
  return varint() + varint();
}

/** Checks what the decoder would allocate for. Tells whether anything is left to decode. */
export function checkDraco(json: GLTF.IGLTF, { views, spend }: BufferData, report: Report): boolean {
  const accessors = json.accessors ?? [];
  let needed = false;
  json.meshes?.forEach((mesh, index) => {
    for (const primitive of mesh.primitives) {
      const draco = primitive.extensions?.[DRACO] as
        | { bufferView: number; attributes: Record<string, number> }
        | undefined;
      if (!draco) continue;
      const place = `meshes[${index}]`;
      const bytes = views[draco.bufferView];
      // Draco's point clouds are dropped like any other points.
      if (!bytes || primitive.mode === 0) {
        primitive.extensions = {};
        if (!bytes && 'POSITION' in primitive.attributes) emptyAccessor(accessors[primitive.attributes.POSITION]);
        continue;
      }
      const elements = claimedElements(bytes) ?? Number.NaN;
      if (Number.isNaN(elements)) report.refuse('its compressed data is not Draco 2', place);
      spend(elements * BYTES_PER_ELEMENT, place);
      for (const semantic of Object.keys(draco.attributes)) {
        if (!(semantic in primitive.attributes)) delete draco.attributes[semantic];
      }
      // The stream always holds a list of triangles, whatever the primitive says.
      primitive.indices ??= accessors.push({ type: 'SCALAR', componentType: 5125, count: 0 }) - 1;
      primitive.mode = 4;
      needed = true;
    }
  });
  return needed;
}

/** A fresh decoder, since damaged data can leave one unusable. */
export async function createDracoDecoder(): Promise<unknown> {
  const { default: draco } = await import('draco3dgltf');
  const silent = () => {};
  return draco.createDecoderModule({ print: silent, printErr: silent });
}
