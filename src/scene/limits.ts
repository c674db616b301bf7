/** Input past these is refused. They follow from WebAssembly's 4 GB of memory. */
export const LIMITS = {
  /** A mesh counts once, however often it is placed. For a bake, every instance counts. */
  triangles: 20_000_000,
  /** Every instance counts. The kernels number them in 31 bits. */
  placedTriangles: 2_000_000_000,
  instances: 2_000_000,
  /** Pixels along one side of a picture or a texture. */
  imageSide: 32_768,
  /** Pixels of one picture or texture: 16K by 8K. */
  imagePixels: 16_384 * 8_192,
  /** Decoded bytes of all of a scene's textures. */
  textureBytes: 2 * 1024 ** 3,
  /** Bytes of one file, also after decompression. */
  fileBytes: 2 * 1024 ** 3 - 1,
  /** Bytes of a text file other than OBJ and PLY: the longest string that V8 makes. */
  textBytes: 2 ** 29 - 24,
  /** Of a zip archive, with those inside it: its files, their bytes once expanded, and the length of a path. */
  archiveFiles: 100_000,
  archiveBytes: 4 * 1024 ** 3,
  archivePath: 1024,
  archiveDepth: 3,
  includeDepth: 32,
  vpls: 8_000_000,
} as const;
