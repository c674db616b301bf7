// Filtering takes most of the noise from a row in the middle of a wall, and none from a row on a twig.
// So a slice's rows are sorted into classes by what a ray on them is worth.
import { isSet, Span } from '../core/arrays';
import { roughLog2 } from '../core/scalar';
import { scratchRecord, scratchSpan, scratchZeros } from '../core/thread';
import { brightness } from '../core/vector';
import { filterGain } from '../film/neighbours';
import { Tile } from '../gather/tile';
import { Matrix, Slice } from '../matrix/matrix';
import { sortByPhase } from '../matrix/quad';

export const CLASS_COUNT = 3;
/** Each class's rows are this many doublings more exposed than the last one's. */
const CLASS_WIDTH: f32 = 1.5;
/** A class with fewer rows joins the next. */
const FEWEST_ROWS = 48;
/** The most exposed class is worth keeping with fewer. */
const FEWEST_EXPOSED_ROWS = 12;
/** The middle of the middle class, where a row of mean exposure falls. */
const MEAN_CLASS: f32 = 1.5;
/** The sum of exposure/√rays is least, for a given sum of rays, with rays ∝ exposure^⅔. */
const EFFORT_POWER: f32 = 2.0 / 3.0;
/** Over the mean. It leaves black rows a few rays. */
const MIN_EXPOSURE: f32 = 1e-3;

@unmanaged
export class Classes {
  /** The row numbers, class by class and within each by phase. */
  order: Span<i32>;
  /** Where each class's quads begin, and where the last one's end. */
  starts: Span<i32>;
  /** The rays of a row of each class, over the mean. */
  efforts: Span<f32>;
  /** The mean over the rows of weight × deviation after filtering, for a unit deviation and one ray a row on average. */
  exposure: f32;

  /** `tile` is 0 if the rows are not filtered. */
  static create(matrix: Matrix, slice: Slice, tile: Tile): Classes {
    const count = slice.count;
    const byPhase = sortByPhase(matrix, slice);
    const exposures = scratchSpan<f32>(count);
    let sum: f32 = 0;
    for (let i = 0; i < count; i++) {
      const row = matrix.rows[byPhase[i]];
      exposures[i] = brightness(row.weight) / (isSet(tile) ? filterGain(tile, row) : 1);
      sum += exposures[i];
    }
    const classes = scratchRecord<Classes>();
    classes.sort(byPhase, exposures, count, sum / f32(count) + 1e-30);
    return classes;
  }

  private sort(byPhase: Span<i32>, exposures: Span<f32>, count: i32, mean: f32): void {
    const labels = scratchSpan<i32>(count);
    const sizes = scratchZeros<i32>(CLASS_COUNT);
    for (let i = 0; i < count; i++) {
      labels[i] = max(0, min(CLASS_COUNT - 1, i32(roughLog2(exposures[i] / mean + 1e-6) / CLASS_WIDTH + MEAN_CLASS)));
      sizes[labels[i]] += 1;
    }
    const lowest = sizes[0] < FEWEST_ROWS ? 1 : 0;
    const highest = sizes[2] < FEWEST_EXPOSED_ROWS ? 1 : 2;
    this.order = scratchSpan<i32>(count + 1);
    this.starts = scratchZeros<i32>(CLASS_COUNT + 1);
    this.efforts = scratchZeros<f32>(CLASS_COUNT);
    let placed = 0;
    let total: f32 = 0;
    for (let c = 0; c < CLASS_COUNT; c++) {
      const first = placed;
      let sum: f32 = 0;
      for (let i = 0; i < count; i++) {
        const member = max(lowest, min(highest, labels[i])) === c;
        this.order[placed] = byPhase[i];
        placed += i32(member);
        sum += select<f32>(exposures[i], 0, member);
      }
      this.starts[c + 1] = (placed + 3) >> 2;
      if (placed > first) this.efforts[c] = Mathf.pow(sum / f32(placed - first) / mean + MIN_EXPOSURE, EFFORT_POWER);
      total += this.efforts[c] * f32(placed - first);
    }
    const meanEffort = total / f32(count);
    for (let c = 0; c < CLASS_COUNT; c++) this.efforts[c] /= meanEffort;
    this.exposure = mean * meanEffort * sqrt<f32>(meanEffort);
  }
}
