export { traceAllLights } from './brute';
export { tracePaths } from './path';
