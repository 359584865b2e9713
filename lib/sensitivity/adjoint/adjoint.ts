/** The gradient by the continuous adjoint: a forward solve, a backward one for the weights λ, and ∫ λ·∂f/∂p dt. */
import { toDense } from "../../array/input.ts";
import type { NumericArray } from "../../array/types.ts";
import type { Problem } from "../../core/contracts.ts";
import { timeSlack } from "../../core/schedule.ts";
import { compile } from "../../formula/emit/compile.ts";
import type { Program } from "../../formula/graph/program.ts";
import { addImage } from "../../implicit/jacobian/entries.ts";
import type { ImplicitProblem } from "../../ode/stiff/methods.ts";
import { largestMagnitude } from "../../linalg/flat/norms.ts";
import { addScaled } from "../../linalg/flat/vector.ts";
import { Clock } from "../../solve/clock.ts";
import type { SolveOptions } from "../../solve/options.ts";
import { reported } from "../../solve/output/solution.ts";
import { Integrator } from "../../solve/stepping/integrator.ts";
import { resolveSettings } from "../../solve/stepping/options.ts";
import { withWorkspace } from "../../wasm/workspace.ts";
import { type ActingRule, hasMovingJumps } from "../causes.ts";
import { Crossings } from "../crossings.ts";
import type { Equation } from "../equation.ts";
import { solveFollowed, stackedOptions } from "../forward.ts";
import { piecesOf, valuesOf } from "../pieces.ts";
import { type Entries, pullProgram } from "../programs.ts";
import { startProgram } from "../start.ts";
import { tangentProblem } from "../tangent.ts";
import { adjointBackward, bindPull, isUnitary, unitaryBackward } from "./backward.ts";
import { Journey } from "./journey.ts";
import { throughMass } from "./mass.ts";
import { Quadrature } from "./quadrature.ts";
import type { Tape } from "./tape.ts";

/** What a gradient is taken of, and by what. */
export interface Task {
  readonly problem: Problem;
  readonly equation: Equation;
  readonly rules: (ActingRule | undefined)[];
  readonly entries: Entries;
  /** One number, of (t, y, parameters). It is summed over `saveAt`, or else taken at the end. */
  readonly of: Program;
  readonly options: SolveOptions;
}

/** A value and its gradient by the entries. */
export interface Slope {
  readonly value: number;
  readonly gradient: Float64Array;
}

/** The forward solve. `largest` is the size of the largest weight that `of` puts on the state. */
function forwardPass({ problem, equation, rules, entries, of, options }: Task, unitary: boolean) {
  const { packed } = problem.definition!, { program } = equation, { switches } = piecesOf(program);
  const meets = rules.some(Boolean) || hasMovingJumps(program, entries) ||
    switches?.list.some(({ timeOnly }) => !timeOnly);
  const crossings = meets ? new Crossings(problem, equation, rules, entries) : undefined;
  const journey = new Journey(crossings, unitary), pull = pullProgram(of, [], "state");
  const flat = unitary ? problem : tangentProblem(problem, equation, [], problem.start.data);
  const steps = unitary ? options : stackedOptions(problem, options, rules, 1);
  let value = 0, largest = 0;
  function observe(t: number, state: NumericArray): number {
    const y = toDense(state, "y").data;
    value += valuesOf(of, t, y, packed)[0];
    largest = Math.max(largest, largestMagnitude(valuesOf(pull, t, y, packed, 1)));
    return 0;
  }
  const solution = solveFollowed(
    flat,
    { ...steps, saveAt: options.saveAt ?? [], observe },
    journey.follow,
  );
  const { legs } = journey, end = legs.at(-1)!.to;
  if (options.saveAt === undefined) observe(end, solution.final);
  const times = options.saveAt === undefined ? [end] : Array.from(solution.t.data.subarray(0, solution.t.size));
  return { flat, steps, legs, crossings, end, final: toDense(solution.final, "y").data, times, value, largest };
}

export function adjointGradient(task: Task): Slope {
  const { problem, equation, entries, of, options } = task, { size } = equation, unitary = isUnitary(problem);
  const { flat, steps, legs, crossings, end, final, times, value, largest } = forwardPass(task, unitary);
  const { packed } = problem.definition!, [first] = problem.span, direction = end < first ? -1 : 1;
  const { rtol, maxStep, maxSteps, stops, method, controller } = options;
  const dt = options.steps ? Math.abs(problem.span[1] - first) / options.steps : options.dt;
  const common = { rtol, maxStep, maxSteps, stops, controller, dt };
  // λ is carried in units of its largest source, so that the tolerance suits it whatever the units of `of` are.
  const unit = largest > 0 && largest < Infinity ? largest : 1;
  let tape: Tape | undefined;
  const backward = unitary
    ? unitaryBackward(problem, end)
    : adjointBackward(problem, equation, end, (out, t) => tape ? tape.read(out, t) : out.set(final));
  const atol = unitary && typeof options.atol === "number" ? options.atol : undefined;
  const fitting = method?.accepts(backward) ? method : undefined;
  const settings = resolveSettings(backward, { ...common, rtol: rtol || undefined, atol, method: fitting });

  return withWorkspace((workspace) => {
    const integrator = new Integrator(backward, settings, workspace), { context } = integrator;
    // A unitary flow brings y back too, by steps of its own.
    const returning = unitary ? new Integrator(backward, settings, workspace) : undefined;
    const both = returning ? [integrator, returning] : [integrator], [y, weights] = workspace.several(2, size);
    function read(t: number): void {
      integrator.stateAt(weights, t);
      if (returning) returning.stateAt(y, t);
      else tape!.read(y, t);
    }
    const pull = bindPull(equation, entries, packed, context), clock = new Clock(backward, options);
    const integrand = (out: Float64Array, t: number) => (read(t), pull(out, t, y, weights));
    const quadrature = new Quadrature(integrand, entries.length, Number.EPSILON, context);
    const { total } = quadrature, sources = workspace.floats(1 + size + entries.length);
    const massTransposed = (backward as ImplicitProblem).implicit?.mass;
    let now = end;
    const reached = (t: number) => (now - t) * direction <= 4 * (integrator.grid?.slack ?? timeSlack(t));

    const passMass = () => equation.mass && throughMass(equation, entries, [now, y, packed], weights, total);

    /** Adds the gradient of `of` at the saved times that are reached, and returns its part by the time. */
    function collect(): number {
      let byTime = 0;
      while (times.length > 0 && reached(times.at(-1)!)) {
        compile(pullProgram(of, entries, "all"))(sources, times.pop()!, y, packed, 1 / unit);
        addScaled(weights, 1, 0, sources.subarray(1, 1 + size));
        addScaled(total, 1, 0, sources.subarray(1 + size));
        byTime += sources[0];
      }
      return byTime + (passMass()?.byTime ?? 0);
    }

    function runTo(target: number): void {
      const carried = passMass()?.multipliers ?? weights;
      integrator.constrain(now, carried);
      integrator.reset(now, carried);
      returning?.reset(now, y);
      for (const one of both) one.stopAt(target);
      while (!reached(target)) {
        clock.tick(now);
        for (const one of both) if (one.t === now) one.advance();
        const next = returning && (returning.t - integrator.t) * direction > 0 ? returning.t : integrator.t;
        quadrature.add(next, now);
        now = next;
      }
      read(now);
      if (massTransposed) addImage(weights.fill(0), 1, massTransposed, integrator.y);
    }

    try {
      y.set(final);
      const atEnd = collect();
      for (let leg = legs.pop(); leg; leg = legs.pop()) {
        for (const crossing of leg.crossings.toReversed()) {
          const ends = crossing.motion && !crossing.motion.after && options.saveAt === undefined;
          crossings!.motions.pull(crossing, weights, total, ends ? atEnd : 0);
        }
        if (leg.end) y.set(leg.end);
        if (leg.crossings.length > 0) passMass();
        if (reached(leg.from)) continue;
        tape = unitary
          ? undefined
          : Journey.tapeOf(leg, flat, { ...steps, steps: undefined, dt, events: undefined, progress: false });
        const dips = settings.adaptive ? tape?.dips.reverse() ?? [] : [];
        while (!reached(leg.from)) {
          while (dips.length > 0 && reached(dips.at(-1)!)) dips.pop();
          const ahead = [leg.from, times.at(-1), dips.at(-1)].filter((t) => t !== undefined);
          runTo(direction * Math.max(...ahead.map((t) => direction * t)));
          collect();
        }
      }
    } catch (thrown) {
      throw reported(thrown, now);
    } finally {
      clock.close();
    }
    const start = startProgram(problem);
    if (start) addScaled(total, 1, 0, valuesOf(pullProgram(start, entries, "entries"), first, y, packed, weights));
    return { value, gradient: total.map((x) => x * unit) };
  });
}
