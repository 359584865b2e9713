import { checkArguments } from "../array/arguments.ts";
import { checkInteger, checkNumber, checkOptions, checkPositive } from "../array/checks.ts";
import { type Dense, denseIdentity, toView, zeros } from "../array/dense.ts";
import { toDense, toVector } from "../array/input.ts";
import type { ComplexArray, RealInput } from "../array/types.ts";
import { generalEigenvalues } from "../linalg/dense/general_eigen.ts";
import { modulus } from "../linalg/flat/norms.ts";
import { allFinite } from "../linalg/flat/real_vectors.ts";
import { isLinearProblem, type LinearProblem } from "../lie/algebra/contracts.ts";
import { generatorSize } from "../lie/algebra/group_action.ts";
import { linearProblem } from "../lie/linear_ode.ts";
import { StepFailure } from "../core/context.ts";
import type { Method, Problem } from "../core/contracts.ts";
import { landmarks } from "../solve/lookout/landmarks.ts";
import { checkProblem } from "../solve/stepping/options.ts";
import { listing, problemBasics } from "../model/problem.ts";
import { solve } from "../solve/solve.ts";
import { isDelayProblem, isLinearDelayProblem, type LinearDelayProblem } from "../delay/contracts.ts";
import { type DelayMagnusMethod, reducedMethod } from "../delay/delay_magnus.ts";
import { intervalsInReach, monodromyMatrix, smoothParts } from "./monodromy.ts";
import { reducedProblem, reducedSize } from "../delay/reduction.ts";
import type { ParameterValues } from "../model/formula.ts";
import { applyParameters, overSpan } from "../model/definition.ts";

const ACTION = "find the Floquet multipliers";
/** So many multipliers of a delay equation are resolved, unless `count` is given. */
const DEFAULT_COUNT = 4;
/** Refinement raises the degree this far, and then cuts the intervals. */
const MAX_STAGES = 30, MAX_INTERVALS = 20_000;
/** The rounding error of a monodromy matrix, beside its largest multiplier. */
const NOISE = 1e-12;
/** Multipliers that are this close, beside their size, may be one multiple multiplier. */
const CLUSTER = 1e-3;

/** The options of `floquetMultipliers`. */
export interface FloquetOptions {
  /** The period of the coefficients. They are read for one period from the start of the problem's span. */
  period: number;
  /** How many multipliers to give. By default, all that are resolved; for a delay equation that is at least four. */
  count?: number;
  /** The error that a multiplier may have, beside the largest one. Default 1e-9. */
  rtol?: number;
  /** Times in that period at which a coefficient jumps. */
  stops?: RealInput;
  /** The method that crosses the period: `delayMagnus()` for a delay equation. Its `nodes` are not refined. */
  method?: Method<LinearProblem> | DelayMagnusMethod;
  /** Cross the period in this many equal steps. A delay equation then needs a `method`. */
  steps?: number;
  /** Other values for some of the problem's parameters. */
  parameters?: ParameterValues;
}

/** The rows and columns of a matrix that `kept` lists. With `imaginary`, the rows that far below hold imaginary parts. */
function submatrix({ shape: [size], complex, data }: Dense, kept: number[], imaginary = 0): Dense {
  const m = kept.length, result = zeros([m, m], complex || imaginary > 0), below = (complex ? size : imaginary) * size;
  for (let i = 0; i < m; i++) {
    for (let j = 0; j < m; j++) {
      result.data[i * m + j] = data[kept[i] * size + kept[j]];
      if (below > 0) result.data[(m + i) * m + j] = data[below + kept[i] * size + kept[j]];
    }
  }
  return result;
}

/** The eigenvalues of a real matrix that acts on states of the problem, one after the other. */
function spectrum(matrix: Dense, { start: { shape: [d], complex } }: Problem): Dense {
  const { shape: [size], data } = matrix;
  if (!allFinite(matrix.data)) {
    throw new RangeError(`Cannot ${ACTION}: a coefficient is not finite, or the solution overflows within one period`);
  }
  const all = Array.from({ length: size }, (_, j) => j).filter((j) => !complex || j % (2 * d) < d);
  // A past value that nothing reads only adds an eigenvalue 0.
  const read = all.filter((j) => {
    for (let at = j; at < data.length; at += size) if (data[at] !== 0) return true;
  });
  const values = read.length > 0 ? generalEigenvalues(submatrix(matrix, read, complex ? d : 0)) : zeros([0], true);
  return leading(values, all.length);
}

/** The first `count` entries of a complex vector, filled up with zeros. */
function leading({ shape: [size], data }: Dense, count: number): Dense {
  const result = zeros([count], true), taken = Math.min(size, count);
  result.data.set(data.subarray(0, taken));
  result.data.set(data.subarray(size, size + taken), count);
  return result;
}

/** How many of the leading multipliers of a finer discretization the coarser one has too. */
function agreeing(fine: Dense, coarse: Dense, rtol: number): number {
  const [size] = fine.shape, largest = modulus(fine.data[0], fine.data[size]);
  for (let k = 0; k < Math.min(size, coarse.shape[0]); k++) {
    const re = fine.data[k], im = fine.data[size + k];
    const distances = ({ shape: [n], data }: Dense) =>
      data.subarray(0, n).map((x, j) => modulus(x - re, data[n + j] - im));
    const error = distances(coarse).reduce((a, b) => Math.min(a, b));
    if (error <= rtol * largest) continue;
    // A defective multiplier of order m is split by the m-th root of the rounding error, however fine the mesh.
    const near = distances(fine).filter((gap) => gap < CLUSTER * modulus(re, im));
    if (!(near.reduce((product, gap) => product * Math.max(gap, error) / largest, 1) <= NOISE)) return k;
  }
  return Math.min(size, coarse.shape[0]);
}

/** Refines piecewise collocation until two discretizations agree. */
function refinedMultipliers(problem: LinearDelayProblem, edges: number[], rtol: number, count: number): Dense {
  const form = problem.delayForm, lengths = edges.slice(1).map((t, k) => t - edges[k]), longest = Math.max(...lengths);
  const maxSize = Math.min(2500, Math.max(800, 48 * form.size, 8 * count));
  let stages = Math.max(3, Math.min(form.size > 8 ? 8 : 16, Math.round(16 * longest / form.reach))), cuts = 1;
  let coarse: Dense | undefined;
  for (;;) {
    const mesh = lengths.flatMap((length, k) => {
      const parts = Math.ceil(cuts * (1 + length / longest) / 2);
      return Array.from({ length: parts }, (_, j) => edges[k] + length * j / parts);
    }).concat(edges.at(-1)!);
    if (form.size * stages * intervalsInReach(form, mesh) > maxSize || mesh.length > MAX_INTERVALS) break;
    const fine = spectrum(monodromyMatrix(form, mesh, stages), problem);
    const resolved = coarse ? agreeing(fine, coarse, rtol) : 0;
    if (resolved >= count) return leading(fine, resolved);
    coarse = fine;
    if (stages < MAX_STAGES) stages = Math.min(MAX_STAGES, Math.ceil(1.35 * stages));
    // Short parts get half the cuts. They too must be refined, or two meshes would agree on their error.
    else cuts = Math.max(Math.ceil(1.4 * cuts), cuts > 1 ? cuts + 2 : 2);
  }
  throw new RangeError(
    `Cannot ${ACTION}: the first ${count} do not settle to ${rtol} with up to ${maxSize} unknowns. If a coefficient ` +
      "jumps, list the times in `stops`. Otherwise lower `count`, loosen `rtol`, or give method: delayMagnus({ nodes })",
  );
}

/**
 * The Floquet multipliers of a linear equation with periodic coefficients, with or without delays, largest modulus
 * first. Solutions decay if all lie inside the unit circle. The history, the initial state and any forcing do not matter.
 *
 * For a delay equation, which needs matrices and constant delays, it refines a collocation until the leading `count`
 * agree. With `delayMagnus` it gives every eigenvalue of that discretization, converged or not, and leaves out the past
 * of any entry which a constant B does not read. `period` is not checked. For constant coefficients any will do, and μ
 * = exp(λ·period). A defective multiplier has about half the digits. A period far below the delay needs many unknowns,
 * and is refused beyond 800 to 2500 of them.
 *
 * @example
 * ```ts
 * import { delayOde, floquetMultipliers } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * // The delayed Mathieu equation x'' + (1.5 + 0.5 cos t)x = −0.2x(t − 2π).
 * const A = (t: number) => [[0, 1], [-1.5 - 0.5 * Math.cos(t), 0]], period = 2 * Math.PI;
 * const mathieu = delayOde({ A, B: [[0, 0], [-0.2, 0]], delay: period, history: [0, 0], span: [0, period] });
 * const { re, im } = floquetMultipliers(mathieu, { period });
 * assert.ok(Math.hypot(re.get(0) - 0.2275184035029, im.get(0) - 1.4171751742155) < 1e-10);
 * ```
 */
export function floquetMultipliers(problem: LinearDelayProblem | LinearProblem, options: FloquetOptions): ComplexArray {
  checkArguments("floquetMultipliers", arguments, 2);
  checkProblem(ACTION, problem);
  checkOptions(ACTION, options, ["period", "count", "rtol", "stops", "method", "steps", "parameters"]);
  const { kind, span: [first] } = problem, { method, steps } = options;
  const span = [first, first + checkPositive(ACTION, "period", options.period)] as const;
  checkNumber(ACTION, "period", options.period, `long enough to show beside t = ${first}`, () => span[1] > first);
  const count = options.count === undefined ? undefined : checkInteger(ACTION, "count", options.count);
  const rtol = checkNumber(ACTION, "rtol", options.rtol ?? 1e-9, "from 1e-14 to 0.1", (x) => x >= 1e-14 && x <= 0.1);
  problem = overSpan(applyParameters(ACTION, problem, options)[0], span);
  const stops = [...problem.stops, ...toVector(options.stops ?? [], "stops", { action: ACTION })];

  function propagate(fundamental: Problem, method?: Method): Dense {
    // Columns that decay keep their digits, since the absolute tolerance is far below the relative one.
    const tolerance = { rtol: rtol / 10, atol: rtol * 1e-6 };
    return toDense(
      solve(fundamental, { method, steps, stops, saveAt: [], ...tolerance }).final,
      "the monodromy matrix",
    );
  }

  let values: Dense;
  if (isLinearDelayProblem(problem) && method === undefined && steps === undefined) {
    try {
      values = refinedMultipliers(
        problem,
        smoothParts(problem.delayForm, span, [...stops, ...landmarks(problem, span)]),
        rtol,
        count ?? DEFAULT_COUNT,
      );
    } catch (failure) {
      if (!(failure instanceof StepFailure)) throw failure;
      throw new RangeError(`Cannot ${ACTION}: a coefficient is not finite somewhere in [${span.join(", ")}]`);
    }
  } else if (isLinearDelayProblem(problem)) {
    const nodes = (method as DelayMagnusMethod | undefined)?.nodes;
    if (nodes === undefined) {
      throw new TypeError(`Cannot ${ACTION}: for a delayOde, give method: delayMagnus(), or neither method nor steps`);
    }
    const fundamental = reducedProblem(
      { ...problem, span },
      nodes,
      denseIdentity(reducedSize(problem.delayForm, nodes)),
    );
    values = spectrum(propagate(fundamental, reducedMethod(problem, method!.order)), problem);
  } else if (isLinearProblem(problem)) {
    const { A, action, start } = problem.form, size = generatorSize(ACTION, action, start);
    const basics = problemBasics(kind, { y0: toView(denseIdentity(size, start.complex)), span });
    const homogeneous = Array.from({ length: action === "affine" ? start.shape[0] : size }, (_, j) => j);
    values = generalEigenvalues(
      submatrix(
        propagate(linearProblem({ ...basics, ...listing(...problem.coefficients ?? []) }, A, "left"), method as Method),
        homogeneous,
      ),
    );
  } else if (isDelayProblem(problem)) {
    throw new TypeError(
      `Cannot ${ACTION}: this ${kind} is not linear with constant delays. Give its linearization as delayOde({ A, B })`,
    );
  } else {
    throw new TypeError(`Cannot ${ACTION}: a ${kind} is not linear. Give its linearization as a delayOde or linearOde`);
  }
  checkInteger(ACTION, "count", count ?? 1, 1, values.shape[0]);
  return toView(count === undefined ? values : leading(values, count));
}
