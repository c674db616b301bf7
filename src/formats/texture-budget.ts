import { InputError } from '../scene/errors.ts';
import { LIMITS } from '../scene/limits.ts';
import type { Texture } from '../scene/material.ts';
import type { SourceFile } from './load-context.ts';

/** The share of the limit that is decoded before the headers of all the textures have been added up. */
const TRUSTED_SHARE = 1 / 16;

/** Stands in for a decoder where only the files matter. */
export const blankTexture = async ({ path }: SourceFile, srgb: boolean): Promise<Texture> => ({
  ...{ name: path, srgb, width: 1, height: 1 },
  data: Uint8Array.of(255, 255, 255, 255),
});

/** Holds one scene's textures to the limit on their decoded bytes, by their headers. */
export class TextureBudget {
  /** Set once the limit is passed. */
  refusal?: InputError;
  /** Adds up all of the scene's textures without decoding them, and gives the refusal if there is one. */
  survey?: () => Promise<InputError | undefined>;
  private surveyed?: Promise<InputError | undefined>;
  private bytes = 0;

  constructor(private readonly limit: number = LIMITS.textureBytes) {}

  /**
   * Calls `decode` if there is room for the file's pixels. One that gives nothing takes no room.
   * @throws InputError if the scene's textures pass the limit.
   */
  async admit(file: SourceFile, decode: () => Promise<Texture | undefined>): Promise<Texture | undefined> {
    const bytes = await (await import('./images/decode.ts')).decodedBytes(file);
    this.bytes += bytes;
    if (this.bytes > this.limit) {
      const reason = `the scene's textures pass the limit of ${this.limit / 1024 ** 2} MB, decoded`;
      this.refusal ??= new InputError(file.path, reason);
    } else if (this.bytes > TRUSTED_SHARE * this.limit) this.surveyed ??= this.survey?.();
    const refusal = (await this.surveyed) ?? this.refusal;
    if (refusal) throw refusal;
    const texture = await decode();
    if (!texture) this.bytes -= bytes;
    return texture;
  }
}
