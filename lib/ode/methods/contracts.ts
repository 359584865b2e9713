/** What the methods of this family ask of a problem, beyond its right-hand side. */
import type { RealArray } from "../../array/types.ts";
import type { Context } from "../../core/context.ts";
import type { Field, FieldProblem } from "../../core/contracts.ts";

/** A problem whose state is positions and then their velocities. */
export interface SecondOrderProblem extends FieldProblem<RealArray> {
  /** The number of positions. */
  readonly positions: number;
  /** @internal Prepares f for one solve. It reads the positions at the start of its last argument. */
  acceleration(context: Context): Field;
}
