export { measureCasters } from './casters';
export { gatherSplats } from './gather';
export { tryBulbs, tryGlass } from './lenses';
export { markSeen, traceCaustics } from './photons';
export { boundSplats, listSplats, sizeSplats } from './splats';
