import { listSceneFiles } from '../node/scene-files.ts';
import { OptionError } from '../scene/errors.ts';
import { loadAndWarn } from './load.ts';
import type { Terminal } from './terminal.ts';
import { serveViewer } from './viewer-server.ts';

interface ViewFlags {
  port?: number;
  root?: string;
}

/** Returns once the server listens. The server then keeps the process alive until it is interrupted. */
export async function viewCommand(source: string | undefined, flags: ViewFlags, terminal: Terminal): Promise<void> {
  const { port = 0, root } = flags;
  if (!Number.isInteger(port) || port < 0 || port > 65_535) {
    throw new OptionError(`--port must be a whole number from 0 to 65535, not ${port}`);
  }
  const isDemo = source?.startsWith('demo:');
  // A wrong name is better told here than in the page.
  if (source && isDemo) await loadAndWarn(source, root, terminal);
  const files = source && !isDemo ? await listSceneFiles(source, root, (warning) => terminal.warn(warning)) : undefined;
  const { url } = await serveViewer({ port, source, files });
  terminal.result([url]);
  terminal.say('Open this address in a browser. Ctrl-C stops the server.');
}
