// The ways a scene gets into the page: from the server, the demo menu, a picker or a drop.

import { DEMO_NAMES } from '../../demos/index.ts';
import { listScenes } from '../../library/open.ts';
import { type FileSource, listFiles } from '../../library/sources.ts';
import { byId, input, select } from '../dom.ts';
import { MANIFEST_PATH, type Manifest } from '../hosting.ts';

export interface Opening {
  /** What the command calls the scene. */
  label: string;
  source: string | Map<string, Blob>;
  /** The scene among the files, and the others that could be. */
  name?: string;
  candidates?: string[];
}

const demo = (label: string): Opening => ({ label, source: label });

const SKY_NAME = /\.(hdr|exr|pfm|png|jpe?g|webp)$/i;

async function fromFiles(source: Map<string, Blob>): Promise<Opening> {
  const candidates = await listScenes(source);
  return { label: candidates[0], source, name: candidates[0], candidates };
}

async function download(url: string): Promise<Blob> {
  const response = await fetch(url).catch(() => Promise.reject(new Error('The server has stopped.')));
  if (!response.ok) throw new Error(await response.text());
  return response.blob();
}

/**
 * The demo in the address, or else the server's scene, or else a first demo.
 * @param announce Gets the scene's name before its files are fetched.
 */
export async function firstOpening(query: URLSearchParams, announce: (label: string) => void): Promise<Opening> {
  if (query.has('demo')) return demo(`demo:${query.get('demo')}`);
  const { source = 'demo:cornell', main, files }: Manifest = JSON.parse(await (await download(MANIFEST_PATH)).text());
  if (!files) return demo(source);
  announce(source);
  const contents = new Map<string, Blob>();
  for (const { url, paths } of files) {
    const blob = await download(url);
    for (const path of paths) contents.set(path, blob);
  }
  return { label: source, source: contents, name: main };
}

/** @param useSky Gets an image that comes alone. */
export function watchOpenings(open: (opening: Opening | Promise<Opening>) => void, useSky: (map: File) => void): void {
  async function take(given: FileSource): Promise<void> {
    const files = (await listFiles(given)) as Map<string, File>;
    const [first] = files.values();
    if (files.size === 1 && SKY_NAME.test(first.name)) useSky(first);
    else open(fromFiles(files));
  }
  const menu = select('demo');
  menu.append(...DEMO_NAMES.map((name) => new Option(name, `demo:${name}`)));
  menu.onchange = () => open(demo(menu.value));
  for (const id of ['files', 'folder']) {
    const picker = input(id);
    byId(`open-${id}`).onclick = () => picker.click();
    picker.onchange = () => {
      if (picker.files?.length) take([...picker.files]);
      picker.value = '';
    };
  }
  const { body } = document;
  document.ondragover = (event) => {
    event.preventDefault();
    body.classList.add('dropping');
  };
  document.ondragleave = () => body.classList.remove('dropping');
  document.ondrop = (event) => {
    event.preventDefault();
    body.classList.remove('dropping');
    if (event.dataTransfer?.types.includes('Files')) take(event.dataTransfer);
  };
}
