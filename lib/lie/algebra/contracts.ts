/** What the exponential methods need of a problem. */
import type { Dense } from "../../array/dense.ts";
import type { NumericArray, RealArray } from "../../array/types.ts";
import type { Context } from "../../core/context.ts";
import type { Field, FieldProblem, Problem } from "../../core/contracts.ts";
import type { Coefficient, DenseGenerator, OperatorCoefficient } from "../../model/coefficient.ts";
import type { StepInputs, StepOutputs, StepRecipe } from "../../ode/methods/step_kernel.ts";
import type { GraphMotion, GraphSource, Motion } from "./action.ts";
import type { ActionKind, GroupAction } from "./group_action.ts";
import type { Deferred } from "../../model/derivatives.ts";

/** A dense generator at work in one solve. */
export interface Generator extends Motion {
  /** How it moves the state. Its algebra has the generator's size. */
  readonly action: GroupAction;
}

/** A problem whose state moves under a matrix A(t, y). */
export interface LieProblem<State extends NumericArray = NumericArray> extends FieldProblem<State> {
  /** @internal Prepares the generator for one solve. */
  generator(context: Context): Generator;
  /** @internal Set if its steps can be compiled. */
  readonly graphSource?: GraphSource;
}

/** A problem whose state moves on a product of manifolds. */
export interface ManifoldProblem extends FieldProblem<RealArray> {
  /** @internal Prepares the group and the rates for one solve. */
  motion(context: Context): Motion;
  /** @internal Set if its steps can be compiled. */
  readonly graphSource?: GraphSource;
}

/** @internal The equation y' = Ay + b with A as an operator. */
export interface OperatorForm {
  readonly M: OperatorCoefficient;
  /** As in `Coefficient`. */
  readonly items?: Coefficient["items"];
  /** The derivative of M, if it is known. */
  readonly slope?: Deferred["operator"];
  readonly forcing?: Coefficient;
}

/** @internal The parts of a linear problem. */
export interface LinearForm {
  /** The initial state as a vector or a matrix of columns. */
  readonly start: Dense;
  readonly action: ActionKind;
  /** The dense generator. */
  readonly A: DenseGenerator;
  /** Its derivative, if the user gave it or its formulas tell it. */
  readonly derivative?: Deferred;
  /** Absent if the action needs matrices. */
  readonly operator?: OperatorForm;
}

/** A `LieProblem` whose generator does not depend on the state. */
export interface LinearProblem<State extends NumericArray = NumericArray> extends LieProblem<State> {
  /** Marks the generator as a function of time alone. */
  readonly linear: true;
  /** @internal Its parts. */
  readonly form: LinearForm;
}

/** The run-time twin of `LieProblem`. */
export function isLieProblem(problem: Problem): problem is LieProblem {
  return "generator" in problem;
}

/** The run-time twin of `LinearProblem`. */
export function isLinearProblem(problem: Problem): problem is LinearProblem {
  return isLieProblem(problem) && "linear" in problem;
}

/** Whether a group moves the state, be it one of matrices or a product. */
export function hasMotion(problem: Problem): problem is LieProblem | ManifoldProblem {
  return isLieProblem(problem) || "motion" in problem;
}

/** Prepares the group and the generator of either kind of problem. */
export function motionOf(problem: LieProblem | ManifoldProblem, context: Context): Motion {
  return isLieProblem(problem) ? problem.generator(context) : problem.motion(context);
}

/** The recipe for the compiled step of a scheme with this table and these nodes, if the problem has a graph. */
export function motionRecipe(
  { graphSource }: LieProblem | ManifoldProblem,
  table: { readonly c: readonly number[] },
  build: (step: StepInputs, motion: GraphMotion) => StepOutputs,
): StepRecipe | undefined {
  if (!graphSource) return undefined;
  const { program, name, motionIn } = graphSource;
  return { source: () => program, table, name, c: table.c, exact: true, build: (step) => build(step, motionIn(step)) };
}

/** The right-hand side that a generator gives. */
export function fieldOf({ action, sample }: Motion): Field {
  const a = action.algebra.element();
  return (out, t, y) => {
    sample(a, t, y);
    action.tangent(out, a, y);
  };
}
