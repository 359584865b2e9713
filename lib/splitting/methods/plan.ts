/** A table laid over the parts of one problem: the flows of a step, in order. */
import type { Complex } from "../../array/types.ts";
import type { Stats } from "../../core/stats.ts";
import type { BoundPart, SplitLayout } from "./contracts.ts";
import { readScheme, schemeNames, type Table } from "./table.ts";

/** One flow of a step. Lengths and times are fractions of the step. */
export interface Substep {
  /** The index of the part. */
  readonly part: number;
  readonly re: number;
  readonly im: number;
  /** The weight of the double commutator, over h³. */
  readonly commutator: number;
  /** The time that the part sees when its flow starts. */
  readonly at: number;
  readonly atImag: number;
  /** Whether time advances along this flow. */
  readonly carriesTime: boolean;
  /** What it adds to the count of flows: 1, or 0 if it only advances time. */
  readonly cost: number;
}

type Move = Pick<Substep, "part" | "re" | "im" | "commutator">;

/** Weights that should cancel leave less than this. */
const NEGLIGIBLE = 1e-10;

/**
 * Spreads a table for two parts over more. Such a table is a composition of the Lie scheme and its adjoint with weights
 * αₖ = wₖ − αₖ₋₁, and that composition has the same order for any number of parts (McLachlan 1995).
 */
function spread(weights: readonly Complex[], count: number): Move[] {
  const flows: Move[] = [];
  let re = 0, im = 0;
  weights.forEach((weight, k) => {
    const forward = k % 2 === 0;
    flows.push({ part: forward ? 0 : count - 1, ...weight, commutator: 0 });
    re = weight.re - re;
    im = weight.im - im;
    if (Math.hypot(re, im) < NEGLIGIBLE) return;
    for (let i = 1; i < count - 1; i++) flows.push({ part: forward ? i : count - 1 - i, re, im, commutator: 0 });
  });
  return flows;
}

/** Adds the times to a list of flows. */
function timed(flows: readonly Move[], { parts, clock }: SplitLayout): Substep[] {
  const clocks = parts.map(() => ({ re: 0, im: 0 }));
  return flows.map(({ part, re, im, commutator }) => {
    const time = clocks[clock ?? part], carriesTime = part === (clock ?? part);
    const substep = {
      part,
      re,
      im,
      commutator,
      at: time.re,
      atImag: time.im,
      carriesTime,
      cost: parts[part].idle ? 0 : 1,
    };
    if (carriesTime) {
      time.re += re;
      time.im += im;
    }
    return substep;
  });
}

/** The plan of a table, or the reason why it does not fit. `swap` reverses the order of the parts. */
export function tryPlan(table: Table, layout: SplitLayout, swap = false): Substep[] | string {
  const count = layout.parts.length, written = table.stages[0].length;
  if (written !== count && (written > 2 || table.commutator.some(Boolean))) {
    return `is a scheme for ${written} parts, but the problem has ${count}`;
  }
  const reversed = swap !== (table.potentialOutside && layout.kineticFirst === true);
  const flows = written < count
    ? spread(table.stages.flat(), count)
    : table.stages.flatMap((stage, j) =>
      stage.map((weight, part) => ({ part, ...weight, commutator: part === 1 ? table.commutator[j] ?? 0 : 0 }))
    );
  const plan = timed(
    flows.filter(({ re, im, commutator }) => re !== 0 || im !== 0 || commutator !== 0)
      .map((flow) => reversed ? { ...flow, part: count - 1 - flow.part } : flow),
    layout,
  );
  return findMisfit(plan, layout) ?? plan;
}

function findMisfit(plan: readonly Substep[], { parts }: SplitLayout): string | undefined {
  const complex = isComplexPlan(plan);
  for (const { part, re } of plan) {
    const { name, diffusive, realSubsteps, complexNeeds } = parts[part];
    if (diffusive && re < 0) return `has negative substeps, but ${name} is diffusive and cannot run backwards`;
    if (realSubsteps && complex) {
      return `has complex substeps, but ${name} takes only real ones${complexNeeds ? ` without ${complexNeeds}` : ""}`;
    }
  }
}

/** The names of the built-in schemes that fit, for messages. "Mod" is among them only for a problem on a grid. */
function fittingSchemes(layout: SplitLayout): string {
  return schemeNames()
    .filter((name) => name !== "Mod" || (layout.kineticFirst && !layout.compensated))
    .filter((name) => typeof tryPlan(readScheme("solve", name), layout) !== "string")
    .map((name) => `"${name}"`).join(", ");
}

/** The plan of a table. If it does not fit, the error names the schemes that do. */
export function planOf(table: Table, layout: SplitLayout, swap = false): Substep[] {
  const plan = tryPlan(table, layout, swap);
  if (typeof plan !== "string") return plan;
  throw new RangeError(`Cannot solve: ${table.name} ${plan}. Schemes that fit: ${fittingSchemes(layout)}`);
}

/** The plan of the adjoint scheme S(−h)⁻¹: the same flows from last to first. */
export function adjointPlan(plan: readonly Substep[], layout: SplitLayout): Substep[] {
  return timed(plan.toReversed(), layout);
}

/** The number of substeps that two plans share at their start. */
export function sharedSubsteps(one: readonly Substep[], other: readonly Substep[]): number {
  const differs = one.findIndex(({ part, re, im, commutator }, k) =>
    part !== other[k]?.part ||
    Math.hypot(re - other[k].re, im - other[k].im, commutator - other[k].commutator) > 4 * Number.EPSILON
  );
  return differs < 0 ? one.length : differs;
}

/** Whether any substep is complex. */
export function isComplexPlan(plan: readonly Substep[]): boolean {
  return plan.some(({ im }) => im !== 0);
}

/** Applies one substep of the step from t to t + h to `y`, in place. */
export function runSubstep(substep: Substep, part: BoundPart, y: Float64Array, t: number, h: number): void {
  const { re, im, commutator, at, atImag } = substep;
  if (commutator === 0) part.flow(y, t + at * h, re * h, im * h, atImag * h);
  else part.modifiedFlow!(y, t + at * h, re * h, commutator * h * h * h);
}

/** Applies the substeps of the step from t to t + h to `y`, in place. */
export function runPlan(
  plan: readonly Substep[],
  parts: readonly BoundPart[],
  y: Float64Array,
  t: number,
  h: number,
  stats: Stats,
): void {
  for (let k = 0; k < plan.length; k++) {
    runSubstep(plan[k], parts[plan[k].part], y, t, h);
    stats.exponentials += plan[k].cost;
  }
}

/** Refuses a plan that needs a double commutator which the part cannot give. */
export function checkModifiedFlows(
  name: string,
  plan: readonly Substep[],
  parts: readonly BoundPart[],
  layout: SplitLayout,
): void {
  const lacking = plan.find(({ part, commutator }) => commutator !== 0 && !parts[part].modifiedFlow);
  if (!lacking) return;
  throw new TypeError(
    `Cannot solve: ${name} needs the double commutator, but ${layout.parts[lacking.part].name} has no modifiedFlow. ` +
      `Schemes that fit: ${fittingSchemes({ ...layout, kineticFirst: false })}`,
  );
}
