/** The default method for delay equations. */
import type { MethodRequest } from "../core/context.ts";
import type { Method } from "../core/contracts.ts";
import type { DelayProblem } from "./contracts.ts";
import { methodOfSteps } from "./method_of_steps.ts";

/** The method of steps, with about one stage for each digit that is asked for, and from 5 to 12 of them. */
export function defaultDelayMethod({ rtol }: MethodRequest): Method<DelayProblem> {
  return methodOfSteps({ stages: Math.max(5, Math.min(12, Math.round(-Math.log10(rtol)))) });
}
