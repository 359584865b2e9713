import { checkArguments } from "../../array/arguments.ts";
import { checkNumber } from "../../array/checks.ts";
import { toView } from "../../array/dense.ts";
import { toVector } from "../../array/input.ts";
import type { NumericArray, RealArray, RealInput } from "../../array/types.ts";
import { StepFailure } from "../../core/context.ts";
import type { SolutionEvent } from "../events/events.ts";
import type { History } from "./history.ts";
import type { Stats } from "../../core/stats.ts";
import { layoutOf } from "../../array/print.ts";
import { shortList, summaryText, withSummary } from "../../core/summary.ts";

/** What `solve` returns. `Saved` is the kind of `State`, unless `observe` changed it. */
export interface Solution<State extends NumericArray = NumericArray, Saved extends NumericArray = State> {
  /** The saved times: the start and the end of every step, or those of `saveAt`. That of an effect comes twice. */
  readonly t: RealArray;
  /** The saved states, or values of `observe`, with time as the first axis. */
  readonly y: Saved;
  /** The state where the solve ended, whatever was saved. */
  readonly final: State;
  /**
   * For each parameter that the option `derivatives` names, the derivative of `y` by it. It is shaped like `y`, with the
   * axes of an array parameter last.
   */
  readonly derivatives: { readonly [name: string]: Saved };
  /** The work done. */
  readonly stats: Stats;
  /** The events, in the order of the solve. */
  readonly events: readonly SolutionEvent<State>[];
  /** The jumps of a path of `quantumJumps`, in order, each with the `index` of its operator. Other problems list none. */
  readonly jumps: readonly { readonly t: number; readonly index: number }[];
  /** The name of the method. */
  readonly method: string;
  /** With the option `globalError`: an estimate of `final` minus the exact state. */
  readonly globalError?: State;
  /** Whether `at` reads between the saved times, which it does unless `saveAt` or `observe` was given. */
  readonly continuous: boolean;
  /** @internal Whether `t` has the end of every step, which it has unless `saveAt` was given. */
  readonly stepwise?: boolean;
  /**
   * The state at time `t`. Between saved times it takes a partial step of the method, so it has the accuracy of the
   * steps and keeps the same structure, and it calls the problem's functions again. At an effect it gives the state
   * after. A list of times gives an array with time as its first axis.
   */
  at(t: number | RealInput): Saved;
}

/** A solve that could not go on, such as one whose solution blows up. */
export class SolveError extends Error {
  /** The name of this class. */
  override readonly name = "SolveError";
  /** The time that was reached. */
  readonly t: number;
  /** The solution up to that time. An error thrown by one of your callbacks gets this property too. */
  declare readonly solution: Solution;

  /** Reports that the solve stopped at time `t`, and why. */
  constructor(reason: string, t: number) {
    super(`Cannot solve past t = ${t}: ${reason}`);
    this.t = t;
  }
}

/** What users get for something thrown at time `t`: a failed step becomes a `SolveError`, and the rest stays as it is. */
export function reported(thrown: unknown, t: number): unknown {
  return thrown instanceof StepFailure ? new SolveError(thrown.message, t) : thrown;
}

function summarize(kind: string, { t, y, final, derivatives, stats, events, jumps, method }: Solution): string {
  const range = t.size > 0 ? ` from ${t.get(0)} to ${t.get(t.size - 1)}` : "";
  const work = Object.entries(stats).filter(([name, count]) => count > 0 || name === "steps");
  return summaryText(`Solution of ${kind} by ${method}`, {
    t: `${t.size} saved${range}`,
    y: layoutOf(y),
    final: shortList(final),
    derivatives: Object.keys(derivatives).join(", ") || undefined,
    stats: work.map(([name, count]) => `${count} ${name}`).join(", "),
    events: events.length > 0 ? `${events.length}, the first at t = ${events[0].t}` : undefined,
    jumps: jumps.length > 0 ? `${jumps.length}, the first at t = ${jumps[0].t}` : undefined,
  });
}

/** Completes a solution, which prints as a short summary. */
export function makeSolution(
  kind: string,
  parts: Omit<Solution, "at" | "continuous">,
  history: Pick<History, "continuous" | "at" | "atEach">,
): Solution {
  const solution: Solution = {
    ...parts,
    continuous: history.continuous,
    at(t) {
      // It may serve as a coefficient, and is then given an `out`.
      if (typeof arguments[1] === "number") checkArguments("at", arguments, 1, "For several times, write at([s, t])");
      return typeof t === "object" && t !== null
        ? history.atEach(toVector(t, "t", { action: "read the solution" }))
        : toView(history.at(checkNumber("read the solution", "t", t)));
    },
  };
  return withSummary(solution, () => summarize(kind, solution));
}
