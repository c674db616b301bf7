// Step 5: the slice's light is X(Ye), where e holds the lights' colours. The matrix is never formed.
import { Factorization } from '../completion/adm';
import { Span } from '../core/arrays';
import { scratchZeros } from '../core/thread';
import { addScaled, mul, positive, scale, withW, zero } from '../core/vector';
import { Entries } from './entries';
import { CutNode } from './global-cut';

export function sumColumns(factorization: Factorization, entries: Entries, cut: Span<CutNode>): void {
  const rank = factorization.rank;
  const stride = factorization.stride;
  const ye = scratchZeros<v128>(rank);
  for (let j = 0; j < factorization.columns; j++) {
    const cluster = cut[j].cluster;
    const colour = mul(scale(cluster.intensity, 1 / cluster.brightness), entries.tint(cut[j].column));
    for (let k = 0; k < rank; k++) ye[k] = addScaled(ye[k], colour, factorization.y[j * stride + k]);
  }
  const matrix = entries.matrix;
  for (let i = 0; i < factorization.rows; i++) {
    let sum = zero();
    for (let k = 0; k < rank; k++) sum = addScaled(sum, ye[k], factorization.factors[i * stride + k]);
    matrix.irradiance[matrix.order[entries.slice.first + i]] = withW(positive(scale(sum, f32(factorization.unit))), 0);
  }
}
