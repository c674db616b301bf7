// Recovers a multiplication table from under half of its entries.
import { completeMatrix } from 'lightweave';

const entries = [];
for (let row = 0; row < 12; row++) {
  for (let column = 0; column < 12; column++) {
    if ((row * row + 5 * column + row * column) % 7 < 3) entries.push([row, column, (row + 1) * (column + 1)]);
  }
}
const { at } = await completeMatrix({ rows: 12, columns: 12, entries }, { rank: 1, iterations: 500 });
console.log(`7 × 8 = ${at(6, 7).toFixed(0)}`);
