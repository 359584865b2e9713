import type { Workspace } from "../../wasm/workspace.ts";
import { lastAtMost } from "../../numeric/search.ts";
import { timeSlack } from "../../core/schedule.ts";
import type { Increments, NoiseSource, StochasticProblem, UnitVariables } from "./contracts.ts";

/**
 * Noise that its owner sets. It first watches what one step reads, and then expresses all of that in independent
 * variables of unit variance: a weak scheme's own, and the increment and area of each piece between the times read.
 */
export class NoiseProbe implements NoiseSource {
  readonly dimension: number;
  readonly span: readonly [number, number];
  /** The values of the variables. */
  values: Float64Array = new Float64Array(0);
  readonly #slack: number;
  #watching = false;
  #cuts: number[] = [];
  #units = 0;
  /** Variables for each piece and process: 1, or 2 with time integrals. */
  #each = 1;

  constructor({ noiseDimension, span }: StochasticProblem) {
    this.dimension = noiseDimension;
    this.span = [Math.min(...span), Math.max(...span)];
    this.#slack = timeSlack(Math.max(...span.map(Math.abs)));
  }

  /** Runs `step` without noise, and sizes `values`, all zero, for what it read. */
  watch(step: () => void): void {
    this.#watching = true;
    this.#cuts = [];
    this.#units = 0;
    step();
    this.#watching = false;
    this.#cuts = this.#cuts.sort((a, b) => a - b).filter((t, k, all) => k === 0 || t - all[k - 1] > this.#slack);
    const count = this.#units + Math.max(0, this.#cuts.length - 1) * this.dimension * this.#each;
    this.values = count === this.values.length ? this.values.fill(0) : new Float64Array(count);
  }

  unitVariables(): UnitVariables {
    return (out) => {
      if (this.#watching) this.#units = out.length;
      for (let i = 0; i < out.length; i++) out[i] = this.#watching ? 0 : this.values[i];
    };
  }

  increments(workspace: Workspace, timeIntegrals: boolean): Increments {
    const [dw, dz] = workspace.several(2, this.dimension);
    if (timeIntegrals) this.#each = 2;
    return { dw, dz, read: (t, h) => this.#read(dw.fill(0), dz.fill(0), t, h) };
  }

  #read(dw: Float64Array, dz: Float64Array, t: number, h: number): void {
    const cuts = this.#cuts, each = this.#each, sign = h < 0 ? -1 : 1;
    if (this.#watching) return void cuts.push(t, t + h);
    for (let k = lastAtMost(cuts, t), end = lastAtMost(cuts, t + h); k !== end; k += sign) {
      const duration = cuts[k + sign] - cuts[k], root = Math.sqrt(Math.abs(duration));
      for (let i = 0; i < dw.length; i++) {
        const at = this.#units + (Math.min(k, k + sign) * dw.length + i) * each, rise = sign * root * this.values[at];
        if (each === 2) dz[i] += duration * (dw[i] + rise / 2 + root * this.values[at + 1] / Math.sqrt(12));
        dw[i] += rise;
      }
    }
  }
}
