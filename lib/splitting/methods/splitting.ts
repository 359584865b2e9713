import { checkArguments } from "../../array/arguments.ts";
import { checkChoice, checkFlag, checkOptions } from "../../array/checks.ts";
import type { Complex } from "../../array/types.ts";
import { isLinearProblem, type LinearProblem } from "../../lie/algebra/contracts.ts";
import type { Context } from "../../core/context.ts";
import type { Method, Scheme } from "../../core/contracts.ts";
import { compensated } from "../../core/compensation.ts";
import type { SecondOrderProblem } from "../../ode/methods/contracts.ts";
import { defineMethod } from "../../core/methods.ts";
import { isSplitProblem, type SplitLayout, type SplitProblem } from "./contracts.ts";
import { driftAndKick, isSecondOrder } from "./drift_kick.ts";
import {
  adjointPlan,
  checkModifiedFlows,
  isComplexPlan,
  planOf,
  sharedSubsteps,
  type Substep,
  tryPlan,
} from "./plan.ts";
import { defectEstimator, pairEstimator, realPartOf, splittingSteps } from "./steps.ts";
import { readScheme, type SplittingScheme, type Table } from "./table.ts";
import { freezeTime } from "./time_freezing.ts";

/**
 * The options of {@link splitting}.
 *
 * The estimates assume exact flows and the declared order, and understate the error where the true order is lower. An
 * embedded pair estimates the error of its lower member. That of "Emb 4/3 M/AK" is nearly blind to the time dependence
 * of a part. That of "Emb 5/4 AK (ii)" is optimistic: on a driven pendulum the final error was 400 tolerances, against
 * at most 30 for the other pairs. The defect (Quell 2018) and the symmetrized defect (Auzinger and Koch 2018) need real
 * weights. With `correct`, "Symm-Milne-32" has order 4.
 */
export interface SplittingOptions {
  /** A name or a table. Default "Strang". */
  readonly scheme?: SplittingScheme;
  /** Reverses the order of the parts, so that A and B change roles. Default false. */
  readonly swap?: boolean;
  /** Which member of an embedded pair advances the solution. Default: the higher order. */
  readonly order?: number;
  /**
   * The estimate of the local error. `"pair"` compares with the table's partner, or with the adjoint scheme if the
   * order is odd. `"defect"` and `"symmetrized"` need the vector field of every part. The default is the pair where
   * there is one and every part has a flow, and `"doubling"` otherwise.
   */
  readonly estimator?: "pair" | "defect" | "symmetrized" | "doubling";
  /**
   * Subtracts the estimate from each step. This gains one order, or two with the symmetrized defect of a self-adjoint
   * scheme, and gives up exact unitarity. Default false.
   */
  readonly correct?: boolean;
}

/** Two schemes S and Ŝ, such that κ(S − Ŝ) estimates an error of this order. Without a table, Ŝ is the adjoint. */
interface Pair {
  readonly partner?: Table;
  readonly kappa: Complex;
  readonly order: number;
}

/** What the options come to. */
interface Choice {
  readonly table: Table;
  readonly pair?: Pair;
  readonly swap: boolean;
  readonly estimator?: SplittingOptions["estimator"];
  readonly correct: boolean;
}

const ACTION = "build splitting";

function pairOf(table: Table, member: Table): Pair | undefined {
  const { partner, kappa, order } = table;
  // A self-adjoint table that understates its order would be compared with itself.
  if (!partner) return order % 2 === 1 && !isSelfAdjoint(table) ? { kappa: { re: 1 / 2, im: 0 }, order } : undefined;
  if (kappa) return { partner, kappa, order };
  const lower = member === partner;
  return { partner: lower ? table : partner, kappa: { re: lower ? 1 : -1, im: 0 }, order: partner.order };
}

/** The plan of a table on as many parts as it is written for. */
function barePlan(table: Table): Substep[] {
  return planOf(table, { parts: table.stages[0].map(() => ({ name: "a part" })) });
}

function choose(options: SplittingOptions): Choice {
  checkOptions(ACTION, options, ["scheme", "swap", "order", "estimator", "correct"]);
  const whole = readScheme(ACTION, options.scheme ?? "Strang");
  const orders = [...new Set([whole.order, whole.partner?.order ?? whole.order])];
  const table = checkChoice(ACTION, "order", options.order ?? whole.order, orders) === whole.order
    ? whole
    : whole.partner!;
  const swap = checkFlag(ACTION, "swap", options.swap ?? false);
  const correct = checkFlag(ACTION, "correct", options.correct ?? false);
  const { estimator } = options, pair = pairOf(whole, table);
  if (estimator !== undefined) {
    checkChoice(ACTION, "estimator", estimator, ["pair", "defect", "symmetrized", "doubling"]);
  }
  if (estimator === "doubling") {
    if (!correct) return { table, swap, correct };
    throw new RangeError(`Cannot ${ACTION}: step doubling cannot correct. Leave out \`correct\` or \`estimator\``);
  }
  if (estimator === "defect" || estimator === "symmetrized") {
    if (barePlan(table).some(({ im, commutator }) => im !== 0 || commutator !== 0)) {
      throw new RangeError(`Cannot ${ACTION}: the defect needs real weights and no commutator, unlike ${table.name}`);
    }
    return { table, swap, estimator, correct };
  }
  if (!pair && (estimator || correct)) {
    throw new RangeError(`Cannot ${ACTION}: ${table.name} has no partner. Use estimator: "defect" or "symmetrized"`);
  }
  if (correct && pair!.order < table.order) {
    throw new RangeError(
      `Cannot ${ACTION}: the pair ${table.name} estimates the error of its other member, so it cannot correct this ` +
        'one. Leave out `correct`, or use estimator: "defect"',
    );
  }
  return { table, pair, swap, estimator, correct };
}

function isSelfAdjoint(table: Table): boolean {
  const plan = barePlan(table);
  return sharedSubsteps(plan, plan.toReversed()) === plan.length;
}

function orderOf({ table, pair, estimator, correct }: Choice): number {
  if (!correct) return table.order;
  const partner = pair?.partner;
  if (partner && partner.order > table.order) return partner.order;
  // A symmetric estimate of a self-adjoint scheme has no term of the next order either.
  const symmetric = estimator === "symmetrized" || (partner !== undefined && isSelfAdjoint(partner));
  return table.order + (symmetric && isSelfAdjoint(table) ? 2 : 1);
}

/** The partner's plan if it is needed. A pair that does not suit gives way to step doubling, unless it was asked for. */
function partnerPlan(choice: Choice, plan: Substep[], layout: SplitLayout, adaptive: boolean): Substep[] | undefined {
  const { pair, swap, estimator, correct } = choice;
  if (!pair || !(adaptive || correct)) return undefined;
  const askedFor = estimator === "pair" || correct;
  if (!askedFor && layout.parts.some(({ approximate }) => approximate)) return undefined;
  if (!pair.partner) return adjointPlan(plan, layout);
  if (askedFor) return planOf({ ...pair.partner, name: `the partner of ${pair.partner.name}` }, layout, swap);
  const partner = tryPlan(pair.partner, layout, swap);
  return typeof partner === "string" ? undefined : partner;
}

function prepare(choice: Choice, problem: SplitProblem, context: Context): Scheme {
  const { table, pair, swap, estimator, correct } = choice;
  const { layout, start } = problem, { adaptive } = context.settings;
  const plan = planOf(table, layout, swap), partner = partnerPlan(choice, plan, layout, adaptive);
  const flows = [...plan, ...partner ?? []];
  const widened = !start.complex && isComplexPlan(flows);
  const parts = problem.split(context, start.complex || widened);
  checkModifiedFlows(table.name, flows, parts, layout);
  const staged = adaptive ? undefined : problem.staged?.(context);
  const splitter = {
    plan,
    parts,
    staged,
    layout,
    length: start.data.length * (widened || layout.compensated ? 2 : 1),
    context,
  };
  let estimate;
  if (pair && partner) {
    estimate = { estimator: pairEstimator(splitter, partner, pair.kappa), errorPower: pair.order + 1, correct };
  } else if (!pair && estimator && (adaptive || correct)) {
    const theta = estimator === "symmetrized" ? 1 / 2 : 0;
    estimate = { estimator: defectEstimator(splitter, table.order, theta), errorPower: table.order + 1, correct };
  }
  const scheme = splittingSteps(splitter, estimate);
  if (layout.compensated) {
    const restart = () => parts.forEach((part) => part.forget?.());
    return compensated({ ...scheme, restart }, start.data.length, context.workspace);
  }
  return widened ? realPartOf(scheme, start.data.length, context) : scheme;
}

/** The problem with its parts. */
function inParts(problem: SplitProblem | LinearProblem | SecondOrderProblem): SplitProblem {
  return isSplitProblem(problem) ? problem : isSecondOrder(problem) ? driftAndKick(problem) : freezeTime(problem);
}

/**
 * A splitting method: each step is a sequence of flows of the problem's parts. It keeps whatever all those flows keep,
 * such as a norm or a symplectic form.
 *
 * The parts are A, B, … in the problem's order; on a grid A is the kinetic part and B the potential. "Lie" starts with
 * A. "Strang" and "Yoshida" put A outside, except on a grid, where the potential is outside. On any other linear
 * problem A advances time, and B is the exponential of the generator frozen at that time. On a `secondOrderOde` or
 * a separable `hamiltonianOde` A is the drift and B the kick, and "Strang" is the velocity Verlet method.
 *
 * | Scheme | Order | Flows | Substeps | Estimate | Source |
 * |---|---|---|---|---|---|
 * | Lie | 1 | 2 | positive | adjoint | |
 * | Strang | 2 | 3 | positive | doubling | |
 * | Symm-Milne-32 | 2 | 5 | positive | Milne, or doubling if A is diffusive | Quell 2018 |
 * | Yoshida | 4 | 7 | real | doubling | Yoshida 1990 |
 * | RKN6 | 4 | 13 | real | doubling | Blanes and Moan 2002 |
 * | RKN11 | 6 if B is a kick or a potential, else 4 | 23 | real | doubling | Blanes and Moan 2002 |
 * | BM 11-6 PRK | 6 | 21 | real | doubling | Blanes and Moan 2002 |
 * | SS 10-6 | 6 | 19 | real | doubling | Schlier and Seiter 1998 |
 * | SS 10-6 | 6 | 19 | real | doubling | Schlier and Seiter 1998 |
 * | KL6, KL8 | 6, 8 | 19, 35 | real | doubling | Kahan and Li 1997 |
 * | Mod | 4 | 5 | positive, with a double commutator | a Strang step | Thalhammer and Thalhammer-Thurner |
 * | Emb 4/3 AK p, Emb 4/3 AK s, Emb 4/3 M/AK | 4 | 10, 9, 11 | real | embedded | Auzinger and Koch |
 * | Emb 5/4 AK (ii) | 5 | 14 | real | embedded | Auzinger and Koch |
 * | PP 3/4 A, PP 5/6 A | 3, 5 | 6, 16 | real | adjoint | Auzinger and Koch |
 * | Milne 2/2 c (i) | 2 | 4 | complex | Milne | Auzinger and Koch |
 * | PP 3/4 A c, PP 3/4 A 3 c (for three parts) | 3 | 6, 18 | complex | adjoint | Auzinger and Koch |
 * | Emb 4/3 c | 4 | 9 | complex | embedded | our own |
 * | Emb 4/3 c | 4 | 9 | complex | embedded | our own, from the order conditions |
 *
 * RKN6, RKN11 and Mod start with B. A scheme for two parts, other than Mod, serves any number with the same order.
 * Complex substeps have positive real parts, so they suit diffusion, and on a real problem each step keeps the real
 * part. They do not run on grid Hamiltonians, on frozen time, or on matrices that depend on time.
 *
 * Yoshida, SS 10-6, PP 5/6 A, Emb 4/3 AK p and the partners of Emb 4/3 AK s and Symm-Milne-32 look at times outside the
 * step. So may any scheme with `swap` or without a `clock`. Across a jump, `stops` then does not keep the order.
 *
 * @example
 * ```ts
 * import { solve, splitOde, splitting } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const drift = [[0, 1], [0, 0]], kick = [[0, 0], [-1, 0]];
 * const oscillator = splitOde({ parts: [drift, kick], y0: [1, 0], span: [0, 1] });
 * const { final } = solve(oscillator, { method: splitting({ scheme: "RKN6" }), steps: 10 });
 * assert(Math.abs(final.get(0) - Math.cos(1)) < 1e-8);
 * ```
 */
export function splitting(options: SplittingOptions = {}): Method<SplitProblem | LinearProblem | SecondOrderProblem> {
  checkArguments("splitting", arguments, 1);
  const choice = choose(options), { table, correct } = choice;
  return defineMethod("splitting", [options], {
    name: correct ? `${table.name}, corrected` : table.name,
    order: orderOf(choice),
    needs: "an equation that is linear or comes in parts, as that of H = T(p) + V(q) does",
    accepts: (problem) => isSplitProblem(problem) || isLinearProblem(problem) || isSecondOrder(problem),
    prepare(problem, context) {
      const scheme = prepare(choice, inParts(problem), context);
      return Object.assign(scheme, { missesJumps: true });
    },
  });
}
