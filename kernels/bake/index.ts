export { addTilt, resolveDirections, tiltRows } from './direction';
export { paintTexels } from './paint';
export { findNeighbours, traceSites } from './pilot';
export { probeSides } from './sides';
export { placeReceivers, placeTexels } from './texels';
export { findBuried, linkTexels, settleTexels } from './walls';
