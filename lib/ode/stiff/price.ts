/** The work of a stiff step beside one that is not. It is counted and not timed, so that no clock changes a result. */
import type { Work } from "../../implicit/pencil.ts";

/** The evaluations in a step that is not stiff, and the corrections in one that is. */
const EVALUATIONS = 12, CORRECTIONS = 2.5;
/**
 * The fixed costs of a call of f, and of one node in a correction, in multiplications. Measured on Van der Pol's
 * equation.
 */
const CALL = 350, NODE = 2500;
/** The steps that one set of factors serves. */
const RADAU_REUSE = 2, BDF_REUSE = 20;

/** What to expect of a sparse Jacobian that has not been seen. */
export function usualWork(size: number): Work {
  const product = size * Math.min(size, 8);
  return { product, factor: 10 * product, solve: product };
}

/** For a stiff method of so many `nodes`, which is 1 for BDF. `compiled` steps have no calls. */
export function stiffPrice(size: number, { product, factor, solve }: Work, nodes: number, compiled: boolean): number {
  const evaluation = 4 * product + 10 * size;
  const stiff = nodes *
    (CORRECTIONS * (NODE + evaluation + 3 * solve) + factor / (nodes > 1 ? RADAU_REUSE : BDF_REUSE));
  return Math.max(1, stiff / (EVALUATIONS * (evaluation + (compiled ? 0 : CALL))));
}
