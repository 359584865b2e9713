/** What Munthe-Kaas and nonlinear Magnus methods need of a group, whether or not its elements are matrices. */
import type { Node } from "../../formula/graph/graph.ts";
import type { Program } from "../../formula/graph/program.ts";
import type { StepInputs } from "../../ode/methods/step_kernel.ts";
import type { Nodes } from "./formula_graph.ts";

/** A Lie algebra whose elements are flat arrays. `out` is never an input. */
export interface LieAlgebra {
  /** A new zero element. */
  element(): Float64Array;
  commutator(out: Float64Array, a: Float64Array, b: Float64Array): void;
}

/** dexp⁻¹ᵤ(v) = Σ (Bₖ/k!) adᵤᵏ v, cut after an even number of commutators. */
export interface InverseDexp {
  /** The place for v. */
  readonly v: Float64Array;
  /** Writes dexp⁻¹ᵤ of `this.v`. */
  write(out: Float64Array, u: Float64Array): void;
}

/** A group at work on the states of one solve. It acts from the left. `out` is never an input. */
export interface Action {
  readonly algebra: LieAlgebra;
  /** Writes exp(u)·y. */
  flow(out: Float64Array, u: Float64Array, y: Float64Array): void;
  /** The velocity of `y` under the generator `a`. */
  tangent(out: Float64Array, a: Float64Array, y: Float64Array): void;
  /** The error that an error `e` in the exponent makes in a step from `y` to `next`. */
  errorOf(out: Float64Array, e: Float64Array, y: Float64Array, next: Float64Array): void;
  /** Prepares dexp⁻¹ with this many commutators. */
  inverseDexp(depth: number): InverseDexp;
  /** About how fast `a` turns a state, in radians. */
  turning(a: Float64Array): number;
  /** Removes the rounding errors by which a state has left its manifold, so that they do not add up over the steps. */
  polish?(y: Float64Array): void;
  /** As in `Scheme`: it throws a `StepFailure` if the state is off its manifold. */
  readonly settle?: (t: number, y: Float64Array) => void;
}

/** A generator at work in one solve. */
export interface Motion {
  readonly action: Action;
  /** Writes the generator at (t, y), and counts the evaluation. */
  sample(out: Float64Array, t: number, y: Float64Array): void;
}

/** The same in the graph of a compiled step. Each operation counts its work there. */
export interface GraphMotion {
  sample(t: Node, y: Nodes): Nodes;
  flow(u: Nodes, y: Nodes): Nodes;
  commutator(a: Nodes, b: Nodes): Nodes;
  inverseDexp(u: Nodes, v: Nodes, depth: number): Nodes;
  errorOf(e: Nodes, y: Nodes, next: Nodes): Nodes;
  polish?(y: Nodes): Nodes;
}

/** @internal A generator that is a formula, with the name of the group by which it acts. */
export interface GraphSource {
  readonly program: Program;
  readonly name: string;
  motionIn(step: StepInputs): GraphMotion;
}
