import { quote } from '../ply/bytes.ts';
import type { Build } from './description.ts';
import type { Statement } from './statement.ts';

/** Parameters that tune pbrt's own sampling or output, or that matter only beside another that is reported. */
const HARMLESS = new Set([
  ...['nsamples', 'samples', 'maxdepth', 'remaproughness', 'faceIndices', 'discarddegenerateUVs'],
  ...['diagonal', 'savefp16', 'maxsampleluminance', 'maxcomponentvalue', 'edgelength'],
  ...['maxanisotropy', 'trilinear', 'filter', 'aamode'],
]);
/** Those for which 0 is not the default. */
const ON_AT_ZERO = ['shadowalpha', 'portal'];

/** Says which parameters nothing has read. A zero is a feature that is switched off. */
export function warnOfUnused(build: Build, statement: Statement): void {
  for (const { name, used, numbers, strings } of statement.parameters) {
    if (used || HARMLESS.has(name)) continue;
    const isZero = strings.length === 0 && Array.prototype.every.call(numbers, (value) => value === 0);
    if (!isZero || ON_AT_ZERO.includes(name)) build.warn(statement, `ignores its ${quote(name)} parameter`);
  }
}
