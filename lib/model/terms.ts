import { checkArguments } from "../array/arguments.ts";
import { checkNumber, describeValue } from "../array/checks.ts";
import type { Dense } from "../array/dense.ts";
import { isComplexInput, toSquare } from "../array/input.ts";
import type { ArrayInput, Complex } from "../array/types.ts";
import { matrixOperator } from "../linalg/operator/full_operator.ts";
import { isOperator, isTimeOperator, type Operator, type TimeOperator } from "../linalg/operator/operator.ts";
import { operatorToDense, toOperator } from "../linalg/operator/operator_use.ts";
import { complexWithRealState } from "./callback.ts";
import { type Context, StepFailure } from "../core/context.ts";
import { withSummary } from "../core/summary.ts";
import { stopsOf } from "./user_function.ts";
import { type Examined, Placed, placedOf } from "./placed_formula.ts";
import { type Formula, isFormula, type ParameterValues, type TimeFormula } from "./formula.ts";
import { readParameters } from "./parameters.ts";
import { packParameters } from "../formula/graph/parameters.ts";
import { toComplex } from "../linalg/operator/operands.ts";
import { weightedSum } from "../linalg/operator/operator_algebra.ts";

/** The factor of one term: a real or complex number, or a function of time that gives one. */
export type TermCoefficient =
  | number
  | Complex
  | ((t: number) => number | Complex)
  | TimeFormula<ParameterValues, number | Partial<Complex>>;

/** A constant matrix or operator, alone or with its factor. */
export type Term =
  | ArrayInput
  | Operator
  | TimeOperator
  | readonly [ArrayInput | Operator | TimeOperator, TermCoefficient]
  // TypeScript takes a pair for such a list wherever it is not written in the call itself, as in the result of `map`.
  | readonly (ArrayInput | Operator | TimeOperator | TermCoefficient)[];

/** A factor, in which a formula counts as a function. */
type Factor = Exclude<TermCoefficient, Formula>;

/** @internal One term. It is turned from a matrix into an operator, or back, when that is first asked for. */
export class TermItem {
  readonly coefficient: Factor;
  /** The formula of the factor, if it has one. If that does not read the time, `coefficient` is its value. */
  readonly formula?: Examined;
  readonly size: number;
  readonly complex: boolean;
  /** The form in which the user gave it. */
  readonly given: Dense | Operator;
  readonly #forms: { matrix?: Dense; operator?: Operator };

  /** A term with a matrix or an operator, or with that of another term. */
  constructor(value: Dense | Operator | TermItem, coefficient: Factor, formula?: Examined) {
    this.#forms = value instanceof TermItem
      ? value.#forms
      : isOperator(value)
      ? { operator: value }
      : { matrix: value };
    this.given = value instanceof TermItem ? value.given : value;
    this.coefficient = coefficient;
    this.formula = formula;
    this.size = "size" in value ? value.size : value.shape[0];
    this.complex = value.complex;
  }

  get matrix(): Dense {
    return this.#forms.matrix ??= operatorToDense(this.#forms.operator!);
  }

  get operator(): Operator {
    return this.#forms.operator ??= matrixOperator(this.#forms.matrix!);
  }

  /** The times at which the factor may jump. */
  get stops(): readonly number[] {
    return this.formula?.stops ?? stopsOf(this.coefficient);
  }
}

/** A sum Σ fₖ(t)·Mₖ of constant matrices or operators with scalar factors. `terms` builds one. */
export interface Terms {
  /** The number of rows, and of columns. */
  readonly size: number;
  /** @internal The matrices and their factors. */
  readonly items: readonly TermItem[];
  /** The sum at time `t`, as an operator. Factors that are formulas get these `parameters`. */
  at(t: number, parameters?: ParameterValues): Operator;
}

function termsOf(size: number, items: readonly TermItem[]): Terms {
  function at(t: number, parameters?: ParameterValues): Operator {
    checkArguments("at", arguments, 2);
    const action = "evaluate terms", values = readParameters(action, parameters);
    const scope = { parameters: values, packed: packParameters(values), span: [t, t], readings: [], searches: [] };
    checkNumber(action, "t", t);
    const factors = items.map(({ coefficient }, k) => {
      const factor = isFormula(coefficient) ? Placed.of(coefficient, `in term ${k}`, scope).call : coefficient;
      return toComplex(typeof factor === "function" ? factor(t) : factor, `the factor of term ${k} at ${t}`, action);
    });
    return weightedSum(items.map(({ operator }) => operator), factors.map(({ re }) => re), factors.map(({ im }) => im));
  }
  return withSummary({ size, items, at }, () => `Terms: a sum of ${items.length}, each ${size}×${size}`);
}

/** Whether a value came from `terms`. */
export function isTerms(value: unknown): value is Terms {
  return typeof value === "object" && value !== null && "items" in value && "size" in value;
}

/** The same sum with the formulas among its factors placed. `place` returns any other factor as it is. */
export function mapFactors({ size, items }: Terms, place: (factor: Factor, k: number) => unknown): Terms {
  return termsOf(
    size,
    items.map((item, k) => {
      const placed = placedOf(place(item.coefficient, k));
      if (!placed) return item;
      const [t] = placed.scope.span, formula = placed.examine([t], 0), value = formula.reads[0] || placed.call(t);
      // A value that is no finite number is refused in the solve, like that of a closure.
      const known = isScalar(value) && Number.isFinite(typeof value === "number" ? value : value.re + value.im);
      return new TermItem(item, known ? value : placed.call as Factor, formula);
    }),
  );
}

/** Whether a value is a real or complex number. */
function isScalar(value: unknown): value is number | Complex {
  return typeof value === "number" ||
    (isComplexInput(value) && typeof value.re === "number" && typeof value.im === "number");
}

/** The checked value of a factor. One that is not finite is refused only while `diagnosing`. */
export function readFactor(value: unknown, label: () => string, complex: boolean, diagnosing: boolean): Complex {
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
  const factors = items.map(({ coefficient }) => placedOf(coefficient)?.bindScalar(context) ?? coefficient);
  const count = factors.length;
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
    const [given, factor] = isPair(term) ? term : [term, 1], coefficient = factor as Factor, name = `term ${k}`;
    const value = isOperator(given) || isTimeOperator(given)
      ? toOperator(given as Operator, name, action)
      : toSquare(given as ArrayInput, name, { action });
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
  return termsOf(size, items);
}
