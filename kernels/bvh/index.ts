export { boundTriangles, buildBvh, startBvh } from './build';
