/** Commutator-free schemes whose stages are solved by a splitting (Bader, Blanes, Casas and Thalhammer 2019). */
import { checkArguments } from "../../array/arguments.ts";
import { checkChoice, checkOptions } from "../../array/checks.ts";
import { addScaled, scale } from "../../linalg/flat/vector.ts";
import { type CommutatorFreeTable, type StageTable, stageTable } from "../../lie/product/commutator_free_tables.ts";
import { total } from "../../numeric/total.ts";
import type { Context } from "../../core/context.ts";
import type { Method, Scheme } from "../../core/contracts.ts";
import { defineMethod } from "../../core/methods.ts";
import type { BoundPart } from "../../splitting/methods/contracts.ts";
import { planOf, runPlan } from "../../splitting/methods/plan.ts";
import { readScheme, type SplittingScheme, type Table } from "../../splitting/methods/table.ts";
import { AxisDifference } from "../../grid/differences.ts";
import { BoundGridModel } from "./grid_model.ts";
import { type GridProblem, isGridProblem } from "./grid_problem.ts";
import { potentialFlow } from "./real_time.ts";

/** The options of {@linkcode commutatorFreeSplitting}. */
export interface CommutatorFreeSplittingOptions {
  /** The outer scheme, by name or as a table with real weights. Default "BBK". */
  readonly scheme?: "BBK" | "CF2" | "CF4" | "CF4o" | "CF6" | "CF6r" | CommutatorFreeTable;
  /** The splitting of which each stage takes one step. Default "Strang", "RKN6" or "RKN11", to match the order. */
  readonly inner?: SplittingScheme;
}

/** An outer scheme. Stage j adds gradient[j]·h²·κ|∇(V at the last node − V at the first)|² to its potential. */
interface OuterTable extends StageTable {
  readonly gradient?: readonly number[];
}

const ACTION = "build commutatorFreeSplitting";
const NAMES = ["BBK", "CF2", "CF4", "CF4o", "CF6", "CF6r"] as const;

/** A row whose sum is below this has no kinetic part and no coupling. */
const ZERO_SUM = 1e-14;

/**
 * The scheme of Bader, Blanes and Kopylov, as (20) of the paper, with the factor ½ of its middle stages moved into the
 * weights. The paper prints the gradient term as +|∇…|²/25920 for κ = ½; with that sign the order is 4.
 */
function bbk(): OuterTable {
  const r = Math.sqrt(15), gradient = -2 / 25920;
  const outer = [(10 + r) / 180, -1 / 9, (10 - r) / 180], middle = [(15 + 8 * r) / 180, 1 / 3, (15 - 8 * r) / 180];
  return {
    name: "BBK",
    order: 6,
    c: [1 / 2 - r / 10, 1 / 2, 1 / 2 + r / 10],
    a: [outer, middle, middle.toReversed(), outer.toReversed()],
    gradient: [gradient, 0, 0, gradient],
  };
}

/** Prepares κ|∇(last − first)|² for samples at the times `from` and `to`, which is valid until the next call. */
function squaredGradient(terms: BoundGridModel) {
  const { grid, kappa } = terms.model, out = terms.host.workspace.floats(terms.length);
  const differences = grid.shape.map((_, axis) => new AxisDifference(grid, axis));
  return (first: Float64Array, last: Float64Array, from: number, to: number): Float64Array => {
    const change = terms.spare(0), slope = terms.spare(1);
    change.set(last);
    addScaled(change, -1, 0, first);
    out.fill(0);
    for (let axis = 0; axis < differences.length; axis++) {
      if (terms.exactSlope(slope, to, axis) && terms.exactSlope(change, from, axis)) addScaled(slope, -1, 0, change);
      else differences[axis].apply(slope, change);
      for (let j = 0; j < kappa.length; j++) {
        const factor = kappa[j][axis];
        for (let i = j * grid.size; i < (j + 1) * grid.size; i++) out[i] += factor * slope[i] * slope[i];
      }
    }
    return out;
  };
}

function prepare({ a, c, gradient }: OuterTable, inner: Table, problem: GridProblem, context: Context): Scheme {
  const terms = new BoundGridModel(problem.model, context), plan = planOf(inner, problem.layout);
  const [average, ...samples] = context.workspace.several(c.length + 1, terms.length), sums = a.map(total);
  const gradientOf = gradient && !problem.model.potential.constant ? squaredGradient(terms) : undefined;
  // Each stage is the autonomous equation iψ' = b·Kψ + average·ψ + b·coupling·|ψ|²ψ, where b is the sum of its row.
  let b = 0;
  const parts: BoundPart[] = [
    { flow: (y, _t, dt) => terms.kinetic.exponential(y, 0, -b * dt) },
    { flow: (y, _t, dt) => potentialFlow(terms, y, average, dt, b) },
  ];
  return {
    step(t, h, y, out) {
      for (let k = 0; k < c.length; k++) terms.samplePotential(samples[k], t + c[k] * h);
      const square = gradientOf?.(samples[0], samples[c.length - 1], t + c[0] * h, t + c[c.length - 1] * h);
      out.set(y);
      for (let j = 0; j < a.length; j++) {
        scale(average, a[j][0], 0, samples[0]);
        for (let k = 1; k < c.length; k++) addScaled(average, a[j][k], 0, samples[k]);
        if (square && gradient![j] !== 0) addScaled(average, gradient![j] * h * h, 0, square);
        b = sums[j];
        if (Math.abs(b) > ZERO_SUM) runPlan(plan, parts, out, t, h, context.stats);
        else {
          potentialFlow(terms, out, average, h, 0);
          context.stats.exponentials++;
        }
      }
    },
  };
}

/**
 * A commutator-free scheme over an inner splitting, for a trap that moves or rotates: each stage averages the potential
 * over the step, and one step of the splitting solves it. The potential is sampled only at the nodes of the outer
 * scheme, which lie inside the step. The order is the lower of the two, and the mass is kept.
 *
 * It serves `grossPitaevskii` in real time, and `schrodinger` with a `gridHamiltonian`.
 *
 * The outer schemes are CF2, CF4, CF4o, CF6r and BBK, which has order 6 (Bader, Blanes, Casas and Thalhammer 2019). BBK
 * needs ∇V. It is exact for a formula without rotation. Otherwise it comes from differences on the grid, and BBK keeps
 * its order only if the grid resolves V.
 *
 * @example
 * ```ts
 * import { commutatorFreeSplitting, fourierGrid, grossPitaevskii, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * // In a trap that is dragged at unit speed, the centre of any condensate follows t − sin t.
 * const grid = fourierGrid({ shape: [128], box: [[-12, 12]] });
 * const problem = grossPitaevskii({
 *   grid,
 *   kinetic: 0.5,
 *   potential: ([x], t) => (x - t) ** 2 / 2,
 *   coupling: 2,
 *   y0: ([x]) => Math.exp(-x * x / 2) / Math.PI ** 0.25,
 *   span: [0, 2],
 * });
 * const { final } = solve(problem, { method: commutatorFreeSplitting({ scheme: "BBK" }), steps: 20 });
 * assert(Math.abs(grid.integral(grid.density(final), ([x]) => x) - (2 - Math.sin(2))) < 1e-9);
 * ```
 */
export function commutatorFreeSplitting(options: CommutatorFreeSplittingOptions = {}): Method<GridProblem> {
  checkArguments("commutatorFreeSplitting", arguments, 1);
  checkOptions(ACTION, options, ["scheme", "inner"]);
  const { scheme = "BBK" } = options;
  if (typeof scheme !== "object") checkChoice(ACTION, "scheme", scheme, NAMES);
  const outer: OuterTable = scheme === "BBK" ? bbk() : stageTable(ACTION, scheme);
  const inner = readScheme(ACTION, options.inner ?? (outer.order > 4 ? "RKN11" : outer.order > 2 ? "RKN6" : "Strang"));
  if (outer.imaginary) {
    throw new RangeError(`Cannot ${ACTION}: ${outer.name} has complex weights. Use one of ${NAMES.join(", ")}`);
  }
  if (inner.commutator.some(Boolean)) {
    throw new RangeError(`Cannot ${ACTION}: inner is ${inner.name}, which needs a double commutator. Use "RKN6"`);
  }
  return defineMethod("commutatorFreeSplitting", [options], {
    name: `${outer.name} + ${inner.name}`,
    order: Math.min(outer.order, inner.order),
    accepts: (problem) => isGridProblem(problem) && !problem.imaginaryTime,
    prepare: (problem, context) => Object.assign(prepare(outer, inner, problem, context), { missesJumps: true }),
  });
}
