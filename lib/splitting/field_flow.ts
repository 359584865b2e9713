/** The flow of a part that is known only by its vector field. */
import { addScaled } from "../linalg/flat/vector.ts";
import type { Workspace } from "../wasm/workspace.ts";
import type { BoundPart } from "./methods/contracts.ts";

/** The value of a vector field at the time t + i·tImag, valid until the next call. */
export type ComplexTimeField = (t: number, tImag: number, y: Float64Array) => Float64Array;

const NODES = [0, 1 / 2, 1 / 2, 1], WEIGHTS = [1 / 6, 1 / 3, 1 / 3, 1 / 6];

/** Takes `steps` classical Runge-Kutta steps along the substep, which may be complex. `frozen` holds the time fixed. */
export function fieldFlow(
  field: ComplexTimeField,
  steps: number,
  frozen: boolean,
  length: number,
  workspace: Workspace,
): BoundPart["flow"] {
  const [start, stage] = workspace.several(2, length), pace = frozen ? 0 : 1;
  return (y, t, dt, dtImag, tImag) => {
    const re = dt / steps, im = dtImag / steps;
    for (let n = 0; n < steps; n++) {
      start.set(y);
      for (let k = 0; k < 4; k++) {
        const elapsed = pace * (n + NODES[k]);
        const slope = field(t + elapsed * re, tImag + elapsed * im, k === 0 ? start : stage);
        addScaled(y, WEIGHTS[k] * re, WEIGHTS[k] * im, slope);
        if (k === 3) break;
        stage.set(start);
        addScaled(stage, NODES[k + 1] * re, NODES[k + 1] * im, slope);
      }
    }
  };
}
