import { toImageData } from '../../browser/image-data.ts';
import { count, percent, plural } from '../../core/wording.ts';
import { toDisplay } from '../../film/display.ts';
import { autoExposure } from '../../film/exposure.ts';
import type { SliceEntries } from '../../render/inspect.ts';
import { byId, setText } from '../dom.ts';
import { paint } from '../screen.ts';

const UNTRACED = [22, 38, 74];

/** Shows a slice's two matrices under one exposure. */
export function showSlice({ sampled, completed }: SliceEntries): void {
  const display = { exposure: autoExposure(completed) };
  const samples = toImageData(toDisplay(sampled, display));
  let traced = 0;
  for (let i = 0; i < samples.data.length; i += 4) {
    if (samples.data[i + 3] > 0) traced++;
    else samples.data.set([...UNTRACED, 255], i);
  }
  paint('sampled', samples);
  paint('completed', toImageData(toDisplay(completed, display)));
  const { width, height } = sampled;
  const shape = `${plural(height, 'gather point')} down, ${plural(width, 'light cluster')} across, direct light first.`;
  setText('slice-facts', `${shape} Entries traced: ${count(traced)}, or ${percent(traced / (width * height))}.`);
  byId<HTMLDialogElement>('slice').showModal();
}
