import { checkArguments } from "../../array/arguments.ts";
import { complexView, type Dense, toView, zeros } from "../../array/dense.ts";
import { toDense } from "../../array/input.ts";
import type { ComplexArray } from "../../array/types.ts";
import type { LinearProblem } from "../../lie/algebra/contracts.ts";
import { linearOde } from "../../lie/linear_ode.ts";
import { schrodinger } from "../../lie/schrodinger.ts";
import { denseDot, denseProduct, denseTranspose, takeColumns } from "../../linalg/dense/dense_ops.ts";
import { matrixOperator } from "../../linalg/operator/full_operator.ts";
import { SparseMatrix } from "../../linalg/operator/sparse_matrix.ts";
import { terms } from "../../model/terms.ts";
import { gaussLegendre } from "../../numeric/gauss_legendre.ts";
import { total } from "../../numeric/total.ts";
import { lindblad } from "../../quantum/lindblad.ts";
import { solve } from "../../solve/solve.ts";
import type { Pulse } from "../pulse/spline.ts";
import { checkCostCall, type CostOptions } from "./cost.ts";
import { type ControlProblem, MOST_DENSE, type Sector } from "./problem.ts";
import { chargesOf, type Outcome, pairsOf, scoreOf } from "./score.ts";
import { complexMatrixOf } from "../../linalg/operator/operator_use.ts";

/** Beyond this many levels it is cheaper to act on the states than to form exponentials. */
const MOST_AS_MATRIX = 16;
/** The forbidden population is integrated by this many Gauss nodes on pieces of at most so many radians. */
const NODES = 6, PIECE = 1.5;
/** One solve keeps at most this many doubles. */
const MOST_SAVED = 2 ** 20;

/** What an independent solve says of a pulse. */
export interface Verification {
  /** The cost, averaged over the variants. */
  readonly cost: number;
  /** The cost of each variant. */
  readonly costs: number[];
  /**
   * z_r, the overlap of each transfer's final state with its target, after the rotation by `theta`; one variant after
   * another. With jumps, each is the probability ⟨to|ρ|to⟩.
   */
  readonly amplitudes: ComplexArray;
  /** The share of a target's subspace that ends outside it. It is 0 for transfers. */
  readonly leakage: number;
  /** The mean population of the forbidden levels along the way, or 0 without any. */
  readonly occupation: number;
}

type Equation = (y0: ComplexArray, span: [number, number]) => LinearProblem<ComplexArray>;

function asTerm(matrix: SparseMatrix) {
  if (matrix.size <= MOST_AS_MATRIX) return toView(complexMatrixOf(matrix));
  return matrix.size <= MOST_DENSE && 3 * matrix.count > matrix.size ** 2
    ? matrixOperator(complexMatrixOf(matrix))
    : matrix;
}

function equationOf({ jumps }: ControlProblem, { generators, loss }: Sector, pulses: readonly Pulse[]): Equation {
  const sum = ([A, ...drives]: readonly SparseMatrix[]) =>
    terms(asTerm(A), ...drives.map((B, k) => [asTerm(B), pulses[k].at] as const));
  if (loss) {
    const turning = generators.map((H) => SparseMatrix.sum([H], [0], [-1]));
    const A = sum(turning.with(0, SparseMatrix.sum([turning[0], loss], [1, -0.5], [0, 0])));
    return (y0, span) => linearOde({ A, y0, span }) as LinearProblem<ComplexArray>;
  }
  const H = sum(generators);
  return (y0, span) => jumps ? lindblad({ H, jumps, y0, span }) : schrodinger({ H, y0, span });
}

/** The nodes and weights of a rule for the mean over the pulses' duration. */
function meanRule({ rates }: ControlProblem, pulses: readonly Pulse[]): { t: number; weight: number }[] {
  const knots = [...new Set(pulses.flatMap(({ knots }) => knots))].sort((a, b) => a - b), { duration } = pulses[0];
  const { nodes, weights } = gaussLegendre(NODES);
  return knots.slice(1).flatMap((end, s) => {
    const h = end - knots[s], peak = ({ at }: Pulse) => Math.max(...nodes.map((c) => Math.abs(at(knots[s] + c * h))));
    if (h < 1e-12 * duration) return [];
    const pieces = Math.ceil(h * (rates[0] + total(pulses.map((d, k) => rates[k + 1] * peak(d)))) / PIECE) || 1;
    return Array.from({ length: pieces * NODES }, (_, i) => ({
      t: knots[s] + h * (Math.floor(i / NODES) + nodes[i % NODES]) / pieces,
      weight: weights[i % NODES] * h / pieces / duration,
    }));
  });
}

/** The population of some levels in a complex matrix: of all its columns, or on the diagonal of a density matrix. */
function populationIn({ shape: [n, count], data }: Dense, levels: readonly number[], density: boolean): number {
  const row = (i: number) => total(data.subarray(i * count, (i + 1) * count).map((x) => x * x));
  return total(levels.map((i) => density ? data[i * n + i] : row(i) + row(n + i)));
}

/** Solves up to each of `times` in turn, and yields the state there. */
function* statesAt(equation: Equation, start: Dense, times: readonly number[]): Generator<Dense> {
  const batch = Math.ceil(MOST_SAVED / start.data.length);
  for (let first = 0, state = start; first < times.length; first += batch) {
    const saveAt = times.slice(first, first + batch), span: [number, number] = [times[first - 1] ?? 0, saveAt.at(-1)!];
    const { y } = solve(equation(toView(state), span), { rtol: 1e-12, atol: 1e-12, saveAt, progress: false });
    for (const k of saveAt.keys()) {
      yield state = toDense({ re: y.re.pick(k), im: y.im.pick(k) }, "a state");
    }
  }
}

function replay(problem: ControlProblem, variant: readonly Sector[], pulses: readonly Pulse[]): Outcome {
  const { jumps, subspace = [], forbidden, transfers } = problem, overlaps: number[] = [];
  const rule = forbidden ? meanRule(problem, pulses) : [];
  let kept = 0, occupation = 0;
  /** The final state. Only states, and not the coherences |r⟩⟨s| between them, have populations. */
  function follow(equation: Equation, start: Dense, isState: boolean): Dense {
    const nodes = isState ? rule : [];
    let last = start, k = 0;
    for (last of statesAt(equation, start, [...nodes.map(({ t }) => t), pulses[0].duration])) {
      if (k < nodes.length) {
        occupation += nodes[k++].weight * populationIn(last, forbidden!.levels, !!jumps) / transfers;
      }
    }
    if (isState) kept += populationIn(last, subspace, !!jumps);
    return last;
  }
  for (const sector of variant) {
    const { from, to, charges } = sector, equation = equationOf(problem, sector, pulses);
    if (jumps) {
      for (const [r, s] of pairsOf(charges.length)) {
        const outer = (states: Dense) =>
          denseProduct(takeColumns(states, [r]), denseTranspose(takeColumns(states, [s]), true));
        const { re, im } = denseDot(outer(to), follow(equation, outer(from), r === s)), weight = r === s ? 1 : 2;
        overlaps.push(weight * re, weight * im);
      }
      continue;
    }
    const final = follow(equation, from, true);
    for (const r of charges.keys()) {
      const { re, im } = denseDot(takeColumns(to, [r]), takeColumns(final, [r]));
      overlaps.push(re, im);
    }
  }
  return { overlaps: Float64Array.from(overlaps), kept, occupation };
}

/**
 * Replays a pulse, or one for each drive, through `solve` with adaptive steps at a tolerance of 1e-12. It samples
 * `pulse.at`, and shares no step with `gateCost` and the optimiser.
 *
 * @example
 * ```ts
 * import { optimizePulse, rydbergGate, verifyPulse } from "@lieflow/lieflow/control";
 * import assert from "node:assert";
 *
 * const { pulse, theta } = await optimizePulse(rydbergGate({ atoms: 2 }));
 * assert(verifyPulse(rydbergGate({ atoms: 2, space: "full" }), pulse, { theta }).cost < 1e-6);
 * ```
 */
export function verifyPulse(
  problem: ControlProblem,
  pulse: Pulse | readonly Pulse[],
  options: CostOptions = {},
): Verification {
  checkArguments("verifyPulse", arguments, 3);
  const { pulses, theta } = checkCostCall("verify a pulse", problem, pulse, options), charges = chargesOf(problem);
  const { variants, transfers, subspace, jumps } = problem, mean = (list: number[]) => total(list) / list.length;
  const outcomes = variants.map((variant) => replay(problem, variant, pulses));
  const scores = outcomes.map((outcome) => scoreOf(problem, charges, outcome, theta));
  const costs = scores.map(({ cost }) => Math.max(0, cost)), count = variants.length * transfers;
  const { data: z } = zeros([count], true);
  for (let k = 0; k < count; k++) {
    // The pair (r, r) of a channel is number r(r + 3)/2 in `pairsOf`.
    const r = k % transfers, at = jumps ? r * (r + 3) : 2 * r, { amplitudes } = scores[Math.floor(k / transfers)];
    z[k] = amplitudes[at], z[count + k] = amplitudes[at + 1];
  }
  return {
    cost: mean(costs),
    costs,
    amplitudes: complexView(z),
    leakage: subspace ? Math.max(0, 1 - mean(outcomes.map(({ kept }) => kept)) / transfers) : 0,
    occupation: mean(outcomes.map(({ occupation }) => occupation)),
  };
}
