import { loadScene } from '../node/load-scene.ts';
import type { Scene } from '../scene/scene.ts';
import type { Terminal } from './terminal.ts';

/** Loads a scene, printing its warnings as they arise. */
export async function loadAndWarn(source: string, root: string | undefined, terminal: Terminal): Promise<Scene> {
  terminal.status(`Loading ${source}`);
  try {
    return await loadScene(source, { root, onWarning: (warning) => terminal.warn(warning) });
  } finally {
    terminal.clearStatus();
  }
}
