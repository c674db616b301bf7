// What a worker keeps from job to job: the last scene, and the last task prepared on it.
import { InputError } from '../scene/errors.ts';
import type { Scene } from '../scene/scene.ts';
import { validateScene } from '../scene/validate.ts';
import { openBake } from './kinds/bake.ts';
import { openFrames } from './kinds/frames.ts';
import { openPicture } from './kinds/picture.ts';
import type { RunStore } from './store.ts';
import { checkTask, type Kind, type OpenTask, type PartRenderer } from './task.ts';
import { hashOf } from './wire/chunks.ts';
import { decode } from './wire/decode.ts';

const OPENERS: Record<Kind, OpenTask> = { picture: openPicture, frames: openFrames, bake: openBake };

export class Workbench {
  private loaded?: { hash: string; scene: Scene };
  private prepared?: { id: string; renderer: PartRenderer };

  constructor(
    private readonly threads: number | undefined,
    private readonly log: (text: string) => void,
  ) {}

  async rendererFor(store: RunStore): Promise<PartRenderer> {
    if (this.prepared?.id === store.id) return this.prepared.renderer;
    await this.clear();
    const record = await store.record();
    if (!record) throw new InputError('the task', 'it has been withdrawn');
    const task = checkTask(await this.fetch(store, 'task', record.task));
    if (this.loaded?.hash !== record.scene) {
      this.loaded = undefined;
      const scene = (await this.fetch(store, 'scene', record.scene)) as Scene;
      validateScene(scene);
      this.loaded = { hash: record.scene, scene };
      this.log(`Received scene ${record.scene.slice(0, 12)}.`);
    }
    const renderer = await OPENERS[task.kind](this.loaded.scene, task, this.threads);
    this.prepared = { id: store.id, renderer };
    return renderer;
  }

  /** Frees the prepared task, or only that of the given run. A part that is under way rejects. */
  async clear(id = this.prepared?.id): Promise<void> {
    const { prepared } = this;
    if (!prepared || prepared.id !== id) return;
    this.prepared = undefined;
    await prepared.renderer.dispose();
  }

  private async fetch(store: RunStore, name: string, hash: string): Promise<unknown> {
    const bytes = await store.get(name);
    if ((await hashOf(bytes)) !== hash) throw new InputError(`the ${name}`, 'it does not match its hash');
    return decode(bytes, `the ${name}`);
  }
}
