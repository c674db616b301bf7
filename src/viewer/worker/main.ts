import { loadScene } from '../../browser/index.ts';
import { inspectSlice } from '../../render/inspect.ts';
import { type PreparedWorld, prepareWorld } from '../../render/prepare.ts';
import { diffuseOnly } from '../../scene/diffuse-only.ts';
import { countTriangles } from '../../scene/scene.ts';
import type { CallControl, CallName, Calls, FromWorker, RequestOf, ToWorker } from '../protocol.ts';
import { findHome } from './home.ts';

let prepared: PreparedWorld;

/** Lets a preview that is under way finish first. */
async function retire(old: PreparedWorld | undefined): Promise<void> {
  await Promise.allSettled([old?.use(async () => {})]);
  await old?.dispose();
}

const CALLS: { [N in CallName]: (request: RequestOf<N>, control: CallControl) => Promise<ReturnType<Calls[N]>> } = {
  async open({ source, name }, control) {
    const scene = await loadScene(source, { name, signal: control.signal });
    // The old scene stays until the new one is ready, so a bad file costs nothing.
    const next = await prepareWorld(scene, control);
    const home = await findHome(next, undefined, control.signal).catch(async (error) => {
      await next.dispose();
      throw error;
    });
    retire(prepared);
    prepared = next;
    const cameras = scene.cameras.map(({ name: label }, index) => label || `Camera ${index}`);
    return { home, triangles: countTriangles(scene), cameras, lightLayers: next.lightLayers, warnings: scene.warnings };
  },
  home: ({ camera }) => findHome(prepared, camera),
  render: (options, control) => prepared.render({ ...options, ...control }),
  async bake(options, control) {
    const { bakeGlb } = await import('../../browser/bake.ts');
    // Without cameras, since a mirroring one would have the GLB's world mirrored.
    return (await bakeGlb({ ...diffuseOnly(prepared.scene), cameras: [] }, { ...options, ...control })).bytes;
  },
  inspect: ({ options, x, y }, control) => inspectSlice(prepared, { ...options, ...control }, x, y),
};

const running = new Map<number, AbortController>();
const reply = (message: FromWorker): void => postMessage(message);

self.onmessage = async ({ data }: MessageEvent<ToWorker>) => {
  const { id } = data;
  if ('cancel' in data) return running.get(id)?.abort();
  const controller = new AbortController();
  running.set(id, controller);
  try {
    const control: CallControl = { signal: controller.signal, onProgress: (progress) => reply({ id, progress }) };
    if (data.name === 'render') control.onPicture = (picture) => reply({ id, picture });
    reply({ id, value: await CALLS[data.name](data.request as never, control) });
  } catch (error) {
    reply({ id, failure: error instanceof Error ? error.message : String(error) });
  } finally {
    running.delete(id);
  }
};
