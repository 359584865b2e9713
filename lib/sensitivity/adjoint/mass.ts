/**
 * The adjoint with a mass matrix: Mᵀμ' = −(∂f/∂y)ᵀμ, where λ = Mᵀμ (Cao, Li, Petzold and Serban 2003). A weight on an
 * algebraic unknown is first passed on to all that determines it.
 */
import { addScaled } from "../../linalg/flat/vector.ts";
import type { Equation } from "../equation.ts";
import { solveConstrained, valuesOf } from "../pieces.ts";
import { type Entries, pullProgram } from "../programs.ts";

/**
 * Turns the `weights` of y into those of M·y, and adds what the algebraic equations give to `total`. It returns μ, and
 * the weight that falls to the time.
 */
export function throughMass(
  { program, mass }: Equation,
  entries: Entries,
  [t, y, packed]: [number, Float64Array, Float64Array],
  weights: Float64Array,
  total: Float64Array,
): { multipliers: Float64Array; byTime: number } {
  const multipliers = solveConstrained(mass!, program, [t, y, packed], weights, true);
  if (mass!.constraints.size === 0) return { multipliers, byTime: 0 };
  const onEquations = new Float64Array(y.length);
  for (const [row, combination] of mass!.constraints) {
    for (const [i, weight] of combination) onEquations[i] -= weight * multipliers[row];
    multipliers[row] = 0;
  }
  const all = valuesOf(pullProgram(program, entries, "all"), t, y, packed, onEquations);
  addScaled(weights, 1, 0, all.subarray(1, 1 + y.length));
  addScaled(total, 1, 0, all.subarray(1 + y.length));
  return { multipliers, byTime: all[0] };
}
