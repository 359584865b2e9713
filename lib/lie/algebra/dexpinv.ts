import type { MatrixAlgebra } from "../../linalg/expm/matrix_algebra.ts";
import type { Stats } from "../../core/stats.ts";
import type { Graph, Node } from "../../formula/graph/graph.ts";
import type { InverseDexp } from "./action.ts";
import { bracket, Formula, inputs, weighted } from "./formula.ts";
import { FormulaRunner } from "./formula_runner.ts";
import { copy } from "../../array/dense.ts";

/** Bₖ/k! for k from 0 to `depth`, from Σⱼ (Bⱼ/j!)/(k + 1 − j)! = 0. */
export function bernoulliSeries(depth: number): number[] {
  const series = [1];
  for (let k = 1; k <= depth; k++) {
    let total = 0;
    for (let j = k - 1, factorial = 2; j >= 0; factorial *= k + 2 - j, j--) total += series[j] / factorial;
    series.push(k > 1 && k % 2 === 1 ? 0 : -total);
  }
  return series;
}

const formulas: { formula: Formula; series: number[] }[] = [];

/** The series with this many commutators, of the inputs u and v, and its weights. */
export function seriesFormula(depth: number): { formula: Formula; series: number[] } {
  if (formulas[depth]) return formulas[depth];
  const [u, v] = inputs(2), powers = [v], series = bernoulliSeries(depth);
  for (let k = 1; k <= depth; k++) powers.push(bracket(u, powers[k - 1]));
  return formulas[depth] = { formula: new Formula([weighted(series, powers)]), series };
}

/** In so(3), the weight of adᵤ²v into which the even terms of the series fold, as a node of θ². */
export function foldedWeight(graph: Graph, series: readonly number[], square: Node): Node {
  let weight = graph.zero;
  for (let k = series.length - 1; k >= 2; k -= 2) {
    weight = graph.sub(graph.constant(series[k]), graph.mul(square, weight));
  }
  return weight;
}

function isSkew3(a: Float64Array): boolean {
  return a[1] === -a[3] && a[2] === -a[6] && a[5] === -a[7] && a[0] === 0 && a[4] === 0 && a[8] === 0;
}

/** dexp⁻¹ on matrices. */
export class MatrixInverseDexp implements InverseDexp {
  readonly v: Float64Array;
  readonly #u: Float64Array;
  readonly #series: number[];
  readonly #runner: FormulaRunner;
  readonly #stats: Stats;
  readonly #rotations: boolean;

  constructor(algebra: MatrixAlgebra, depth: number, stats: Stats) {
    const { formula, series } = seriesFormula(depth);
    this.#u = algebra.element();
    this.v = algebra.element();
    this.#series = series;
    this.#runner = new FormulaRunner(formula, algebra, [this.#u, this.v], stats);
    this.#stats = stats;
    this.#rotations = algebra.n === 3 && !algebra.complex && depth >= 2;
  }

  write(out: Float64Array, u: Float64Array): void {
    if (this.#rotations && isSkew3(u) && isSkew3(this.v)) return this.#onRotations(out, u, this.v);
    copy(this.#u, u);
    copy(out, this.#runner.run(0, 1)[0]);
  }

  /** In so(3) a commutator is a cross product, and adᵤ³ = −θ²adᵤ folds the same series into two of them. */
  #onRotations(out: Float64Array, u: Float64Array, v: Float64Array): void {
    const series = this.#series, x = u[7], y = u[2], z = u[3], square = x * x + y * y + z * z;
    let weight = 0;
    for (let k = series.length - 1; k >= 2; k -= 2) weight = series[k] - square * weight;
    const px = y * v[3] - z * v[2], py = z * v[7] - x * v[3], pz = x * v[2] - y * v[7];
    out[5] = -(out[7] = v[7] - px / 2 + weight * (y * pz - z * py));
    out[6] = -(out[2] = v[2] - py / 2 + weight * (z * px - x * pz));
    out[1] = -(out[3] = v[3] - pz / 2 + weight * (x * py - y * px));
    out[0] = out[4] = out[8] = 0;
    this.#stats.commutators += 2;
  }
}
