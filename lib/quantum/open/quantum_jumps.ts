/**
 * The trajectories of a master equation (Dalibard, Castin and Mølmer 1992). Between jumps the state follows ψ' = Kψ,
 * whose squared norm is the chance that no jump has come. The jump is due when that falls to a uniform random number.
 */
import { checkArguments } from "../../array/arguments.ts";
import { describeShape, toView } from "../../array/dense.ts";
import type { ArrayInput, ComplexArray } from "../../array/types.ts";
import type { Context } from "../../core/context.ts";
import type { Field, JumpRecord, Method, Problem, Scheme, Trigger } from "../../core/contracts.ts";
import { originOf } from "../../core/methods.ts";
import type { LinearProblem } from "../../lie/algebra/contracts.ts";
import { linearProblem } from "../../lie/linear_ode.ts";
import { divide, dot, norm, scale } from "../../linalg/flat/vector.ts";
import { SumAction } from "../../linalg/operator/actions.ts";
import type { BoundOperator } from "../../linalg/operator/bound_operator.ts";
import { openSpec } from "../../model/definition.ts";
import type { ParameterValues, Start } from "../../model/formula.ts";
import { problemBasics, type Span } from "../../model/problem.ts";
import type { TermItem } from "../../model/terms.ts";
import { uniformAt } from "../../numeric/random/random.ts";
import { rungeKutta } from "../../ode/methods/runge_kutta.ts";
import { DenseOutput, type StepRecord } from "../../solve/stepping/dense_output.ts";
import { prepareScheme } from "../../solve/stepping/doubling.ts";
import type { StochasticProblem } from "../../stochastic/noise/contracts.ts";
import { jumpKey } from "../../stochastic/noise/noise.ts";
import { isKet, readPhysicalState } from "../parts.ts";
import {
  bindEffectiveFactors,
  effectiveGenerator,
  type OpenSystem,
  type OpenSystemSpec,
  readSystem,
} from "./system.ts";
import { bindOperator } from "../../model/coefficient.ts";

const ACTION = "build quantumJumps";
/** The channels of a path's random numbers. */
const WHEN = 0, WHICH = 1;

/** One trajectory of the equation that `lindblad` solves. */
export interface QuantumJumpsSpec<P = undefined> extends OpenSystemSpec<P> {
  /** The initial ket, of norm 1. */
  y0: Start<ArrayInput, P>;
  /** The first and the last time. It must run forwards. */
  span: Span;
}

/** What the steps of one path tell its trigger. */
class Wait {
  /** The jump is due when the survival falls to this. */
  threshold = 0;
  /** The squared norm that the state would have at time t of the latest step. */
  survivalAt: (t: number) => number = () => 1;
}

const waits = new WeakMap<Context, Wait>();

function waitOf(context: Context): Wait {
  if (!waits.has(context)) waits.set(context, new Wait());
  return waits.get(context)!;
}

/** The steps of `method` on ψ' = Kψ, which take and give unit vectors and keep the norm to themselves. */
function normalisedScheme(method: Method, drift: Problem, context: Context): Scheme {
  const inner = prepareScheme(method, drift, context), dense = new DenseOutput(method, drift, context);
  const [previous, next, inside] = context.workspace.several(3, drift.start.data.length), wait = waitOf(context);
  /** The norm from which the next step starts, and the latest step with the norms at two of its times. */
  let length = 1, from = NaN, end = NaN, endLength = 1, seen = NaN, seenLength = 1, taken = 0, restarted = true;
  let record: StepRecord | undefined;

  function readInside(t: number): number {
    if (t === seen) return seenLength;
    record ??= { from, t: end, previous, y: next, interpolant: inner.interpolant?.(from, taken, previous, next, end) };
    dense.read(inside, seen = t, record);
    return seenLength = norm(inside);
  }
  const survivalAt = (t: number) => (t === end ? endLength : readInside(t)) ** 2;

  return {
    get errorPower() {
      return inner.errorPower;
    },
    amend: inner.amend?.bind(inner),
    missesJumps: inner.missesJumps,
    timeScale: inner.timeScale?.bind(inner),
    step(t, h, y, out, error) {
      if (restarted) {
        // The norm starts again from 1, and the threshold is scaled with it.
        wait.threshold /= wait.survivalAt === survivalAt ? length ** 2 : wait.survivalAt(t);
        length = 1;
      }
      restarted = false, record = undefined, seen = NaN, from = t, taken = h, end = t + h;
      wait.survivalAt = survivalAt;
      scale(previous, length, 0, y);
      inner.step(t, h, previous, next, error);
      divide(out, next, endLength = norm(next));
      if (error) divide(error, error, endLength);
    },
    accept() {
      inner.accept?.();
      length = endLength;
    },
    restart() {
      inner.restart?.();
      restarted = true;
    },
    reset(t) {
      wait.survivalAt = constantly(wait.survivalAt(t));
    },
    settle: (_, y) => divide(y, y, norm(y)),
    interpolant(_t, _h, _y, _out, exactEnd) {
      if (!record) end = exactEnd;
      return (out, t) => divide(out, inside, readInside(t));
    },
  };
}

/** The method for a trajectory, from one for the motion between its jumps. */
function normalised(method: Method, drift: Problem): Method {
  if (originOf(method)?.builder === "bdf") {
    throw new TypeError(`Cannot solve: ${method.name} builds on earlier steps, which every jump undoes. Use radau()`);
  }
  // The interpolants are normalised in the workspace, so none of them lasts.
  return { ...method, denseOutput: "replay", prepare: (_, context) => normalisedScheme(method, drift, context) };
}

/** Kψ for a sum of terms. A ket is short, so the enclosures that a general operator keeps up would cost as much as this. */
function fieldOfTerms(system: OpenSystem, items: readonly TermItem[], context: Context): Field {
  const { workspace, stats } = context, count = items.length, factors = new Float64Array(2 * count);
  const sum = new SumAction(workspace, items.map(({ operator }) => operator.bind(context, true)));
  const read = bindEffectiveFactors(system, items, context);
  return (out, t, y) => {
    stats.evaluations++, stats.products++;
    read(factors, t);
    for (let k = 0; k < count; k++) sum.re[k] = factors[k], sum.im[k] = factors[count + k];
    sum.apply(out, y);
  };
}

function constantly(value: number): () => number {
  return () => value;
}

/** The jumps of one path. */
function jumpTrigger({ jumps }: OpenSystem, context: Context): Trigger {
  const key = jumpKey(context), wait = waitOf(context), log: JumpRecord[] = [];
  const partialSums = new Float64Array(jumps.length);
  let operators: ((t: number) => BoundOperator)[] | undefined, image: Float64Array | undefined, draws = 0;
  const bind = () => jumps.map(({ coefficient }) => bindOperator(coefficient.operator!, true, context).at);
  wait.threshold = uniformAt(key, draws, WHEN);
  return {
    name: "the wait for the next jump",
    direction: -1,
    monotone: true,
    log,
    when: (out, t) => void (out[0] = wait.survivalAt(t) / wait.threshold - 1),
    effect(y, t) {
      operators ??= bind(), image ??= context.workspace.floats(y.length);
      let total = 0;
      for (const [k, L] of operators.entries()) {
        L(t).apply(image, y);
        total += dot(image, image);
        partialSums[k] = total;
      }
      const share = total * uniformAt(key, draws, WHICH), index = partialSums.findIndex((sum) => sum > share);
      // A state that cannot jump has lost its norm to the error of the steps alone.
      if (index >= 0) {
        operators[index](t).apply(image, y);
        divide(y, image, norm(image));
        log.push({ t, index });
      }
      wait.threshold = uniformAt(key, ++draws, WHEN);
      wait.survivalAt = constantly(1);
    },
  };
}

/**
 * The quantum trajectories whose average obeys `lindblad`. `solve` gives one for each seed, with its jumps in
 * `solution.jumps`, and `ensemble` averages many. The state is a ket of norm 1 at all times.
 *
 * A jump comes when the chance that none has come falls to a random number, and that time is found to the tolerance.
 * The default between jumps is DP853, and any method for linear problems but `bdf` may be named.
 *
 * @example
 * ```ts
 * import { solve } from "@lieflow/lieflow";
 * import { basisState, destroy, numberOperator, quantumJumps } from "@lieflow/lieflow/quantum";
 * import assert from "node:assert";
 *
 * const cavity = quantumJumps({ H: numberOperator(5), jumps: [destroy(5)], y0: basisState(5, 3), span: [0, 40] });
 * assert.equal(solve(cavity, { seed: 1 }).jumps.length, 3);
 * ```
 */
export function quantumJumps<P extends ParameterValues = ParameterValues>(
  spec: QuantumJumpsSpec<P>,
): StochasticProblem<ComplexArray> & LinearProblem<ComplexArray> {
  checkArguments("quantumJumps", arguments, 1);
  const opened = openSpec("quantumJumps", quantumJumps, spec, ["H", "jumps", "y0", "span"]);
  const read = problemBasics<ComplexArray>("quantumJumps", opened, true), { span } = read;
  const start = readPhysicalState(ACTION, "y0", read.y0);
  if (!isKet(start)) {
    throw new TypeError(
      `Cannot ${ACTION}: y0 is ${describeShape(start.shape)}, but must be a ket. For a mixed state use lindblad()`,
    );
  }
  if (span[1] < span[0]) throw new RangeError(`Cannot ${ACTION}: span is [${span.join(", ")}], but must run forwards`);
  divide(start.data, start.data, norm(start.data));
  const system = readSystem(ACTION, opened, span, start.shape[0]);
  const basics = { ...read, ...system.listing, start, y0: toView<ComplexArray>(start) };
  const K = effectiveGenerator(system), { items } = K, linear = linearProblem(basics, K, "left");
  const drift = items ? { ...linear, field: (context: Context) => fieldOfTerms(system, items, context) } : linear;
  const problem: StochasticProblem<ComplexArray> = {
    ...basics,
    stochastic: true,
    noiseDimension: 0,
    between: { problem: drift, wrap: (method) => normalised(method, drift) },
    triggers: (context) => [jumpTrigger(system, context)],
    defaultMethod: () => rungeKutta({ scheme: "DP853" }),
  };
  return problem as StochasticProblem<ComplexArray> & LinearProblem<ComplexArray>;
}
