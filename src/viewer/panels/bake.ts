// Bakes the open scene, and then shows it in real time in place of renders.
import type { DisplayOptions } from '../../film/display.ts';
import { byId, select, setText } from '../dom.ts';
import type { Pose } from '../pose.ts';
import type { RequestOf } from '../protocol.ts';
import type { Renderer } from '../renderer.ts';
import type { Walkthrough } from '../walkthrough.ts';
import { download, savePicture } from './save.ts';
import { showError, showStatus } from './status.ts';

/** Shows the button that downloads a bake, or hides it. */
function offer(save: (() => void) | null): void {
  Object.assign(byId('save-glb'), { hidden: !save, onclick: save });
}

export class BakePanel {
  private baking?: AbortController;
  private walkthrough?: Walkthrough;

  /** From the start of a bake until `stop`. */
  get isActive(): boolean {
    return !!this.baking;
  }

  /**
   * Settles once there is something to draw, or the bake has failed or been stopped.
   * @param name Of the download, without its extension.
   */
  async start(renderer: Renderer, request: Omit<RequestOf<'bake'>, 'size'>, name = 'scene'): Promise<void> {
    this.baking = new AbortController();
    const { signal } = this.baking;
    setText('bake', 'Back to rendering');
    try {
      const size = Number(select('bake-size').value);
      const glb = await renderer.call(
        'bake',
        { ...request, size },
        { signal, onProgress: (p) => showStatus('Baking', p) },
      );
      const walkthrough = await (await import('../walkthrough.ts')).openWalkthrough(glb, byId('frame'));
      if (signal.aborted) return walkthrough.dispose();
      this.walkthrough = walkthrough;
      offer(() => download(`${name}-baked.glb`, glb));
      showStatus('Baked', { stage: 'Drawn in real time', fraction: 0 });
    } catch (error) {
      if (signal.aborted) return;
      this.stop();
      showError(error);
    }
  }

  draw(pose: Pose, display: DisplayOptions): void {
    this.walkthrough?.draw(pose, display);
  }

  /** Saves what the walkthrough shows, once it shows anything. */
  async save(name: string, format: 'png' | 'exr'): Promise<void> {
    const shown = this.walkthrough?.capture(format === 'exr');
    if (shown) await savePicture(name, format, { ...shown, stops: 0 });
  }

  stop(): void {
    this.baking?.abort();
    this.walkthrough?.dispose();
    this.baking = this.walkthrough = undefined;
    offer(null);
    setText('bake', 'Bake and walk');
  }
}
