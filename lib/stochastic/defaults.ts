/** The default methods for noise, where there is a choice. The other problems each have a method of their own. */
import { eulerMaruyama } from "./classical/theta_method.ts";
import type { MethodRequest } from "../core/context.ts";
import { milstein, stochasticHeun, stochasticRungeKutta } from "./general/methods.ts";
import type { Equation } from "./rules/equation.ts";
import { kindOf } from "./rules/noise_kind.ts";
import type { LinearSde, LinearSdeForm } from "./linear/form.ts";
import { stochasticMagnus } from "./linear/methods.ts";
import { knownToCommute } from "./linear/series_scheme.ts";
import { localLinearization } from "./linearization/strong.ts";
import type { AdditiveProblem, SdeProblem, StochasticMethod } from "./noise/contracts.ts";

/** Above this many entries, a dense Jacobian in every step is too dear for a default. */
const MAX_LINEARIZED = 100;

/** For additive noise on a state of `size` entries. */
export function defaultAdditiveMethod(size: number): StochasticMethod<AdditiveProblem> {
  return size > MAX_LINEARIZED ? eulerMaruyama() : localLinearization();
}

/** Where the noise does not commute, every order costs the same for its accuracy, so the default cuts no step. */
export function defaultSeriesMethod(form: LinearSdeForm): StochasticMethod<LinearSde> {
  return stochasticMagnus(knownToCommute(form) ? { order: 1.5 } : {});
}

/**
 * For `sde`. Fixed steps mostly serve ensembles, where a cheap step counts most. Lévy's areas cost as much as the shorter
 * steps that they would save, so no default reads them.
 */
export function defaultGeneralMethod(equation: Equation, { adaptive }: MethodRequest): StochasticMethod<SdeProblem> {
  const kind = kindOf(equation);
  if (kind === "additive" || (adaptive && (kind === "scalar" || kind === "diagonal"))) return stochasticRungeKutta();
  if (equation.calculus === "stratonovich") return stochasticHeun();
  return kind === "general" && !adaptive ? eulerMaruyama() : milstein();
}
