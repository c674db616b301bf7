import type { Scene } from '../../scene/scene.ts';
import type { LoadContext, SourceFile } from '../load-context.ts';
import { documentToScene } from './convert/scene.ts';
import { readDocument } from './read/document.ts';
import { createReport, quote } from './report.ts';

/** Loads glTF 2.0, as JSON or GLB. Every other file is read through `context`. */
export async function loadGltf(file: SourceFile, context: LoadContext): Promise<Scene> {
  const report = createReport(file.path, context);
  const { document, matrices, missingBuffers } = await readDocument(file, context, report);
  const scene = await documentToScene(document, file.path, context, matrices);
  if (scene.instances.length === 0 && missingBuffers.length > 0) {
    report.refuse(`there is nothing to draw without the buffer ${quote(missingBuffers[0])}, which can't be read`);
  }
  return scene;
}
