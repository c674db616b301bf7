import type { Texture } from '../scene/material.ts';

export interface SourceFile {
  /** Names the file in messages, and anchors the references inside it. Equal for two reads of one file. */
  path: string;
  bytes: Uint8Array;
}

/** All that a scene loader knows of the platform. It never reaches the network. */
export interface LoadContext {
  /**
   * Reads a file that `from` refers to, forgiving backslashes, letter case and percent escapes.
   * A file that is absent, remote or outside the allowed folder gives a warning that names it, and undefined.
   * @param role What the file is for, to word the warning: "mesh", "texture", "include".
   */
  read(reference: string, from: string, role: string): Promise<SourceFile | undefined>;
  /** Reads and decodes an image, once for each file and colour space. Warns and gives undefined if it can't. */
  readTexture(reference: string, from: string, srgb: boolean): Promise<Texture | undefined>;
  /** Decodes an embedded image. Warns and gives undefined if it can't. */
  decodeTexture(file: SourceFile, srgb: boolean): Promise<Texture | undefined>;
  /**
   * Tells how to ask for all of the scene's textures. If they grow large, `ask` is run once with a context that reads
   * only their headers, so that a scene past the limit is refused before it fills the memory.
   */
  planTextures(ask: (context: LoadContext) => Promise<unknown>): void;
  /** Repeats are dropped. */
  warn(message: string): void;
  signal?: AbortSignal;
}
