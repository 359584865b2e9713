import { describeValue } from "../array/checks.ts";
import type { Dense } from "../array/dense.ts";
import { isComplexInput, toSquare } from "../array/input.ts";
import type { ArrayInput, Complex } from "../array/types.ts";
import { matrixOperator } from "../linalg/operator/full_operator.ts";
import { isOperator, isTimeOperator, type Operator, type TimeOperator } from "../linalg/operator/operator.ts";
import { operatorToDense, toOperator } from "../linalg/operator/operator_use.ts";
import { complexWithRealState } from "./callback.ts";
import { type Context, StepFailure } from "../core/context.ts";
import { stopsOf } from "./user_function.ts";

/** The factor of one term: a real or complex number, or a function of time that gives one. */
export type TermCoefficient = number | Complex | ((t: number) => number | Complex);

/** A constant matrix or operator, alone or with its factor. */
export type Term =
  | ArrayInput
  | Operator
  | TimeOperator
  | readonly [ArrayInput | Operator | TimeOperator, TermCoefficient];

/** @internal One term. It is turned from a matrix into an operator, or back, when that is first asked for. */
export class TermItem {
  readonly coefficient: TermCoefficient;
  readonly size: number;
  readonly complex: boolean;
  #matrix: Dense | undefined;
  #operator: Operator | undefined;

  constructor(value: Dense | Operator, coefficient: TermCoefficient) {
    if (isOperator(value)) this.#operator = value;
    else this.#matrix = value;
    this.coefficient = coefficient;
    this.size = isOperator(value) ? value.size : value.shape[0];
    this.complex = value.complex;
  }

  get matrix(): Dense {
    return this.#matrix ??= operatorToDense(this.#operator!);
  }

  get operator(): Operator {
    return this.#operator ??= matrixOperator(this.#matrix!);
  }
}

/** A sum Σ fₖ(t)·Mₖ of constant matrices or operators with scalar factors. `terms` builds one. */
export interface Terms {
  /** The number of rows, and of columns. */
  readonly size: number;
  /** @internal The matrices and their factors. */
  readonly items: readonly TermItem[];
  /** @internal The stops that the factors bring. */
  readonly stops: readonly number[];
}

/** Whether a value came from `terms`. */
export function isTerms(value: unknown): value is Terms {
  return typeof value === "object" && value !== null && "items" in value && "stops" in value;
}

/** Whether a value is a real or complex number. */
function isScalar(value: unknown): value is number | Complex {
  return typeof value === "number" ||
    (isComplexInput(value) && typeof value.re === "number" && typeof value.im === "number");
}

/** The checked value of a factor. One that is not finite is refused only while `diagnosing`. */
function readFactor(value: unknown, label: () => string, complex: boolean, diagnosing: boolean): Complex {
  if (!isScalar(value)) {
    throw new TypeError(`Cannot solve: ${label()} is ${describeValue(value)}, but must be a number or { re, im }`);
  }
  const factor = typeof value === "number" ? { re: value, im: 0 } : value, { re, im } = factor;
  if (diagnosing && !Number.isFinite(re + im)) throw new StepFailure(`${label()} is ${re + im}`);
  if (im !== 0 && !complex) throw complexWithRealState(label());
  return factor;
}

/** Writes the real parts of all factors at time t to `out[at…]`, and then their imaginary parts. True if those are 0. */
export type Factors = (out: Float64Array, t: number, at: number) => boolean;

/** Prepares the factors of a sum for one solve. They may be complex only if `complex` is true. */
export function bindFactors(context: Context, name: string, items: readonly TermItem[], complex: boolean): Factors {
  const factors = items.map(({ coefficient }) => coefficient), count = factors.length;
  const check = (value: unknown, k: number, t: number) =>
    readFactor(value, () => `the factor of term ${k} of ${name}(${t})`, complex, context.diagnosing);
  return (out, t, at) => {
    const time = context.inside(t), plain = !context.diagnosing;
    let real = true;
    for (let k = 0; k < count; k++) {
      const factor = factors[k], value = typeof factor === "function" ? factor(time) : factor;
      if (plain && typeof value === "number") out[at + k] = value, out[at + count + k] = 0;
      else {
        const { re, im } = check(value, k, t);
        out[at + k] = re, out[at + count + k] = im;
        real &&= im === 0;
      }
    }
    return real;
  };
}

function isPair(term: Term): term is readonly [ArrayInput | Operator | TimeOperator, TermCoefficient] {
  if (!Array.isArray(term) || term.length !== 2) return false;
  return typeof term[1] === "function" || (isScalar(term[1]) && typeof term[0] !== "number");
}

/**
 * A generator or Hamiltonian as a sum of constant matrices or operators, each alone or with a factor. It is the fastest way to give
 * one, since only the factors are evaluated at each time.
 *
 * @example
 * ```ts
 * import { schrodinger, solve, terms } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const H = terms([[1, 0], [0, 1]], [[[0, 1], [1, 0]], (t) => Math.sin(t)]);
 * const { final } = solve(schrodinger({ H, y0: [1, 0], span: [0, Math.PI] }));
 * assert.ok(Math.abs(Math.hypot(final.re.get(1), final.im.get(1)) - Math.sin(2)) < 1e-8);
 * ```
 */
export function terms(...list: Term[]): Terms {
  const action = "build terms";
  if (list.length === 0) throw new TypeError(`Cannot ${action}: there are none. Write terms(H0, [H1, (t) => …])`);
  const items = list.map((term, k) => {
    const [given, coefficient] = isPair(term) ? term : [term, 1], name = `term ${k}`;
    const value = isOperator(given) || isTimeOperator(given)
      ? toOperator(given as Operator, name, action)
      : toSquare(given, name, { action });
    if (typeof coefficient === "function") return new TermItem(value, coefficient);
    const { re, im } = typeof coefficient === "number" ? { re: coefficient, im: 0 } : coefficient;
    if (!Number.isFinite(re + im)) {
      throw new RangeError(
        `Cannot ${action}: the factor of ${name} holds ${describeValue(re + im)}, but must be finite`,
      );
    }
    return new TermItem(value, im === 0 ? re : { re, im });
  });
  const { size } = items[0], odd = items.findIndex((item) => item.size !== size);
  if (odd >= 0) {
    const other = items[odd].size;
    throw new TypeError(`Cannot ${action}: term ${odd} is ${other}×${other}, but term 0 is ${size}×${size}`);
  }
  return { size, items, stops: items.flatMap(({ coefficient }) => stopsOf(coefficient)) };
}
