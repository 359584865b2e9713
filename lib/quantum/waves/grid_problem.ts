/** What `schrodinger` on a grid and `grossPitaevskii` share: their parts, and their default method. */
import type { ComplexArray } from "../../array/types.ts";
import type { Context } from "../../core/context.ts";
import type { MethodRequest } from "../../core/context.ts";
import type { Method, Problem } from "../../core/contracts.ts";
import type { SplitLayout, SplitProblem } from "../../splitting/methods/contracts.ts";
import { splitting } from "../../splitting/methods/splitting.ts";
import { splittingTable } from "../../splitting/methods/table.ts";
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

/**
 * The Nyström-type schemes exploit that the potential commutes with its double commutator. In imaginary time "Mod" is
 * the one scheme of order 4 that fits; its own estimate is that of a Strang step, far too large, so steps are doubled.
 */
function defaultMethod(imaginaryTime: boolean, driven: boolean, { adaptive, rtol }: MethodRequest): Method<never> {
  if (imaginaryTime) return splitting({ scheme: { ...splittingTable("Mod"), partner: undefined } });
  // The cheap pair's estimate is nearly blind to the time dependence of the potential, and step doubling is not.
  return splitting({ scheme: !adaptive ? "RKN6" : rtol < 1e-5 ? "RKN11" : driven ? "RKN6" : "Emb 4/3 M/AK" });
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
  const choose = (request: MethodRequest) => defaultMethod(imaginaryTime, !model.potential.constant, request);
  return { model, imaginaryTime, layout, split, defaultMethod: choose };
}
