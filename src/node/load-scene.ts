import { createLibrary, type Library } from '../library/library.ts';
import { nodeFileSystem } from './file-system.ts';

const library = createLibrary({
  codecs: async () => (await import('./images-codecs.ts')).nodeCodecs,
  disk: nodeFileSystem,
});

/** @function */
export const loadScene: Library['loadScene'] = library.loadScene;
/** @function */
export const loadEnvironment: Library['loadEnvironment'] = library.loadEnvironment;
/** @function */
export const encodeImage: Library['encodeImage'] = library.encodeImage;
