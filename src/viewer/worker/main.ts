import { loadScene } from '../../browser/index.ts';
import { inspectSlice } from '../../render/inspect.ts';
import { type PreparedWorld, type PrepareOptions, prepareWorld } from '../../render/prepare.ts';
import { turnSky } from '../../render/set.ts';
import { countTriangles, type Scene } from '../../scene/scene.ts';
import type { CallControl, CallName, Calls, FromWorker, RequestOf, ToWorker } from '../protocol.ts';
import { findHome, pickPoint } from './home.ts';
import { stagingOptions } from './stage.ts';

/** The open scene, what it is prepared with, and the result. */
let opened: { scene: Scene; options: PrepareOptions };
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
    [prepared, opened] = [next, { scene, options: {} }];
    const cameras = scene.cameras.map(({ name: label }, index) => label || `Camera ${index}`);
    const { variants = [], warnings } = scene;
    return { home, triangles: countTriangles(scene), cameras, variants, lightLayers: next.lightLayers, warnings };
  },
  async stage(staging, control) {
    const { scene } = opened;
    const options = await stagingOptions(staging);
    const next = await prepareWorld(scene, { ...options, ...control });
    retire(prepared);
    [prepared, opened] = [next, { scene, options }];
    return next.lightLayers;
  },
  pick: async (request) => pickPoint(prepared, request),
  home: ({ camera }) => findHome(prepared, camera),
  render: (options, control) => prepared.render({ ...options, ...control }),
  async bake({ envRotation, ...options }, control) {
    const { bakeGlb } = await import('../../browser/bake.ts');
    const scene = turnSky(prepared.scene, { envRotation, sun: opened.options.sun });
    // Without cameras, since a mirroring one would have the GLB's world mirrored.
    return (await bakeGlb({ ...scene, cameras: [] }, { ...options, ...control, probes: true })).bytes;
  },
  async inspect({ options: { envRotation, ...view }, x, y }, control) {
    if (!envRotation) return inspectSlice(prepared, { ...view, ...control }, x, y);
    // The inspector takes a world's lights as they were built.
    const turned = await prepareWorld(opened.scene, { ...opened.options, envRotation, signal: control.signal });
    return inspectSlice(turned, { ...view, ...control }, x, y).finally(() => turned.dispose());
  },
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
