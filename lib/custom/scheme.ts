/** Puts a user's scheme to work for the driver, and catches the slips that would otherwise give wrong numbers. */
import { checkFunction, describeValue } from "../array/checks.ts";
import type { Interpolant, Problem, Scheme } from "../core/contracts.ts";
import type { CustomScheme } from "./contracts.ts";
import type { Loan } from "./equations.ts";

/** It marks the entries that a step has not written. It is so small that a step may add to it as to zero. */
const UNWRITTEN = -1.234567e-307;

const HOOKS = ["accept", "restart", "interpolant"] as const;

function checkScheme(name: string, scheme: CustomScheme): void {
  if (typeof scheme?.step !== "function") {
    throw new TypeError(`Cannot solve: prepare of ${name} gave ${describeValue(scheme)}, but must return { step }`);
  }
  for (const hook of HOOKS) if (scheme[hook] !== undefined) checkFunction("solve", `${hook} of ${name}`, scheme[hook]);
}

function checkWritten(name: string, label: string, array: Float64Array): void {
  const k = array.indexOf(UNWRITTEN);
  if (k < 0) return;
  throw new TypeError(
    `Cannot solve: ${name} has not written ${label}[${k}]. It must fill ${label}, and return nothing`,
  );
}

function interpolantOf(scheme: CustomScheme, name: string, ...step: [number, number, Float64Array, Float64Array]) {
  const [from, h] = step, y = step[2].slice(), next = step[3].slice();
  const read = scheme.interpolant ? scheme.interpolant(from, h, y, next) : (t: number, out: Float64Array) => {
    for (let i = 0; i < out.length; i++) out[i] = y[i] + (t - from) / h * (next[i] - y[i]);
  };
  checkFunction("solve", `the interpolant of ${name}`, read);
  return ((out, t) => {
    read(t, out.fill(UNWRITTEN));
    checkWritten(`the interpolant of ${name}`, "out", out);
  }) satisfies Interpolant;
}

/** The driver's view of a user's scheme. One that is `multistep` cannot take a step again to read inside it. */
export function guarded(
  scheme: CustomScheme,
  { start, span }: Problem,
  loan: Loan,
  { errorOrder, multistep }: { errorOrder?: number; multistep?: boolean },
): Scheme {
  const { name } = loan, state = loan.context.workspace.floats(start.data.length);
  checkScheme(name, scheme);
  // The second solution of `globalError` is restarted in every step, which would cost a multistep method its order.
  const follows = multistep && loan.context.settings.follows;
  let isFresh = true;
  function nextStop(): number {
    if (follows) isFresh = true;
    return span[1] < span[0] ? -Infinity : Infinity;
  }
  return {
    errorPower: errorOrder === undefined ? undefined : errorOrder + 1,
    // Nothing is known of where its estimate samples the step.
    missesJumps: true,
    settle: loan.settle,
    step(t, h, y, out, error) {
      if (h === 0) return error?.fill(0), out.set(y);
      if (isFresh) scheme.restart?.(t, y.slice());
      isFresh = false;
      loan.h = h;
      state.set(y);
      scheme.step(t, h, state, out.fill(UNWRITTEN), error && error.fill(UNWRITTEN));
      if (out.some(Number.isNaN)) return;
      checkWritten(name, "out", out);
      if (error) checkWritten(name, "error", error);
    },
    accept: () => scheme.accept?.(),
    restart: () => void (isFresh ||= !follows),
    reset: () => void (isFresh = true),
    interpolant: scheme.interpolant || multistep
      ? (t, h, y, next) => interpolantOf(scheme, name, t, h, y, next)
      : undefined,
    // That second solution asks at each stop. An ensemble gives a scheme that has this one path alone.
    nextStop: scheme.accept && nextStop,
  };
}
