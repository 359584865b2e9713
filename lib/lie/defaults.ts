/**
 * The default method for a linear problem. The first row that fits decides.
 *
 * | The problem                                     | Method                                      |
 * | ----------------------------------------------- | ------------------------------------------- |
 * | stiff, and not a Hamiltonian                    | CF4o, which is stable there                 |
 * | small, adaptive, with few columns               | Dyson series                                |
 * | small                                           | Magnus 8                                    |
 * | a strongly driven sum of Hamiltonians, adaptive | Dyson series                                |
 * | a master equation, adaptive                     | the problem's explicit method               |
 * | any other                                       | CF6, or CF8 for adaptive steps from `TIGHT` |
 *
 * Under a forcing that varies, these methods lose their order on a stiff problem, so they hand it to Radau or BDF.
 */
import { finiteSpan } from "../core/schedule.ts";
import type { MethodRequest } from "../core/context.ts";
import type { Method } from "../core/contracts.ts";
import { LARGEST_DENSE } from "../linalg/expmv/matrix_or_action.ts";
import { switching } from "../ode/stiff/switching.ts";
import type { LinearForm, LinearProblem } from "./algebra/contracts.ts";
import { generatorSize } from "./algebra/group_action.ts";
import { summedTerms } from "./dyson/dyson_operators.ts";
import { dysonSeries } from "./dyson_series.ts";
import { commutatorFree } from "./magnus/commutator_free.ts";
import { magnus } from "./magnus/magnus.ts";
import { Probe } from "./probes.ts";
import { usesOperators } from "./product/product_scheme.ts";

/** A problem is stiff if its fastest mode decays through this many powers of e, with adaptive and with fixed steps. */
const STIFF_ADAPTIVE = 300, STIFF_FIXED = 20;
/** Explicit steps, and Magnus steps up to this order, are so cheap that their limit of stability matters much later. */
const TINY = 4, STIFF_FOR_CHEAP_STEPS = 2e4;
/** From this `rtol` down, order 8 needs fewer products than order 6. */
const TIGHT = 1e-9;
/** Up to this many doubles in a state of several columns, the Dyson series is quicker than Magnus 8. */
const MOST_SUMMED = 36;
/** The series of a large Hamiltonian beats CF6 from this `rtol` down, if the drive is this share of the spectrum. */
const LOOSEST_SUMMED = 1e-5, STRONG_DRIVE = 0.1;
/** That series follows every turn. Beyond this many radians, a dense exponential may leap over them. */
const MOST_RADIANS = 1e6;
/** Up to this order a constant master equation may take a dense exponential, which no explicit steps can match. */
const LARGEST_LEAPING = 1024;
/** It holds 14 vectors, which at this many doubles take 0.9 GiB. */
const LONGEST_SUMMED = 2 ** 23;

/** A series is summed for each column of the state, or of the group element, whereas one exponential serves them all. */
function suitsSeries({ A, action, start }: LinearForm): boolean {
  if (A.constant || action === "mobius") return false;
  const n = generatorSize("solve", action, start), columns = action === "left" ? start.shape[1] ?? 1 : n;
  return columns === 1 || (start.complex ? 2 : 1) * n * columns <= MOST_SUMMED;
}

/**
 * Whether the drive is strong beside the whole spectrum. A series pays for all of that, but a Krylov space only for the
 * part that the state fills, which on a fine grid is small.
 */
function isStronglyDriven(probe: Probe): boolean {
  const { form, span: [first, last], request: { adaptive, rtol } } = probe;
  if (!adaptive || rtol > LOOSEST_SUMMED || form.start.data.length > LONGEST_SUMMED || !summedTerms(form)) return false;
  const { mean, drive } = probe.radii() ?? { mean: 0, drive: 0 };
  return drive > STRONG_DRIVE * mean && (mean + drive) * Math.abs(last - first) <= MOST_RADIANS;
}

/** Whether commutators and negative weights would be unstable at the steps that accuracy needs. */
function isStiff(probe: Probe, large: boolean, cheapSteps: boolean): boolean {
  const limit = !probe.request.adaptive ? STIFF_FIXED : cheapSteps ? STIFF_FOR_CHEAP_STEPS : STIFF_ADAPTIVE;
  return probe.decaysBeyond(limit, large) ?? large;
}

const built: Record<string, Method<LinearProblem>> = {};

function choose(probe: Probe, explicit?: () => Method<LinearProblem>): Method<LinearProblem> {
  const { form, span, request: { adaptive, rtol } } = probe, { action, A, operator, start } = form;
  const large = usesOperators(form, {}, LARGEST_DENSE.default), quantum = operator?.M.quantum;
  const varies = !A.constant && (action === "left" || action === "affine") && span[0] !== span[1];
  const plain = varies && !quantum && large && adaptive ? explicit : undefined;
  const stiff = varies && !quantum && isStiff(probe, large, plain !== undefined || start.shape[0] <= TINY);

  if (stiff) return built.CF4o ??= commutatorFree({ scheme: "CF4o" });
  if (!large) return adaptive && suitsSeries(form) ? built.dyson ??= dysonSeries() : built.magnus ??= magnus();
  if (varies && quantum && isStronglyDriven(probe)) return built.dyson ??= dysonSeries();
  if (plain) return plain();
  const long = A.constant && adaptive && (operator?.M.size ?? 0) > LARGEST_LEAPING;
  if (explicit && long && !isStiff(probe, large, false)) return explicit();
  const scheme = adaptive && rtol > 0 && rtol <= TIGHT ? "CF8" : "CF6";
  return built[scheme] ??= commutatorFree({ scheme });
}

/** The method of the table above. `explicit` is for a problem whose structure an explicit method keeps as well. */
export function defaultLinearMethod(
  form: LinearForm,
  span: readonly number[],
  request: MethodRequest,
  explicit?: () => Method<LinearProblem>,
): Method<LinearProblem> {
  const probe = new Probe(form, finiteSpan(span), request);
  const method = probe.charge(choose(probe, explicit));
  return form.action === "affine" && !form.A.constant ? switching(method) : method;
}
