/** A typed array that doubles as it fills. */
export class GrowingArray<Values extends Float64Array | Float32Array | Int32Array> {
  length = 0;
  /** Longer than `length`, and replaced as it grows. */
  values: Values;

  constructor(private readonly Type: new (size: number) => Values) {
    this.values = new Type(64);
  }

  push(value: number): void {
    if (this.length === this.values.length) {
      const larger = new this.Type(2 * this.length);
      larger.set(this.values);
      this.values = larger;
    }
    this.values[this.length++] = value;
  }

  view(): Values {
    return this.values.subarray(0, this.length) as Values;
  }
}
