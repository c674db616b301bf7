// Reads and writes a glTF file with all that it holds. The renderer's reader keeps only what a picture needs.
import type { Document, GLTF, JSONDocument } from '@gltf-transform/core';
import { ALL_EXTENSIONS } from '@gltf-transform/extensions';
import { MemoryIO } from '../../formats/gltf/io.ts';
import { decodeDataUri, isDataUri, readBuffers } from '../../formats/gltf/read/buffers.ts';
import { openContainer } from '../../formats/gltf/read/container.ts';
import { readDocument } from '../../formats/gltf/read/document.ts';
import { createDracoDecoder, DRACO } from '../../formats/gltf/read/draco.ts';
import { lowerIesLights } from '../../formats/gltf/read/ies.ts';
import { createReport, quote } from '../../formats/gltf/report.ts';
import type { LoadContext, SourceFile } from '../../formats/load-context.ts';
import { MOZ_LIGHTMAP, MOZLightmap } from './extension.ts';
import { type Compression, compressionIn } from './options.ts';

const EXTENSIONS = [...ALL_EXTENSIONS, MOZLightmap];
const isMeshopt = (name: string): boolean => name.endsWith('_meshopt_compression');
const createIO = (): MemoryIO => new MemoryIO().registerExtensions(EXTENSIONS).setStrictResources(false);

/** Returns the document with its geometry decompressed, and how that was compressed. */
export async function readWholeDocument(file: SourceFile, context: LoadContext): Promise<[Document, Compression]> {
  // glTF Transform trusts its input, so the renderer's reader checks the file first.
  const quiet = {
    ...context,
    warn: (message: string) => void (message.includes(MOZ_LIGHTMAP) || context.warn(message)),
  };
  const report = createReport(file.path, quiet);
  const { missingBuffers } = await readDocument(file, context, report);
  if (missingBuffers.length > 0) report.refuse(`the buffer ${quote(missingBuffers[0])} can't be read`);

  const container = openContainer(file, report);
  const json = container.json as GLTF.IGLTF;
  const { views } = await readBuffers(json, file, container.binary, context, report);
  await lowerIesLights(json, views, file, context, report);
  const used = json.extensionsUsed ?? [];
  for (const name of used) {
    if (!isMeshopt(name) && !EXTENSIONS.some((known) => known.EXTENSION_NAME === name))
      report.warn(`the extension ${quote(name)} can't be carried over to the baked file`);
  }
  const resources: JSONDocument['resources'] = Object.fromEntries(
    views.map((bytes = new Uint8Array(), i) => [`view${i}`, new Uint8Array(bytes)]),
  );
  for (const { uri } of json.images ?? []) {
    if (uri === undefined) continue;
    const bytes = isDataUri(uri) ? decodeDataUri(uri) : (await context.read(uri, file.path, 'texture'))?.bytes;
    if (bytes) resources[uri] = new Uint8Array(bytes);
  }
  json.buffers = views.map((bytes, i) => ({ uri: `view${i}`, byteLength: bytes?.length ?? 0 }));
  json.bufferViews = json.bufferViews?.map(({ byteStride }, buffer) => ({
    buffer,
    byteStride,
    byteLength: views[buffer]?.length ?? 0,
  }));
  json.extensionsUsed = used.filter((name) => !isMeshopt(name));
  json.extensionsRequired = json.extensionsRequired?.filter((name) => !isMeshopt(name));

  const io = createIO();
  if (used.includes(DRACO)) io.registerDependencies({ 'draco3d.decoder': await createDracoDecoder() });
  const document = await io
    .readJSON({ json, resources })
    .catch((error) => report.refuse(`it is damaged (${error.message})`));
  document.disposeExtension(DRACO);
  for (const texture of document.getRoot().listTextures()) if (!texture.getImage()) texture.dispose();
  return [document, compressionIn(used)];
}

/** Reads a GLB that this package has just written. */
export const readOwnGlb = (bytes: Uint8Array): Promise<Document> => createIO().readBinary(bytes);

/** Moves all data to the one buffer that a GLB has. */
export function writeWholeDocument(
  document: Document,
  encoders: Record<string, unknown> = {},
): Promise<Uint8Array<ArrayBuffer>> {
  const root = document.getRoot();
  const [buffer = document.createBuffer(), ...others] = root.listBuffers();
  for (const accessor of root.listAccessors()) accessor.setBuffer(buffer);
  for (const other of others) other.dispose();
  return createIO().registerDependencies(encoders).writeBinary(document);
}
