/** The flow of a part that is known only by its vector field. */
import { addScaled } from "../linalg/flat/vector.ts";
import type { BoundPart } from "./methods/contracts.ts";
import type { Context } from "../core/context.ts";

/** Writes a vector field at the time t + i·tImag. */
export type ComplexTimeField = (out: Float64Array, t: number, y: Float64Array, tImag: number) => void;

const NODES = [0, 1 / 2, 1 / 2, 1], WEIGHTS = [1 / 6, 1 / 3, 1 / 3, 1 / 6];

/** Takes `steps` classical Runge-Kutta steps along the substep, which may be complex. `frozen` holds the time fixed. */
export function fieldFlow(
  field: ComplexTimeField,
  steps: number,
  frozen: boolean,
  length: number,
  { workspace, stats }: Context,
): BoundPart["flow"] {
  const [start, stage, slope] = workspace.several(3, length), pace = frozen ? 0 : 1;
  return (y, t, dt, dtImag, tImag) => {
    const re = dt / steps, im = dtImag / steps;
    for (let n = 0; n < steps; n++) {
      start.set(y);
      for (let k = 0; k < 4; k++) {
        const elapsed = pace * (n + NODES[k]);
        stats.evaluations++;
        field(slope, t + elapsed * re, k === 0 ? start : stage, tImag + elapsed * im);
        addScaled(y, WEIGHTS[k] * re, WEIGHTS[k] * im, slope);
        if (k === 3) break;
        stage.set(start);
        addScaled(stage, NODES[k + 1] * re, NODES[k + 1] * im, slope);
      }
    }
  };
}
