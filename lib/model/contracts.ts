/** What a coefficient offers the methods, once it has been read. */
import type { OperatorSamples } from "../linalg/operator/operator.ts";
import type { Context } from "../core/context.ts";
import type { TermItem } from "./terms.ts";
import type { Layout, UserFunction } from "./user_function.ts";
import type { Description } from "../core/contracts.ts";
import type { Nodes } from "./graphs.ts";
import type { Program } from "../formula/graph/program.ts";

/** Writes a coefficient's value at time t. One with further arguments takes the state next, and then the others. */
export type Sampler = (out: Float64Array, t: number, y?: Float64Array, first?: unknown, second?: unknown) => void;

/** A square coefficient as an operator. */
export interface OperatorCoefficient {
  readonly size: number;
  /** As in `Operator`. */
  readonly work?: number;
  /** True if the coefficient is −i times what the samples hold, and they are Hermitian. */
  readonly quantum?: boolean;
  /** Its samples test a Hamiltonian inside it, so a method that reads only its terms must take them too. */
  readonly testsSamples?: boolean;
  /** Prepares `count` samples for one solve, for real or for complex vectors. */
  samples(context: Context, complex: boolean, count: number): OperatorSamples;
}

/** A checked coefficient whose values are arrays. */
export interface Coefficient extends Description {
  readonly layout: Layout;
  /** Whether it depends on neither the time nor the state. */
  readonly constant: boolean;
  /** The user's function, if it is one. */
  readonly source?: UserFunction;
  /** Its program, of its arguments and the packed parameters, if it is a formula. */
  readonly program?: Program;
  /** Its values in a graph, if it is made of formulas and constants. */
  readonly nodes?: Nodes;
  /** Prepares its dense values for one solve. */
  bind(context: Context): Sampler;
  /** The same without a matrix. It is of use only if the coefficient is square. */
  readonly operator?: OperatorCoefficient;
  /** Its terms, if it is a constant or a sum of `terms`. */
  readonly items?: readonly TermItem[];
}

/** What methods need of a dense generator, which may be put together from several coefficients. */
export type DenseGenerator = Pick<Coefficient, "constant" | "bind">;
