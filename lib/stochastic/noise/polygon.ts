import type { Workspace } from "../../wasm/workspace.ts";
import { intervalOf } from "../../numeric/search.ts";
import { timeSlack } from "../../core/schedule.ts";
import type { Increments } from "./contracts.ts";

/** Reads the polygon through given values: one row of `values` for each of the ascending `times`. */
export class Polygon implements Increments {
  readonly dw: Float64Array;
  readonly dz: Float64Array;
  readonly #times: Float64Array;
  readonly #values: Float64Array;
  readonly #slack: number;
  /** The piece that was looked up last. */
  #piece = 0;

  constructor(times: Float64Array, values: Float64Array, workspace: Workspace) {
    [this.dw, this.dz] = workspace.several(2, values.length / times.length);
    this.#times = times;
    this.#values = values;
    this.#slack = timeSlack(Math.max(Math.abs(times[0]), Math.abs(times[times.length - 1])));
  }

  read(t: number, h: number): void {
    const { dw, dz } = this, times = this.#times, values = this.#values, m = dw.length, end = t + h;
    for (let i = 0; i < m; i++) dw[i] = dz[i] = 0;
    while (t !== end) {
      const next = this.cornerAfter(t, end), k = this.#find((t + next) / 2);
      const share = (next - t) / (times[k + 1] - times[k]);
      for (let i = 0; i < m; i++) {
        const rise = share * (values[(k + 1) * m + i] - values[k * m + i]);
        dz[i] += (next - t) * (dw[i] + rise / 2);
        dw[i] += rise;
      }
      t = next;
    }
  }

  /** Writes the polygon's value at `t` to the start of `out`. */
  valueAt(out: Float64Array, t: number): void {
    const times = this.#times, values = this.#values, m = this.dw.length, k = this.#find(t);
    const share = (t - times[k]) / (times[k + 1] - times[k]);
    for (let i = 0; i < m; i++) out[i] = (1 - share) * values[k * m + i] + share * values[(k + 1) * m + i];
  }

  cornerAfter(t: number, end: number): number {
    const direction = end > t ? 1 : -1, slack = this.#slack;
    const corner = this.#times[this.#find(t + direction * slack) + (direction > 0 ? 1 : 0)];
    return (corner - t) * direction > 0 && (end - corner) * direction > slack ? corner : end;
  }

  /** The piece that holds `t`, or the nearest one. */
  #find(t: number): number {
    return this.#piece = intervalOf(this.#times, t, this.#piece);
  }
}
