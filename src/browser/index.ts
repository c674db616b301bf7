// The library in browsers: all of Node's but what needs a disk.
import { createLibrary, type Library } from '../library/library.ts';

export * from '../library/api.ts';
export * from './bake.ts';

const library = createLibrary({ codecs: async () => (await import('./codecs.ts')).browserCodecs });

export const loadScene: Library['loadScene'] = library.loadScene;
export const loadEnvironment: Library['loadEnvironment'] = library.loadEnvironment;
export const encodeImage: Library['encodeImage'] = library.encodeImage;
