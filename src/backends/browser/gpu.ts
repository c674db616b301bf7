import { DeviceError } from '../backend.ts';

export const mayHaveHardware = (): boolean => !!navigator.gpu;

export async function loadGpu(): Promise<GPU> {
  if (navigator.gpu) return navigator.gpu;
  throw new DeviceError('this browser offers no WebGPU to this page, which must be on HTTPS or localhost');
}
