/** Chooses the method for a linear problem from its size and from how strongly it damps. */
import { abscissa } from "../linalg/enclosure.ts";
import { withWorkspace } from "../linalg/workspace.ts";
import { Context } from "../solve/context.ts";
import type { Method, MethodRequest } from "../solve/contracts.ts";
import { emptyStats, type Stats } from "../solve/stats.ts";
import { commutatorFree } from "./commutator_free.ts";
import type { LinearForm, LinearProblem } from "./contracts.ts";
import { dysonSeries } from "./dyson_series.ts";
import { generatorSize } from "./group_action.ts";
import { magnus } from "./magnus.ts";
import { usesOperators } from "./product_scheme.ts";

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
/** Where in the span the damping is looked at. */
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
  [first, last]: readonly number[],
  request: MethodRequest,
  large: boolean,
  limit: number,
  stats: Stats,
): boolean {
  return withWorkspace((workspace) => {
    const context = new Context(workspace, { ...request, errorNorm: () => 0 }), length = last - first;
    try {
      const decayAt = (large ? operatorDecay : matrixDecay)(form, context, Math.sign(length));
      return PROBES.some((share) => (stats.evaluations++, decayAt(first + share * length) * Math.abs(length) > limit));
    } catch {
      // The solve reports the fault, with the solution so far, if it gets to that time.
      return large;
    }
  });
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
 * ones of any size.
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
  if (A.constant || operator?.M.quantum || !acts || span[0] === span[1]) return choose(form, false, large, request);
  const plain = large && request.adaptive ? explicit : undefined, cheap = plain || form.start.shape[0] <= TINY;
  const limit = !request.adaptive ? STIFF_FIXED : cheap ? STIFF_FOR_CHEAP_STEPS : STIFF_ADAPTIVE,
    probing = emptyStats();
  const parabolic = isParabolic(form, span, request, large, limit, probing);
  const method = plain && !parabolic ? plain() : choose(form, parabolic, large, request);
  return {
    ...method,
    prepare(problem, context) {
      context.stats.evaluations += probing.evaluations;
      probing.evaluations = 0;
      return method.prepare(problem, context);
    },
  };
}
