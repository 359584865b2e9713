/** What a transport problem offers its methods. */
import type { RealArray } from "../../array/types.ts";
import type { Context } from "../../core/context.ts";
import type { DifferentiableField } from "../../implicit/differences.ts";
import type { StochasticProblem } from "../noise/contracts.ts";

/** A transport equation's coefficients, bound to one solve. */
export interface TransportTerms extends DifferentiableField {
  sigma(t: number): Float64Array;
  initial(x: Float64Array): number;
  readonly reaction?: (t: number, x: Float64Array, u: number) => number;
}

/** What `stochasticTransport` builds. Its state holds u at the points, and there is a Wiener process for each axis. */
export interface TransportProblem extends StochasticProblem<RealArray> {
  /** @internal One row for each entry of the state. */
  readonly points: Float64Array;
  /** @internal */
  transport(context: Context): TransportTerms;
}
