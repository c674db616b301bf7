import { Logger, PlatformIO } from '@gltf-transform/core';

/** glTF Transform's reader and writer with no way out to files or the network, and no console output. */
export class MemoryIO extends PlatformIO {
  constructor() {
    super();
    this.setLogger(new Logger(Logger.Verbosity.SILENT));
  }

  protected readURI(uri: string): Promise<never> {
    return Promise.reject(new Error(`"${uri}" was not supplied`));
  }

  protected resolve(_base: string, path: string): string {
    return path;
  }

  protected dirname(): string {
    return '';
  }
}
