/**
 * The states inside a Runge-Kutta-Nyström step. The acceleration is taken as the polynomial that has its values at some
 * nodes, and the two integrals that the step gave it. Each such polynomial gives positions at which better values are
 * found, as in the bootstrapping of Enright, Jackson, Nørsett and Thomsen (1986).
 */
import type { Field, Interpolant } from "../../core/contracts.ts";
import { realInverse } from "../../linalg/dense/lu.ts";
import { combine } from "../../linalg/flat/combine.ts";
import type { Workspace } from "../../wasm/workspace.ts";

/** The inner nodes of each polynomial. The last has errors of order h⁹ in the positions, and h⁸ in the velocities. */
const LEVELS = [[], [1 / 2], [1 / 5, 1 / 2, 4 / 5]];

/** The integral of uᵏ from θ = 0, taken once or twice, where u = θ − ½. */
function integral(k: number, times: 1 | 2, theta: number): number {
  const u = theta - 1 / 2, first = (-1 / 2) ** (k + 1) / (k + 1);
  if (times === 1) return u ** (k + 1) / (k + 1) - first;
  return (u ** (k + 2) - (-1 / 2) ** (k + 2)) / ((k + 1) * (k + 2)) - first * theta;
}

/** Row k holds the weights, in the coefficient of uᵏ, of the two integrals and of the values at 0, 1 and `inner`. */
function powerWeights(inner: readonly number[]): Float64Array[] {
  const size = 4 + inner.length, powers = Array.from({ length: size }, (_, k) => k);
  const conditions = [
    ...([1, 2] as const).map((times) => powers.map((k) => integral(k, times, 1))),
    ...[0, 1, ...inner].map((theta) => powers.map((k) => (theta - 1 / 2) ** k)),
  ];
  const inverse = realInverse(Float64Array.from(conditions.flat()), size);
  return powers.map((k) => inverse.subarray(k * size, (k + 1) * size));
}

let tables: Float64Array[][] | undefined;

/** The weights of a step's results. The last of its stages is at its end. */
interface Weights {
  readonly b: readonly number[];
  readonly bPrime: readonly number[];
}

export class NystromInterpolant {
  readonly #table: Weights;
  readonly #stages: Float64Array[];
  readonly #accelerate: Field;
  /** The two integrals, and the accelerations at the ends and at the inner nodes. */
  readonly #data: Float64Array[];
  /** The coefficients of the polynomial, of which `#count` are in use. */
  readonly #powers: Float64Array[];
  readonly #state: Float64Array;
  #count = 0;

  constructor(table: Weights, stages: Float64Array[], accelerate: Field, workspace: Workspace) {
    const { length } = stages[0], [once, twice, ...inner] = workspace.several(2 + LEVELS.at(-1)!.length, length);
    this.#table = table;
    this.#stages = stages;
    this.#accelerate = accelerate;
    this.#data = [once, twice, stages[0], stages.at(-1)!, ...inner];
    this.#powers = workspace.several(this.#data.length, length);
    this.#state = workspace.floats(2 * length);
  }

  /** The interpolant of the step from (t, y) whose stages are in place. */
  of(t: number, h: number, y: Float64Array): Interpolant {
    const data = this.#data, state = this.#state;
    combine(data[0], this.#table.bPrime, this.#stages);
    combine(data[1], this.#table.b, this.#stages);
    (tables ??= LEVELS.map(powerWeights)).forEach((rows, level) => {
      LEVELS[level].forEach((theta, j) => {
        this.#read(state, theta, h, y);
        this.#accelerate(data[4 + j], t + theta * h, state);
      });
      rows.forEach((weights, k) => combine(this.#powers[k], weights, data));
      this.#count = rows.length;
    });
    return (out, time) => this.#read(out, (time - t) / h, h, y);
  }

  #read(out: Float64Array, theta: number, h: number, y: Float64Array): void {
    const n = out.length / 2, u = theta - 1 / 2;
    for (let i = 0; i < n; i++) out[i] = theta * y[n + i], out[n + i] = 0;
    for (let k = 0, power = u, first = -1 / 2; k < this.#count; k++, power *= u, first *= -1 / 2) {
      const once = (power - first) / (k + 1), term = this.#powers[k];
      const twice = h * ((power * u + first / 2) / (k + 2) - first * theta) / (k + 1);
      for (let i = 0; i < n; i++) out[i] += twice * term[i], out[n + i] += once * term[i];
    }
    for (let i = 0; i < 2 * n; i++) out[i] = y[i] + h * out[i];
  }
}
