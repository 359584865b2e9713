/** The members with which a Gross-Pitaevskii problem measures the states that users hand it. */
import { checkInteger, checkNumber, checkOptions } from "../../array/checks.ts";
import { type Dense, toView } from "../../array/dense.ts";
import type { ArrayInput, ComplexArray } from "../../array/types.ts";
import { total } from "../../numeric/total.ts";
import { withFields } from "../../grid/fourier_grid.ts";
import type { GridModel } from "./grid_model.ts";
import { turnFields } from "../../grid/grid_transfer.ts";
import { readFields } from "../../grid/lattice.ts";
import { angularMomenta, chemicalPotentialOf, componentDot, energyOf, integrals } from "./observables.ts";

/** What a measurement refers to. */
export interface MeasureOptions {
  /** The time of the state. It is needed if the potential depends on time or the frame rotates. */
  readonly t?: number;
  /** The index of one component. Default: all together. */
  readonly component?: number;
}

/** `mass`, `energy`, `chemicalPotential`, `angularMomentum` and `toLab` of one equation. */
export function measurements(model: GridModel) {
  const { grid, components, frame, potential } = model;

  function read(action: string, state: ArrayInput): Dense {
    const fields = readFields(action, "the state", grid, state, true), count = fields.data.length / 2 / grid.size;
    if (count === components) return fields;
    throw new TypeError(`Cannot ${action}: the state has ${count} component(s), but the problem has ${components}`);
  }

  /** A public measurement, from one that gives a value for each component. */
  function measurement<T>(name: string, each: (state: Dense, t?: number) => T[], combine: (values: T[]) => number) {
    const action = `compute the ${name}`;
    return (state: ArrayInput, options: MeasureOptions = {}) => {
      checkOptions(action, options, ["t", "component"]);
      const { t, component } = options;
      if (t !== undefined) checkNumber(action, "t", t);
      if (component !== undefined) checkInteger(action, "component", component, 0, components - 1);
      const values = each(read(action, state), t);
      return combine(component === undefined ? values : [values[component]]);
    };
  }

  function integralsAt(state: Dense, t?: number) {
    if (t !== undefined || potential.constant) return integrals(model, state, t ?? 0, frame.rate);
    throw new TypeError("Cannot compute an energy: the potential depends on time. Give it, as in energy(state, { t })");
  }

  function momenta(state: Dense): number[] {
    if (grid.shape.length > 1) return angularMomenta(model, state);
    throw new TypeError("Cannot compute the angular momentum: it needs a grid of two or three axes, but this has one");
  }

  return {
    mass: measurement("mass", ({ data }) => model.kappa.map((_, j) => componentDot(grid, data, data, j)), total),
    energy: measurement("energy", integralsAt, energyOf),
    chemicalPotential: measurement("chemical potential", integralsAt, chemicalPotentialOf),
    angularMomentum: measurement("angular momentum", momenta, total),
    toLab(state: ArrayInput, t: number): ComplexArray {
      const action = "return to the lab", fields = read(action, state);
      const angle = frame.rate * (checkNumber(action, "t", t) - frame.since);
      if (angle !== 0) {
        withFields(fields, ({ workspace }, y) => {
          turnFields(workspace, grid, y, angle);
          fields.data.set(y);
        });
      }
      return toView(fields);
    },
  };
}
