// What the page and its server agree on.

/** With these, the page may share memory between threads. */
export const ISOLATION_HEADERS = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
};

export const MANIFEST_PATH = 'scene.json';

/** The scene that `lightweave view` was given. A static site has none. */
export interface Manifest {
  /** As it was typed: a path or `demo:NAME`. */
  source?: string;
  /** Which of the files is the scene. */
  main?: string;
  files?: { url: string; paths: string[] }[];
}
