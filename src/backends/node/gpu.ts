// WebGPU in Node comes from the optional `webgpu` package.
import { existsSync, readdirSync } from 'node:fs';
import { DeviceError } from '../backend.ts';

/** In a variable, so that neither the compiler nor a bundler needs the package. */
const PACKAGE = 'webgpu';

/** The package crashes if what it created is collected, so that is kept for good. */
let loaded: Promise<GPU> | undefined;

function explain(error: NodeJS.ErrnoException): never {
  if (error.code !== 'ERR_MODULE_NOT_FOUND')
    throw new DeviceError(`the ${PACKAGE} package did not load: ${error.message}`);
  throw new DeviceError(
    `WebGPU needs the optional ${PACKAGE} package; run "npm install ${PACKAGE}" beside lightweave, with -g if that is global`,
  );
}

export function loadGpu(): Promise<GPU> {
  loaded ??= import(/* @vite-ignore */ PACKAGE).then(({ create }) => create([]), explain);
  return loaded;
}

/** False only where there is surely no GPU. That spares starting the drivers, which is slow and writes to stderr. */
export function mayHaveHardware(): boolean {
  if (process.platform !== 'linux') return true;
  if (['/dev/nvidiactl', '/dev/dxg', '/dev/mali0', '/dev/nvmap'].some((path) => existsSync(path))) return true;
  try {
    return readdirSync('/dev/dri').some((name) => name.startsWith('render'));
  } catch {
    return false;
  }
}
