import { checkOptions } from "../array/checks.ts";
import { asComplex } from "../array/dense.ts";
import { toSquare } from "../array/input.ts";
import type { ArrayInput, ComplexArray } from "../array/types.ts";
import { problemBasics, type Span } from "../solve/problem.ts";
import { type Coefficient, type MatrixCoefficient, readCoefficient, timesI } from "./coefficient.ts";
import type { LinearProblem } from "./contracts.ts";
import { generatorSize } from "./group_action.ts";
import { linearProblem } from "./linear_ode.ts";
import { isTerms } from "./terms.ts";

/** The equation iψ' = H(t)ψ. */
export interface SchrodingerSpec {
  /** The Hamiltonian, which must be Hermitian. */
  H: MatrixCoefficient<ComplexArray>;
  /** The initial state, or a matrix with one in each column. It may be real. */
  y0: ArrayInput;
  /** The first and the last time. */
  span: Span;
}

/** H may differ from its adjoint by this share of its size, which allows for rounding in the user's code. */
const HERMITIAN_SLACK = 1e-10;

/** Refuses a planar n×n matrix that is not Hermitian. Values that are not finite are left to the driver. */
function checkHermitian(h: Float64Array, n: number, t?: number): void {
  const size = n * n;
  let largest = 0, worst = 0, row = 0, column = 0;
  for (let i = 0; i < n; i++) {
    for (let j = i; j < n; j++) {
      const p = i * n + j, q = j * n + i, gap = Math.abs(h[p] - h[q]) + Math.abs(h[size + p] + h[size + q]);
      largest = Math.max(largest, Math.abs(h[p]) + Math.abs(h[size + p]));
      if (gap > worst) [worst, row, column] = [gap, i, j];
    }
  }
  if (!(worst > HERMITIAN_SLACK * largest)) return;
  throw new RangeError(
    `Cannot solve: H${
      t === undefined ? "" : `(${t})`
    } is not Hermitian: entry [${row}][${column}] differs by ${worst} ` +
      `from the conjugate of [${column}][${row}]. For decay use lindblad(), or linearOde() with A = −iH`,
  );
}

/** A = −iH, with H checked wherever it is sampled. */
function generatorOf(H: Coefficient, n: number): Coefficient {
  return {
    ...H,
    bind(context) {
      const sample = H.bind(context);
      return (out, t) => {
        sample(out, t);
        checkHermitian(out, n, t);
        timesI(out, -1);
      };
    },
  };
}

/**
 * The Schrödinger equation iψ' = H(t)ψ, with ħ = 1. Its state is always complex, and its default method keeps the norm.
 *
 * @example
 * ```ts
 * import { schrodinger, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const { final } = solve(schrodinger({ H: [[0, 1], [1, 0]], y0: [1, 0], span: [0, Math.PI / 2] }));
 * assert.ok(Math.abs(final.im.get(1) + 1) < 1e-14);
 * ```
 */
export function schrodinger(spec: SchrodingerSpec): LinearProblem<ComplexArray> {
  checkOptions("build schrodinger", spec, ["H", "y0", "span"]);
  const basics = problemBasics<ComplexArray>("schrodinger", spec, true);
  const n = generatorSize("build schrodinger", "left", basics.start);
  const H = readCoefficient(spec.H as ArrayInput, "H", { shape: [n, n], complex: true });
  if (typeof spec.H !== "function" && !isTerms(spec.H)) checkHermitian(asComplex(toSquare(spec.H, "H")).data, n);
  return linearProblem(basics, generatorOf(H, n), "left");
}
