/** Catches a function whose matrix-free operators share a variable, so that an earlier one changes with a later call. */
import type { Context } from "../core/context.ts";
import { addScaled, fillIrregular, norm } from "../linalg/flat/vector.ts";
import type { BoundOperator } from "../linalg/operator/bound_operator.ts";
import type { Operator } from "../linalg/operator/operator.ts";

/** Two products of one operator may differ by this share, as when threads sum in another order. */
const ROUNDING = 1e-12;
/** Every operator is checked at first. Later it is one in this many, which has no factor in common with a step's samples. */
const ALL_AT_FIRST = 32, STRIDE = 13;

/**
 * Returns a function to call with each operator that `name(t)` gives. It keeps a product of one, and repeats it after the
 * next call. Operators with known entries hold copies, and are left alone.
 */
export function watchSharing(
  context: Context,
  name: string,
  complex: boolean,
): (operator: Operator | undefined, t: number) => void {
  const scratch = context.workspace.child(), host = { workspace: scratch, stats: context.stats, diagnosing: false };
  let vectors: Float64Array[] | undefined, held: { bound: BoundOperator; t: number } | undefined, calls = 0;
  return (operator, t) => {
    if (held) {
      const [x, before, after] = vectors!, { bound, t: earlier } = held;
      held = undefined;
      bound.apply(after, x);
      addScaled(after, -1, 0, before);
      if (norm(after) > ROUNDING * norm(before)) throw sharedOperator(name, earlier, t);
    }
    if (!operator || operator.work !== undefined || (++calls > ALL_AT_FIRST && calls % STRIDE !== 0)) return;
    vectors ??= context.workspace.several(3, (complex ? 2 : 1) * operator.size).map((x) => fillIrregular(x));
    scratch.release();
    held = { bound: operator.bind(host, complex), t };
    held.bound.apply(vectors[1], vectors[0]);
  };
}

function sharedOperator(name: string, earlier: number, later: number): TypeError {
  return new TypeError(
    `Cannot solve: the operator that ${name}(${earlier}) gave was changed by the call ${name}(${later}), but a step ` +
      `needs both. Build each from values of its own, as in ${name}: (t) => matrixFree({ size, apply: (x, out) => … t … })`,
  );
}
