/** The stationary states of a periodic Hamiltonian. */
import { checkArguments } from "../array/arguments.ts";
import { checkNumber, checkOptions, checkPositive } from "../array/checks.ts";
import { type Dense, realView, toView, zeros } from "../array/dense.ts";
import { toDense } from "../array/input.ts";
import type { ComplexArray, RealArray } from "../array/types.ts";
import { denseProduct, denseTranspose, takeColumns } from "../linalg/dense/dense_ops.ts";
import { schurForm } from "../linalg/dense/general_eigen.ts";
import { hermitianEigen, normalizeColumns } from "../linalg/dense/hermitian_eigen.ts";
import type { MatrixCoefficient } from "../model/coefficient.ts";
import { applyParameters } from "../model/definition.ts";
import type { ParameterValues, Parametric } from "../model/formula.ts";
import type { Solution } from "../solve/output/solution.ts";
import { solve } from "../solve/solve.ts";
import { checkPeriod } from "./period.ts";
import { type PropagatorOptions, propagatorProblem, tightened } from "./propagator.ts";

const ACTION = "find the Floquet modes";
/** Phases of one period that are nearer than this are equal, as far as the default tolerance can tell. */
const SAME_PHASE = 1e-9;

/** A Hamiltonian that repeats. */
export interface FloquetModesSpec<P = undefined> extends Parametric<P> {
  /** The Hamiltonian, in any form that `schrodinger` takes. */
  H: MatrixCoefficient<ComplexArray, P>;
  /** Its period T. */
  period: number;
}

/** The solutions exp(−iεt)·u(t) of the Schrödinger equation in which u has the period of the Hamiltonian. */
export interface FloquetModes {
  /** The ε in rising order, from −π/T to below π/T. */
  readonly quasiEnergies: RealArray;
  /** The orthonormal modes u(t) as the columns of a matrix. At t = 0 the largest entry of each is positive. */
  at(t: number): ComplexArray;
}

/** The basis of the span of V in which the mean index of the levels is diagonal, so that rounding does not choose one. */
function canonical(V: Dense): Dense {
  const [n, m] = V.shape, weighted = { ...V, data: V.data.map((x, at) => x * (Math.floor(at / m) % n)) };
  return denseProduct(V, hermitianEigen(denseProduct(denseTranspose(V, true), weighted)).vectors);
}

/** The rising angles θ and the orthonormal vectors with Uv = exp(−iθ)·v. */
function eigenphases(U: Dense): { angles: number[]; vectors: Dense } {
  // The Schur form of a unitary matrix is diagonal, and its basis stays orthonormal where eigenvalues meet.
  const [n] = U.shape, { triangle: { data }, basis } = schurForm(U), vectors = zeros([n, n], true);
  const unsorted = Array.from({ length: n }, (_, k) => 0 - Math.atan2(data[n * n + k * (n + 1)], data[k * (n + 1)]))
    .map((angle) => angle > Math.PI - SAME_PHASE ? -Math.PI : angle);
  const order = [...unsorted.keys()].sort((a, b) => unsorted[a] - unsorted[b]), angles = order.map((k) => unsorted[k]);
  for (let first = 0, end = 0; first < n; first = end) {
    while (end < n && angles[end] - angles[first] <= SAME_PHASE) end++;
    const m = end - first;
    canonical(takeColumns(basis, order.slice(first, end))).data.forEach((x, at) => {
      vectors.data[Math.floor(at / m) * n + first + at % m] = x;
    });
  }
  normalizeColumns(vectors);
  return { angles, vectors };
}

/**
 * The quasi-energies and the modes of a periodic Hamiltonian. Modes of equal quasi-energy are ordered by the mean index
 * of the levels that they fill.
 *
 * @example
 * ```ts
 * import { terms } from "@lieflow/lieflow";
 * import { floquetModes, spin } from "@lieflow/lieflow/quantum";
 * import assert from "node:assert";
 *
 * const H = terms([spin(0.5, "z"), (t) => 0.4 + Math.cos(t)]);
 * assert(Math.abs(floquetModes({ H, period: 2 * Math.PI }).quasiEnergies.get(1) - 0.2) < 1e-10);
 * ```
 */
export function floquetModes<P extends ParameterValues = ParameterValues>(
  spec: FloquetModesSpec<P>,
  options: PropagatorOptions = {},
): FloquetModes {
  checkArguments("floquetModes", arguments, 2);
  checkOptions(ACTION, spec, ["H", "period", "parameters"]);
  const period = checkPositive(ACTION, "period", spec.period), { H, parameters } = spec;
  const given = propagatorProblem(ACTION, { H, parameters, span: [0, period] });
  const [problem, settings] = applyParameters(ACTION, given, tightened(ACTION, options));
  checkPeriod(ACTION, problem.coefficients!, period);
  const { angles, vectors } = eigenphases(toDense(solve(problem, { ...settings, saveAt: [] }).final, "U"));
  const n = angles.length;
  let cycle: Solution<ComplexArray> | undefined;

  function at(t: number): ComplexArray {
    checkArguments("at", arguments, 1);
    const turns = checkNumber("read the Floquet modes", "t", t) / period, share = turns - Math.floor(turns);
    if (share === 0) return toView({ ...vectors, data: vectors.data.slice() });
    const phases = zeros([n, n], true), U = toDense((cycle ??= solve(problem, settings)).at(share * period), "U");
    angles.forEach((angle, k) => {
      phases.data[k * (n + 1)] = Math.cos(share * angle), phases.data[n * n + k * (n + 1)] = Math.sin(share * angle);
    });
    return toView(denseProduct(U, denseProduct(vectors, phases)));
  }

  return { quasiEnergies: realView(Float64Array.from(angles, (angle) => angle / period)), at };
}
