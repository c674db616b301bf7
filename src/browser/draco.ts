// Stands in for the draco3dgltf package in browser builds.
import { start } from './generated/draco.js';

export default { createDecoderModule: (options: object): Promise<unknown> => start(options) };
