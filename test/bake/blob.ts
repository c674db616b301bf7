import { loadScene } from '../../src/index.ts';

/** A rounded octahedron of 8 × 4^levels triangles, all connected, under a sky. */
export const blobText = (levels) => `WorldBegin
  LightSource "infinite"
  Shape "loopsubdiv" "integer levels" ${levels}
    "point3 P" [1 0 0  -1 0 0  0 1 0  0 -1 0  0 0 1  0 0 -1]
    "integer indices" [0 2 4  2 1 4  1 3 4  3 0 4  2 0 5  1 2 5  3 1 5  0 3 5]`;

export const blob = (levels) => loadScene(new TextEncoder().encode(blobText(levels)), { name: 'blob.pbrt' });
