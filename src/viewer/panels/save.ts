import { browserCodecs } from '../../browser/codecs.ts';
import type { LightGains, LightLayer } from '../../core/options.ts';
import { encodeImage } from '../../formats/images/encode.ts';
import { mixLights } from '../../relight/mix.ts';
import { byId, create, setText } from '../dom.ts';
import type { Shown } from '../screen.ts';

const DOWNLOAD_MILLISECONDS = 60_000;
const COPIED_MILLISECONDS = 1500;

/** With the light layers, if they are ready: dimmed as on the screen, under the picture that they add up to. */
function exrContent({ image, layers }: Shown, gains: LightGains = {}): Pick<Shown, 'image' | 'layers'> {
  if (!layers) return { image };
  const dim = (name: LightLayer) => [name, mixLights({ [name]: layers[name] }, { [name]: gains[name] ?? 1 })];
  return {
    image: mixLights(layers, gains),
    layers: Object.fromEntries((Object.keys(layers) as LightLayer[]).map(dim)),
  };
}

export async function savePicture(name: string, format: 'png' | 'exr', shown: Shown, gains?: LightGains) {
  const { image, layers } = format === 'exr' ? exrContent(shown, gains) : shown;
  download(`${name}.${format}`, await encodeImage(image, format, { ...shown.display, layers }, browserCodecs));
}

export function download(name: string, bytes: Uint8Array): void {
  const href = URL.createObjectURL(new Blob([bytes as Uint8Array<ArrayBuffer>]));
  create('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MILLISECONDS);
}

export async function copyCommand(): Promise<void> {
  const command = byId('command');
  try {
    await navigator.clipboard.writeText(command.textContent ?? '');
    setText('copy', 'Copied');
  } catch {
    getSelection()?.selectAllChildren(command);
    setText('copy', 'Press Ctrl-C');
  }
  setTimeout(() => setText('copy', 'Copy command'), COPIED_MILLISECONDS);
}
