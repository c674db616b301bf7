import { InputError } from '../scene/errors.ts';
import { LIMITS } from '../scene/limits.ts';

/** OBJ and PLY are not among these: they are read as bytes, and can't be split as the others can. */
const TEXT_NAME = /\.(gltf|pbrt|xml|mtl)(\.gz)?$/i;

/** @throws InputError if text of this many bytes is past the limit. */
export function checkTextSize(path: string, bytes: number): void {
  if (bytes <= LIMITS.textBytes) return;
  throw new InputError(path, 'a text file may hold at most 512 MB; split it, or use a binary format such as GLB');
}

/** To be called before a file is read or expanded. */
export function checkFileSize(path: string, bytes: number): void {
  if (bytes > LIMITS.fileBytes) throw new InputError(path, 'it is past the limit of 2 GB for a file');
  if (TEXT_NAME.test(path)) checkTextSize(path, bytes);
}
