import { createLibrary, type Library } from '../library/library.ts';
import { nodeFileSystem } from './file-system.ts';

const library = createLibrary({
  codecs: async () => (await import('./images-codecs.ts')).nodeCodecs,
  disk: nodeFileSystem,
});

export const loadScene: Library['loadScene'] = library.loadScene;
export const loadEnvironment: Library['loadEnvironment'] = library.loadEnvironment;
export const encodeImage: Library['encodeImage'] = library.encodeImage;
