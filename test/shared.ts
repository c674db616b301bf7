import { existsSync } from 'node:fs';
import { join } from 'node:path';

const folder = join(import.meta.dirname, '..', '..', 'shared');

/** Whether the third-party scenes and format samples lie beside the checkout. */
export const hasShared = existsSync(join(folder, 'scenes'));
export const sharedPath = (...parts) => join(folder, ...parts);

if (!hasShared) console.warn('Skipping the tests of real files: there is no ../shared folder.');
