/** What `schrodinger` on a grid and `grossPitaevskii` share: their parts, and their default method. */
import type { ComplexArray } from "../../array/types.ts";
import type { Context, MethodRequest } from "../../core/context.ts";
import type { Problem } from "../../core/contracts.ts";
import type { SplitLayout, SplitProblem } from "../../splitting/methods/contracts.ts";
import { defaultOnGrid } from "../../splitting/defaults.ts";
import { BoundGridModel, type GridModel } from "./grid_model.ts";
import { imaginaryTimeParts } from "./imaginary_time.ts";
import { realTimeParts } from "./real_time.ts";

/** A wave equation on a Fourier grid, split into its kinetic and its potential part. */
export interface GridProblem extends SplitProblem<ComplexArray> {
  /** @internal The equation. */
  readonly model: GridModel;
  /** @internal Whether it runs in imaginary time. */
  readonly imaginaryTime: boolean;
}

/** Whether a problem lives on a Fourier grid. */
export function isGridProblem(problem: Problem): problem is GridProblem {
  return (problem as Partial<GridProblem>).model?.grid !== undefined;
}

/** The members that make a problem a `GridProblem`. */
export function gridMembers(
  model: GridModel,
  imaginaryTime: boolean,
): Pick<GridProblem, "model" | "imaginaryTime" | "layout" | "split" | "defaultMethod"> {
  const layout: SplitLayout = {
    parts: [{
      name: imaginaryTime ? "the kinetic part in imaginary time" : "the kinetic part",
      diffusive: imaginaryTime,
      realSubsteps: true,
      autonomous: true,
      exact: true,
    }, {
      name: "the potential part",
      realSubsteps: true,
      autonomous: model.potential.constant,
      exact: !imaginaryTime || model.components === 1 || model.linear,
    }],
    clock: 0,
    kineticFirst: true,
  };
  const split = (context: Context) =>
    (imaginaryTime ? imaginaryTimeParts : realTimeParts)(new BoundGridModel(model, context));
  const choose = (request: MethodRequest) => defaultOnGrid(imaginaryTime, !model.potential.constant, request);
  return { model, imaginaryTime, layout, split, defaultMethod: choose };
}
