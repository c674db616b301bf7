// WebGPU limits the size of a buffer, so the device's memory is split into banks of equal size.
import type { Address } from '../cpu/heap.ts';

/** The launch's parameters and the ray count come first. */
export const FIRST_BANK_BINDING = 2;

export interface Piece {
  bank: number;
  /** Within the bank. */
  offset: number;
  address: Address;
  bytes: number;
}

/** Cuts a range of addresses at the banks' borders, and into pieces of at most `mostBytes`. */
export function* piecesOf(start: Address, length: number, bankBytes: number, mostBytes = bankBytes): Iterable<Piece> {
  for (let address = start; address < start + length; ) {
    const offset = address % bankBytes;
    const bytes = Math.min(start + length - address, bankBytes - offset, mostBytes);
    yield { bank: Math.floor(address / bankBytes), offset, address, bytes };
    address += bytes;
  }
}

/** The banks' bindings, with `loadWord` and `storeWord`. With one bank they have no branch. */
export function declareBanks(count: number, bankBytes: number): string {
  const banks = Array.from({ length: count }, (_, bank) => bank);
  const access = (statement: (word: string) => string): string =>
    banks
      .map((bank) => {
        const body = statement(`bank${bank}[(at - ${bank * bankBytes}u) >> 2u]`);
        return bank === count - 1 ? `{ ${body} }` : `if (at < ${(bank + 1) * bankBytes}u) { ${body} } else `;
      })
      .join('');
  return [
    ...banks.map(
      (bank) => `@group(0) @binding(${FIRST_BANK_BINDING + bank}) var<storage, read_write> bank${bank}: array<u32>;`,
    ),
    `fn loadWord(at: u32) -> u32 { var value: u32; ${access((word) => `value = ${word};`)} return value; }`,
    `fn storeWord(at: u32, value: u32) { ${access((word) => `${word} = value;`)} }`,
  ].join('\n');
}
