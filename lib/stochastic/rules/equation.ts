/** dy = f(t, y) dt + G(t, y) dW in the form in which the general schemes take it. */
import type { Context } from "../../core/context.ts";
import type { Problem, Scheme } from "../../core/contracts.ts";
import { remembered } from "../../core/remembered.ts";
import type { Graph, Node } from "../../formula/graph/graph.ts";
import type { Program } from "../../formula/graph/program.ts";
import type { Sampler } from "../../model/contracts.ts";
import { isAdditive, isSde, type SdeProblem, type StochasticProblem } from "../noise/contracts.ts";

/**
 * What the columns gⱼ of the noise have to do with each other, from the least to the most.
 *
 * - `"additive"`: they do not depend on the state.
 * - `"scalar"`: there is only one.
 * - `"diagonal"`: no process moves an entry on which the noise of another depends.
 * - `"commuting"`: gᵢ'gⱼ = gⱼ'gᵢ.
 * - `"general"`: the solution depends on Lévy's areas.
 */
export type NoiseKind = "additive" | "scalar" | "diagonal" | "commuting" | "general";

/** Whether one process may change the noise of another, so that a scheme must take them one by one. */
export function isCoupled(kind: NoiseKind): boolean {
  return kind === "commuting" || kind === "general";
}

/** How a state moves on a manifold. */
export interface Curved {
  nodes(graph: Graph, y: readonly Node[], rates: readonly Node[]): Node[];
  bind(context: Context): Pick<Scheme, "settle"> & {
    move(out: Float64Array, y: Float64Array, rates: Float64Array): void;
  };
}

/** @internal An equation with noise. */
export interface Equation {
  readonly start: Float64Array;
  readonly span: readonly [number, number];
  readonly calculus: "ito" | "stratonovich";
  /** The entries of f, and the number of Wiener processes. */
  readonly rates: number;
  readonly dimension: number;
  /** The entries that the noise gives: those of a matrix, or only its diagonal. */
  readonly noiseSize: number;
  /** Whether the processes are correlated, so that there is a `mixing` matrix. */
  readonly correlated?: boolean;
  /** The kind of noise, if it need not be found. */
  readonly kind?: NoiseKind;
  readonly space?: Curved;
  /** Prepares the parts for one solve. `f` counts its evaluations. */
  bind(context: Context): { f: Sampler; noise: Sampler; mixing: Sampler };
  /** For formulas: those parts one after another, as a program of (t, y, `packed`). */
  readonly program?: () => Program;
  readonly packed?: Float64Array;
}

/** A problem that states its own `Equation`. */
export interface EquationProblem extends StochasticProblem {
  /** @internal */
  readonly equation: Equation;
}

/** Whether the general schemes can take a problem. */
export function hasEquation(problem: Problem): problem is SdeProblem | EquationProblem {
  return isSde(problem) || "equation" in problem;
}

/** The equation of any problem that has Itô terms. */
export function equationOfTerms(problem: SdeProblem): Equation {
  const { start: { data: start }, span, noiseDimension: m } = problem, d = start.length;
  function bind(context: Context) {
    const terms = problem.sde(context), column = context.workspace.floats(d), unit = context.workspace.floats(m);
    const byColumns: Sampler = (out, t, y) => {
      for (let j = 0; j < m; j++) {
        unit.fill(0)[j] = 1;
        terms.addNoise(column.fill(0), t, y!, unit);
        for (let i = 0; i < d; i++) out[i * m + j] = column[i];
      }
    };
    const matrix = (terms as { noise?: (t: number) => Float64Array }).noise;
    const noise: Sampler = matrix ? (out, t) => out.set(matrix(t)) : byColumns;
    return { f: terms.drift as Sampler, noise, mixing() {} };
  }
  const kind = isAdditive(problem) ? "additive" : undefined;
  return { start, span, calculus: "ito", rates: d, dimension: m, noiseSize: d * m, kind, bind };
}

/** The equation of a problem. It is the same object each time. */
export function equationOf(problem: SdeProblem | EquationProblem): Equation {
  if ("equation" in problem && problem.equation) return problem.equation;
  const { sde } = problem as SdeProblem;
  return remembered(sde, "equation", () => equationOfTerms(problem as SdeProblem));
}
