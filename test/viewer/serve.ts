import { onTestFinished } from 'vitest';
import { serveViewer } from '../../src/cli/viewer-server.ts';
import { listSceneFiles } from '../../src/node/scene-files.ts';

/** Serves the built viewer until the test ends, and gives its address. */
export async function serve(source?, root?) {
  const { url, close } = await serveViewer({ port: 0, source, files: source && (await listSceneFiles(source, root)) });
  onTestFinished(close);
  return url;
}
