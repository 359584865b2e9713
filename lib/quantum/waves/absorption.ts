/** The term −iW(x, t) of a Hamiltonian on a grid, which takes away what reaches the walls. */
import type { Context } from "../../core/context.ts";
import { addPointwise, dampAmplitudes } from "../../linalg/flat/pointwise.ts";
import { addScaled } from "../../linalg/flat/vector.ts";
import type { Host } from "../../linalg/operator/bound_operator.ts";
import { pointEnclosure } from "../../linalg/operator/enclosure.ts";
import type { OperatorSamples } from "../../linalg/operator/operator.ts";
import { listing } from "../../model/problem.ts";
import type { BoundPart } from "../../splitting/methods/contracts.ts";
import { defaultOnGrid } from "../../splitting/defaults.ts";
import type { GridModel } from "./grid_model.ts";
import { gridMembers, type GridProblem } from "./grid_problem.ts";
import { GridPotential, type Potential } from "./potential.ts";
import { widenBy } from "./symmetrized.ts";

/** Checks W. One that is constant must not be negative, which is most often a mistaken sign. */
export function readAbsorption(action: string, { grid, frame }: GridModel, given: Potential): GridPotential {
  const W = new GridPotential(action, grid, given, 1, frame, "absorption"), values = new Float64Array(grid.size);
  if (W.constant) W.write(values, 0);
  const negative = values.find((value) => value < 0);
  if (negative === undefined) return W;
  throw new RangeError(`Cannot ${action}: absorption reaches ${negative}, but must be 0 or more, since it adds −iW`);
}

/** The samples of H − iW on complex vectors, from those of H. */
export function absorbingSamples(
  H: OperatorSamples,
  W: GridPotential,
  size: number,
  host: Host,
  count: number,
): OperatorSamples {
  const { workspace } = host;
  const values = workspace.several(W.constant ? 1 : count, size);
  const image = workspace.floats(2 * size);
  if (W.constant) W.write(values[0], 0);
  return {
    take(k, t) {
      H.take(k, t);
      if (!W.constant) W.write(values[k], t);
    },
    combination() {
      const hermitian = H.combination(false), sum = workspace.floats(size), enclosure = pointEnclosure();
      return {
        enclosure,
        set(weights) {
          hermitian.set(weights);
          sum.fill(0);
          weights.forEach((weight, k) => weight !== 0 && addScaled(sum, -weight, 0, values[k % values.length]));
          const range = pointEnclosure();
          widenBy(range, 1, sum);
          Object.assign(enclosure, hermitian.enclosure, { bottom: range.left, top: range.right });
        },
        apply(out, x) {
          hermitian.apply(out, x);
          addPointwise(image, 0, sum, x);
          addScaled(out, 0, 1, image);
        },
      };
    },
  };
}

/** The potential part with the decay ψ' = −Wψ, which commutes with it. */
function damped(part: BoundPart, W: GridPotential, size: number, context: Context): BoundPart {
  const values = context.workspace.floats(size), loss = context.workspace.floats(2 * size);
  let latest = NaN;
  function at(t: number): Float64Array {
    const time = W.constant ? 0 : context.inside(t);
    if (time !== latest) W.write(values, time), latest = time;
    return values;
  }
  return {
    linear: true,
    flow(y, t, dt) {
      part.flow(y, t, dt, 0, 0);
      dampAmplitudes(y, at(t), -dt);
    },
    field(out, t, y) {
      part.field!(out, t, y);
      addPointwise(loss, 0, at(t), y);
      addScaled(out, -1, 0, loss);
    },
  };
}

/**
 * The members that let `splitting` solve the problem. It gets no `model`, since the methods that read one would
 * overlook W.
 */
export function absorbing(model: GridModel, W: GridPotential): Partial<GridProblem> {
  const { layout, split } = gridMembers(model, false), { coefficients, autonomous } = listing(model.potential, W);
  return {
    coefficients,
    layout: { ...layout, parts: [layout.parts[0], { ...layout.parts[1], autonomous }] },
    split(context, complex) {
      const [kinetic, potential] = split(context, complex);
      return [kinetic, damped(potential, W, model.grid.size, context)];
    },
    defaultMethod: (request) => defaultOnGrid(false, !autonomous, request),
  };
}
