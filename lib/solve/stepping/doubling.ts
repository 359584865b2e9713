import type { Context } from "../../core/context.ts";
import type { Method, Problem, Scheme } from "../../core/contracts.ts";
import { hasRoughPaths } from "../../core/methods.ts";
import { onBinaryCells } from "./path_doubling.ts";

/**
 * Gives a scheme an error estimate by Richardson's step doubling: it advances by two half steps, and compares them
 * with one whole step. Their error is `share` times the difference.
 */
function withStepDoubling(scheme: Scheme, order: number, share: number, [whole, middle]: Float64Array[]): Scheme {
  return {
    errorPower: order + 1,
    missesJumps: true,
    step(t, h, y, out, error) {
      scheme.restart?.();
      if (error) scheme.step(t, h, y, whole, null);
      scheme.step(t, h / 2, y, middle, null);
      scheme.accept?.();
      scheme.step(t + h / 2, h / 2, middle, out, null);
      if (error) { for (let i = 0; i < out.length; i++) error[i] = share * (whole[i] - out[i]); }
    },
    timeScale: scheme.timeScale?.bind(scheme),
    settle: scheme.settle?.bind(scheme),
    reset: scheme.reset?.bind(scheme),
    nextStop: scheme.nextStop?.bind(scheme),
  };
}

/** Sets a method to work. If the steps are adaptive, the scheme is sure to have an error estimate. */
export function prepareScheme(method: Method, problem: Problem, context: Context): Scheme {
  const scheme = method.prepare(problem, context);
  if (!context.settings.adaptive || scheme.errorPower !== undefined) return scheme;
  const order = method.orderOn?.(problem, true) ?? method.order;
  const spare = context.workspace.several(2, problem.start.data.length);
  if (!hasRoughPaths(problem)) return withStepDoubling(scheme, order, 1 / (2 ** order - 1), spare);
  // Errors that are random do not cancel by Richardson's rule.
  return onBinaryCells(withStepDoubling(scheme, order, 1, spare), order, context.settings.path?.span ?? problem.span);
}
