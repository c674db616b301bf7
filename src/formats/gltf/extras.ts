import type { Property } from '@gltf-transform/core';

/** What glTF has no field for is kept under this key of an object's `extras`. */
const KEY = 'lightweave';

/** The values are unchecked. */
export function readExtras(property: Property | undefined): Record<string, unknown> {
  return Object(property?.getExtras()[KEY]);
}

export const packExtras = (values: Record<string, unknown>): Record<string, unknown> => ({ [KEY]: values });

export function writeExtras(property: Property, values: Record<string, unknown>): void {
  if (Object.values(values).some((value) => value !== undefined)) property.setExtras(packExtras(values));
}
