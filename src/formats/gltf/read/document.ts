import type { Document, GLTF, JSONDocument, Node } from '@gltf-transform/core';
import type { Mat4 } from '../../../scene/math.ts';
import type { LoadContext, SourceFile } from '../../load-context.ts';
import { readExtras, writeExtras } from '../extras.ts';
import { MemoryIO } from '../io.ts';
import type { Report } from '../report.ts';
import { checkAccessors } from './accessors.ts';
import { type BufferData, decodeDataUri, isDataUri, readBuffers } from './buffers.ts';
import { resolveChannels } from './channels.ts';
import { openContainer } from './container.ts';
import { checkDraco, createDracoDecoder, DRACO } from './draco.ts';
import { DOCUMENT_EXTENSIONS, refuseUnknownExtensions, warnOfUnknownExtensions } from './extensions.ts';
import { lowerIesLights } from './ies.ts';
import { checkHeader, checkSchema } from './schema.ts';
import { checkObjectCount, chooseScene } from './structure.ts';

export interface ParsedFile {
  document: Document;
  /** Node matrices as written. The document holds them decomposed, which loses shear and fails at zero scale. */
  matrices: Map<Node, Mat4>;
  missingBuffers: string[];
}

/** Points each texture at its best image. One that has none gets an empty image. */
function chooseImages(json: GLTF.IGLTF): GLTF.IImage[] {
  const images = [...(json.images ?? []), { name: 'without a supported source' }];
  for (const texture of json.textures ?? []) {
    const choices = Object.values(texture.extensions ?? {}) as { source?: number }[];
    texture.source = choices[0]?.source ?? texture.source ?? images.length - 1;
  }
  return images;
}

/** Restates the file over bytes already in memory, so that the reader has nothing to fetch. */
function inMemory(json: GLTF.IGLTF, images: GLTF.IImage[], views: BufferData['views']): JSONDocument {
  const blocks = new Map<ArrayBufferLike, number>();
  const empty = new Uint8Array();
  const bufferViews = views.map((bytes = empty, index) => {
    const buffer = blocks.get(bytes.buffer) ?? blocks.size;
    blocks.set(bytes.buffer, buffer);
    const byteStride = json.bufferViews?.[index].byteStride || undefined;
    return { buffer, byteOffset: bytes.byteOffset, byteLength: bytes.length, byteStride };
  });
  const wholes = [...blocks.keys()].map((block) => new Uint8Array(block as ArrayBuffer));
  const buffers = wholes.map((bytes, index) => ({ uri: String(index), byteLength: bytes.length }));
  return {
    json: { ...json, buffers, bufferViews, images: images.map(({ name }) => ({ name, uri: '' })) },
    resources: Object.fromEntries(wholes.entries()),
  };
}

/** Embedded images get their bytes. External ones keep only their URI, and are read if a visible material needs them. */
function attachImages(document: Document, images: GLTF.IImage[], views: BufferData['views']): void {
  for (const [index, texture] of document.getRoot().listTextures().entries()) {
    const { uri = '', bufferView, name } = images[index];
    const bytes = bufferView !== undefined ? views[bufferView] : isDataUri(uri) ? decodeDataUri(uri) : undefined;
    texture.setName(name || String(index)).setImage(bytes ?? null);
    if (bufferView === undefined && !isDataUri(uri)) texture.setURI(uri);
  }
}

/** glTF Transform does not read KHR_materials_clearcoat_ior, so its index goes where `writeGlb` keeps it. */
function attachCoatIndices(document: Document, json: GLTF.IGLTF): void {
  for (const [index, material] of document.getRoot().listMaterials().entries()) {
    const coat = json.materials?.[index].extensions?.KHR_materials_clearcoat as GLTF.IProperty | undefined;
    const own = coat?.extensions?.KHR_materials_clearcoat_ior;
    if (own) writeExtras(material, { ...readExtras(material), ...own });
  }
}

/** Checks a file thoroughly, and only then lets glTF Transform, which trusts its input, read it. */
export async function readDocument(file: SourceFile, context: LoadContext, report: Report): Promise<ParsedFile> {
  const container = openContainer(file, report);
  const header = checkHeader(container.json, report);
  refuseUnknownExtensions(header.extensionsRequired ?? [], report);
  const json = checkSchema(container.json, report);
  warnOfUnknownExtensions([...(header.extensionsUsed ?? []), ...(json.extensionsUsed ?? [])], report);
  resolveChannels(json, report);
  checkObjectCount(json, report);
  chooseScene(json, report);

  const data = await readBuffers(json, file, container.binary, context, report);
  checkAccessors(json, data, report);
  await lowerIesLights(json, data.views, file, context, report);
  const io = new MemoryIO().registerExtensions(DOCUMENT_EXTENSIONS);
  const hasDraco = checkDraco(json, data, report);
  if (hasDraco) io.registerDependencies({ 'draco3d.decoder': await createDracoDecoder() });
  else json.extensionsUsed = json.extensionsUsed?.filter((name) => name !== DRACO);

  context.signal?.throwIfAborted();
  const images = chooseImages(json);
  const document = await io.readJSON(inMemory(json, images, data.views)).catch((error) => {
    // Compressed streams are all that is left unchecked.
    if (hasDraco) report.refuse('its Draco data is damaged');
    throw error;
  });
  attachImages(document, images, data.views);
  attachCoatIndices(document, json);

  const matrices = new Map<Node, Mat4>();
  for (const [index, node] of document.getRoot().listNodes().entries()) {
    const matrix = json.nodes?.[index].matrix;
    if (matrix)
      matrices.set(
        node,
        matrix.map((value, i) => (i % 4 === 3 ? Number(i === 15) : value)),
      );
  }
  return { document, matrices, missingBuffers: data.missing };
}
