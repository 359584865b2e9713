import { checkArguments } from "../array/arguments.ts";
import { checkNumber, describeValue } from "../array/checks.ts";
import { isComplexInput } from "../array/input.ts";
import type { Complex } from "../array/types.ts";
import { type Flip, FlipAction, flipEntries, SMALLEST_FLIP_SIZE } from "../linalg/operator/flips.ts";
import type { BoundOperator, Host } from "../linalg/operator/bound_operator.ts";
import type { Operator } from "../linalg/operator/operator.ts";
import { MAX_SIZE, type SparseMatrix } from "../linalg/operator/sparse_matrix.ts";
import { withRecipe } from "../platform/recipe.ts";

/** A weighted sum of Pauli strings. */
export interface PauliSum extends Operator {
  /** The number of letters in each string. */
  readonly qubits: number;
  /** The strings, such as "ZZI". */
  readonly strings: readonly string[];
  /** The coefficient of each string. All are real if the sum is `hermitian`. */
  readonly coefficients: readonly Complex[];
}

/** Y = −iZX, so a string is (−i)^(number of Y) times a sign for each Y and Z, after a flip for each X and Y. */
function toFlip(string: string, { re, im }: Complex): Flip {
  let mask = 0, signs = 0;
  for (const letter of string) {
    mask = 2 * mask + Number(letter === "X" || letter === "Y");
    signs = 2 * signs + Number(letter === "Z" || letter === "Y");
    if (letter === "Y") [re, im] = [im, -re];
  }
  return { mask, signs, re, im };
}

function mergeSums(operators: readonly Operator[], re: readonly number[], im: readonly number[]): Operator {
  const sum = new Map<string, Complex>();
  (operators as PauliSum[]).forEach(({ strings, coefficients }, k) =>
    coefficients.forEach((c, j) => {
      const old = sum.get(strings[j]) ?? { re: 0, im: 0 };
      sum.set(strings[j], { re: old.re + re[k] * c.re - im[k] * c.im, im: old.im + re[k] * c.im + im[k] * c.re });
    })
  );
  return new PauliOperator([...sum.keys()], [...sum.values()]);
}

class PauliOperator implements PauliSum {
  readonly qubits: number;
  readonly size: number;
  readonly complex: boolean;
  readonly hermitian: boolean;
  readonly strings: readonly string[];
  readonly coefficients: readonly Complex[];
  readonly #flips: readonly Flip[];

  constructor(strings: string[], coefficients: Complex[]) {
    this.strings = Object.freeze(strings);
    this.coefficients = Object.freeze(coefficients.map((coefficient) => Object.freeze(coefficient)));
    this.qubits = strings[0].length;
    this.size = 2 ** this.qubits;
    this.#flips = strings.map((string, k) => toFlip(string, coefficients[k]));
    this.complex = this.#flips.some(({ im }) => im !== 0);
    this.hermitian = coefficients.every(({ im }) => im === 0);
    withRecipe("pauliSum", [Object.fromEntries(strings.map((string, k) => [string, coefficients[k]]))], this);
  }

  get work(): number {
    return this.size * (1 + this.#flips.filter(({ mask }) => mask !== 0).length);
  }

  get merge(): Operator["merge"] {
    return mergeSums;
  }

  entries(): SparseMatrix {
    return flipEntries(this.size, this.#flips);
  }

  bind(host: Host, complex: boolean): BoundOperator {
    if (this.size < SMALLEST_FLIP_SIZE) return this.entries().bind(host, complex);
    return new FlipAction(host.workspace, this.size, this.#flips, complex);
  }
}

/**
 * A weighted sum of Pauli strings, which is applied without a matrix. The first letter of a string acts on the most
 * significant bit of the index, and Z is +1 on a bit that is 0. A coefficient may be `{ re, im }`.
 *
 * @example
 * ```ts
 * import { expectation } from "@lieflow/lieflow/linalg";
 * import { pauliSum } from "@lieflow/lieflow/quantum";
 * import assert from "node:assert";
 *
 * // The state |01⟩.
 * assert.equal(expectation(pauliSum({ ZI: 3, IZ: 1, XX: 0.5 }), [0, 1, 0, 0]), 2);
 * ```
 */
export function pauliSum(terms: Readonly<Record<string, number | Partial<Complex>>>): PauliSum {
  checkArguments("pauliSum", arguments, 1);
  const action = "build pauliSum";
  const strings = typeof terms === "object" && terms !== null && !Array.isArray(terms) ? Object.keys(terms) : [];
  if (strings.length === 0) {
    throw new TypeError(`Cannot ${action}: got ${describeValue(terms)}, but need strings, as in { ZZI: 1, IXI: 0.5 }`);
  }
  const qubits = strings[0].length;
  const coefficients = strings.map((string) => {
    const name = JSON.stringify(string), value = terms[string];
    if (!/^[IXYZ]+$/.test(string)) throw new TypeError(`Cannot ${action}: ${name} must consist of I, X, Y and Z`);
    if (string.length !== qubits) {
      throw new TypeError(`Cannot ${action}: ${name} has ${string.length} letters, but "${strings[0]}" has ${qubits}`);
    }
    const { re = 0, im = 0 } = isComplexInput(value) ? value : { re: value ?? NaN };
    const label = `the coefficient of ${name}`;
    return { re: checkNumber(action, label, re), im: checkNumber(action, label, im) };
  });
  if (2 ** qubits > MAX_SIZE) {
    throw new RangeError(
      `Cannot ${action}: a state of ${qubits} qubits does not fit in memory. Use at most ${Math.log2(MAX_SIZE)}`,
    );
  }
  return new PauliOperator(strings, coefficients);
}
