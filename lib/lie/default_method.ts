/** Chooses the method for a linear problem from its size, and from how strongly it is damped or driven. */
import { abscissa, radiusOf } from "../linalg/operator/enclosure.ts";
import { withWorkspace } from "../wasm/workspace.ts";
import { Context } from "../core/context.ts";
import type { MethodRequest } from "../core/context.ts";
import type { Method } from "../core/contracts.ts";
import { commutatorFree } from "./magnus/commutator_free.ts";
import type { LinearForm, LinearProblem } from "./algebra/contracts.ts";
import { summedTerms } from "./dyson/dyson_operators.ts";
import { dysonSeries } from "./dyson/dyson_series.ts";
import { generatorSize } from "./algebra/group_action.ts";
import { magnus } from "./magnus/magnus.ts";
import { usesOperators } from "./product/product_scheme.ts";

/** Up to this order, Magnus steps with matrices are quicker than commutator-free steps with products. */
const LARGEST_DENSE = 24;
/** A problem is stiff if its fastest mode decays through this many powers of e, with adaptive and with fixed steps. */
const STIFF_ADAPTIVE = 300, STIFF_FIXED = 20;
/** Explicit steps, and Magnus steps up to this order, are so cheap that their limit of stability matters much later. */
const TINY = 4, STIFF_FOR_CHEAP_STEPS = 2e4;
/** Adaptive steps that follow waves this many times faster than the decay are stable anyway. */
const WAVE_RATIO = 4;
/** From this `rtol` down, order 8 needs fewer products than order 6. */
const TIGHT = 1e-9;
/** Up to this many doubles in a state of several columns, the Dyson series is quicker than Magnus 8. */
const MOST_SUMMED = 36;
/** The series of a large Hamiltonian beats CF6 from this `rtol` down, if the drive is this share of the spectrum. */
const LOOSEST_SUMMED = 1e-5, STRONG_DRIVE = 0.1;
/** That series follows every turn. Beyond this many radians, a dense exponential may leap over them. */
const MOST_RADIANS = 1e6;
/** It holds 14 vectors, which at this many doubles take 0.9 GiB. */
const LONGEST_SUMMED = 2 ** 23;
/** Where in the span the damping and the drive are looked at. */
const PROBES = [0.07, 0.47, 0.93];

/** The fastest decay of an operator at time t that waves do not outpace. It is infinite if that is unknown. */
function operatorDecay({ operator, start }: LinearForm, context: Context, direction: number): (t: number) => number {
  const samples = operator!.M.samples(context, start.complex, 1), value = samples.combination(false);
  return (t) => {
    samples.take(0, t);
    value.set(Float64Array.of(1));
    const { top, bottom } = value.enclosure, decay = abscissa(value.enclosure, -direction, 0);
    return context.settings.adaptive && top - bottom > 2 * WAVE_RATIO * decay ? 0 : decay;
  };
}

/** The same for a matrix, from its diagonal, which does not depend on the units of the state. */
function matrixDecay({ A, action, start }: LinearForm, context: Context, direction: number): (t: number) => number {
  const n = generatorSize("solve", action, start), sample = A.bind(context);
  const a = context.workspace.floats((start.complex ? 2 : 1) * n * n);
  return (t) => {
    sample(a, t);
    let fastest = 0, total = 0;
    for (let i = 0; i < n * n; i += n + 1) {
      fastest = Math.max(fastest, -direction * a[i]);
      total -= direction * a[i];
    }
    return Math.min(fastest, total);
  };
}

/** Whether commutators and negative weights would be unstable at the steps that accuracy needs. */
function isParabolic(
  form: LinearForm,
  span: readonly number[],
  large: boolean,
  limit: number,
  context: Context,
): boolean {
  const [first, last] = span, length = last - first;
  const decayAt = (large ? operatorDecay : matrixDecay)(form, context, Math.sign(length));
  return PROBES.some((share) => {
    context.stats.evaluations++;
    return decayAt(first + share * length) * Math.abs(length) > limit;
  });
}

/**
 * Whether the drive is strong beside the whole spectrum. A series pays for all of that, but a Krylov space only for the
 * part that the state fills, which on a fine grid is small.
 */
function isStronglyDriven({ operator }: LinearForm, [first, last]: readonly number[], context: Context): boolean {
  const samples = operator!.M.samples(context, true, PROBES.length), value = samples.combination(false);
  PROBES.forEach((share, k) => samples.take(k, first + share * (last - first)));
  context.stats.evaluations += PROBES.length;
  function radius(...weights: number[]): number {
    value.set(Float64Array.from(weights));
    return radiusOf(value.enclosure);
  }
  const drive = Math.max(radius(1, -1, 0), radius(0, 1, -1), radius(1, 0, -1)), mean = radius(1 / 3, 1 / 3, 1 / 3);
  return drive > STRONG_DRIVE * mean && (mean + drive) * Math.abs(last - first) <= MOST_RADIANS;
}

/** The method that `pick` takes after a look at the problem. The evaluations of that count for the first solve. */
function afterProbing(
  request: MethodRequest,
  look: (context: Context) => boolean,
  ifItFails: boolean,
  pick: (found: boolean) => Method<LinearProblem>,
): Method<LinearProblem> {
  let evaluations = 0;
  const method = pick(withWorkspace((workspace) => {
    const context = new Context(workspace, { ...request, errorNorm: () => 0 });
    try {
      return look(context);
    } catch {
      // The solve reports the fault, with the solution so far, if it gets to that time.
      return ifItFails;
    } finally {
      evaluations = context.stats.evaluations;
    }
  }));
  return {
    ...method,
    prepare(problem, context) {
      context.stats.evaluations += evaluations;
      evaluations = 0;
      return method.prepare(problem, context);
    },
  };
}

/** A series is summed for each column of the state, or of the group element, whereas one exponential serves them all. */
function suitsSeries({ A, action, start }: LinearForm): boolean {
  if (A.constant || action === "mobius") return false;
  const n = generatorSize("solve", action, start), columns = action === "left" ? start.shape[1] ?? 1 : n;
  return columns === 1 || (start.complex ? 2 : 1) * n * columns <= MOST_SUMMED;
}

const methods: Record<string, Method<LinearProblem>> = {};

function choose(form: LinearForm, parabolic: boolean, large: boolean, request: MethodRequest): Method<LinearProblem> {
  const { adaptive, rtol } = request, summed = adaptive && suitsSeries(form);
  if (!parabolic && !large) return summed ? methods.dyson ??= dysonSeries() : methods.magnus ??= magnus();
  const scheme = parabolic ? "CF4o" : adaptive && rtol > 0 && rtol <= TIGHT ? "CF8" : "CF6";
  return methods[scheme] ??= commutatorFree({ scheme });
}

/**
 * The Dyson series or Magnus 8 for small problems, CF6 or CF8 for large ones, and CF4o, which is stable, for parabolic
 * ones of any size. A large, strongly driven sum of Hamiltonians gets the Dyson series too.
 * `explicit` takes the place of CF6 and CF8 in adaptive solves, for a problem whose structure it keeps as well.
 */
export function defaultLinearMethod(
  form: LinearForm,
  span: readonly number[],
  request: MethodRequest,
  explicit?: () => Method<LinearProblem>,
): Method<LinearProblem> {
  const large = usesOperators(form, {}, LARGEST_DENSE), { action, A, operator } = form;
  const acts = action === "left" || action === "affine";
  const usual = choose(form, false, large, request);
  if (A.constant || !acts || span[0] === span[1]) return usual;
  if (operator?.M.quantum) {
    const tight = request.adaptive && request.rtol <= LOOSEST_SUMMED;
    if (!large || !tight || form.start.data.length > LONGEST_SUMMED || !summedTerms(form)) return usual;
    const look = (context: Context) => isStronglyDriven(form, span, context);
    return afterProbing(request, look, false, (driven) => driven ? methods.dyson ??= dysonSeries() : usual);
  }
  const plain = large && request.adaptive ? explicit : undefined, cheap = plain || form.start.shape[0] <= TINY;
  const limit = !request.adaptive ? STIFF_FIXED : cheap ? STIFF_FOR_CHEAP_STEPS : STIFF_ADAPTIVE;
  const look = (context: Context) => isParabolic(form, span, large, limit, context);
  return afterProbing(request, look, large, (stiff) => stiff ? choose(form, true, large, request) : plain?.() ?? usual);
}
