export { paintTexels } from './paint';
export { probeSides } from './sides';
export { placeReceivers, placeTexels } from './texels';
