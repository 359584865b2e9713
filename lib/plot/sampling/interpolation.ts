/** Reading a sampled solution between its samples. Sampling checks this against the solution, and drawing relies on it. */

/** The polynomial passes through this many samples on either side. */
const REACH = 4;
/** It does not reach across an interval this much shorter than its own, which would magnify noise or hide a jump. */
const SHORTEST = 1 / 6;

/** Lagrange's polynomials through the samples around one interval, in units of that interval. */
export class Interpolator {
  readonly #t: ArrayLike<number>;
  readonly #columns: readonly ArrayLike<number>[];
  readonly #nodes = new Float64Array(2 * REACH);
  readonly #denominators = new Float64Array(2 * REACH);
  readonly #weights = new Float64Array(2 * REACH);
  #interval = -1;
  #first = 0;
  #count = 0;

  constructor(t: ArrayLike<number>, columns: readonly ArrayLike<number>[]) {
    this.#t = t;
    this.#columns = columns;
  }

  #moveTo(k: number): void {
    const t = this.#t, nodes = this.#nodes, unit = 1 / (t[k + 1] - t[k]);
    let first = k, last = k + 1;
    while (first > 0 && k - first < REACH - 1 && (t[first] - t[first - 1]) * unit > SHORTEST) first--;
    while (last + 1 < t.length && last - k < REACH && (t[last + 1] - t[last]) * unit > SHORTEST) last++;
    const count = last + 1 - first;
    for (let i = 0; i < count; i++) nodes[i] = (t[first + i] - t[k]) * unit;
    for (let i = 0; i < count; i++) {
      let product = 1;
      for (let j = 0; j < i; j++) product *= nodes[i] - nodes[j];
      for (let j = i + 1; j < count; j++) product *= nodes[i] - nodes[j];
      this.#denominators[i] = product;
    }
    this.#interval = k;
    this.#first = first;
    this.#count = count;
  }

  /** Writes each column at `time`, which lies strictly between `t[k]` and `t[k + 1]`, to `out`. */
  read(out: Float64Array, k: number, time: number): void {
    if (k !== this.#interval) this.#moveTo(k);
    const t = this.#t, nodes = this.#nodes, weights = this.#weights, first = this.#first, count = this.#count;
    const share = (time - t[k]) / (t[k + 1] - t[k]);
    let product = 1;
    for (let i = 0; i < count; i++) product *= share - nodes[i];
    for (let i = 0; i < count; i++) weights[i] = product / ((share - nodes[i]) * this.#denominators[i]);
    for (let c = 0; c < out.length; c++) {
      const values = this.#columns[c], base = values[k];
      let change = 0;
      for (let i = 0; i < count; i++) change += weights[i] * (values[first + i] - base);
      // Beside a gap, a straight line has to do.
      out[c] = base + (Number.isFinite(change) ? change : (values[k + 1] - base) * share);
    }
  }
}
