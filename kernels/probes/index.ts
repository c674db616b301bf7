export { blurPanorama, drawSky, seeLamps } from './panorama';
export { castRays, traceOcclusion } from './rays';
