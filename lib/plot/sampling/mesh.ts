import { Interpolator } from "./interpolation.ts";

/** Samples in the order of the solve. `doubt[k]` and `open[k]` belong to the interval after `t[k]`. */
export class Mesh {
  readonly t: number[] = [];
  readonly doubt: number[] = [];
  readonly open: boolean[] = [];
  readonly columns: number[][];
  readonly interpolator: Interpolator;

  constructor(count: number) {
    this.columns = Array.from({ length: count }, () => []);
    this.interpolator = new Interpolator(this.t, this.columns);
  }

  add(t: number, values: (column: number) => number, doubt: number, open: boolean): void {
    this.t.push(t);
    this.doubt.push(doubt);
    this.open.push(open);
    for (let c = 0; c < this.columns.length; c++) this.columns[c].push(values(c));
  }

  width(k: number): number {
    return Math.abs(this.t[k + 1] - this.t[k]);
  }
}
