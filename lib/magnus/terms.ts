import { describeValue } from "../array/checks.ts";
import { type Dense, describeShape, sameShape } from "../array/dense.ts";
import { isComplexInput, toSquare } from "../array/input.ts";
import type { ArrayInput, Complex } from "../array/types.ts";
import { stopsOf } from "../solve/callback.ts";

/** The factor of one term: a real or complex number, or a function of time that gives one. */
export type TermCoefficient = number | Complex | ((t: number) => number | Complex);

/** A constant matrix, or a matrix with its factor. */
export type Term = ArrayInput | readonly [ArrayInput, TermCoefficient];

/** A sum Σ fₖ(t)·Mₖ of constant matrices with scalar factors. `terms` builds one. */
export interface Terms {
  /** The number of rows, and of columns. */
  readonly size: number;
  /** @internal The matrices and their factors. */
  readonly items: readonly { readonly matrix: Dense; readonly coefficient: TermCoefficient }[];
  /** @internal The stops that the factors bring. */
  readonly stops: readonly number[];
}

/** Whether a value came from `terms`. */
export function isTerms(value: unknown): value is Terms {
  return typeof value === "object" && value !== null && "items" in value && "stops" in value;
}

/** Whether a value is a real or complex number. */
export function isScalar(value: unknown): value is number | Complex {
  return typeof value === "number" ||
    (isComplexInput(value) && typeof value.re === "number" && typeof value.im === "number");
}

function isPair(term: Term): term is readonly [ArrayInput, TermCoefficient] {
  if (!Array.isArray(term) || term.length !== 2) return false;
  return typeof term[1] === "function" || (isScalar(term[1]) && typeof term[0] !== "number");
}

/**
 * A generator or Hamiltonian as a sum of constant matrices, each alone or with a factor. It is the fastest way to give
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
    const [matrix, coefficient] = isPair(term) ? term : [term, 1];
    if (typeof coefficient === "function") return { matrix: toSquare(matrix, `term ${k}`, { action }), coefficient };
    const { re, im } = typeof coefficient === "number" ? { re: coefficient, im: 0 } : coefficient;
    if (!Number.isFinite(re + im)) {
      throw new RangeError(
        `Cannot ${action}: the factor of term ${k} holds ${describeValue(re + im)}, but must be finite`,
      );
    }
    return { matrix: toSquare(matrix, `term ${k}`, { action }), coefficient: im === 0 ? re : { re, im } };
  });
  const { shape } = items[0].matrix, odd = items.findIndex(({ matrix }) => !sameShape(matrix.shape, shape));
  if (odd >= 0) {
    const sizes = `${describeShape(items[odd].matrix.shape)}, but term 0 is ${describeShape(shape)}`;
    throw new TypeError(`Cannot ${action}: term ${odd} is ${sizes}`);
  }
  return { size: shape[0], items, stops: items.flatMap(({ coefficient }) => stopsOf(coefficient)) };
}
