/**
 * A delay equation together with its derivatives s = ∂x/∂p by parameters. With α = t − τ,
 * s' = ∂f/∂x·s + ∂f/∂p + Σ ∂f/∂x(α)·(s(α) − x'(α)·dτ/dp), as in Baker and Rihan (1999).
 */
import { type Dense, toView, zeros } from "../array/dense.ts";
import { type Context, plainContext } from "../core/context.ts";
import type { Description, Field } from "../core/contracts.ts";
import { remembered } from "../core/remembered.ts";
import { bindCompiled, compile } from "../formula/emit/compile.ts";
import { forward } from "../formula/graph/derivatives.ts";
import { buildProgram, dependence, inline, perProgram, type Program } from "../formula/graph/program.ts";
import { switchesOf } from "../formula/graph/switches.ts";
import type { Coefficient, Sampler } from "../model/coefficient.ts";
import { bindProgram } from "../model/compiled_coefficient.ts";
import { fitted } from "../model/placed_formula.ts";
import { switchedFormula } from "../model/switched.ts";
import { ofState } from "../model/user_function.ts";
import type { DelayProblem, FieldForm } from "./contracts.ts";
import { bindArguments } from "./past.ts";
import { NoDerivative } from "../core/no_derivative.ts";

/** What a problem's derivatives are made of, besides its right-hand side. */
export interface Sources {
  readonly history: Coefficient;
  /** For each delay, its function if it was given as one. */
  readonly delays: readonly (Coefficient | undefined)[];
  /** Whether `y0` was given, and whether it differs from the history. */
  readonly ownStart: boolean;
  readonly startJumps: boolean;
}

/** A program's outputs, and then their derivatives by each of these entries of its last input. */
function withSlopes(program: Program, entries: readonly number[]): Program {
  const { graph, inputs, outputs } = program, by = (entry: number) => [inputs.at(-1)![entry]];
  return remembered(program, `delay slopes ${entries}`, () => {
    const slopes = entries.flatMap((entry) => forward(graph, outputs, by(entry), [graph.one]));
    return { graph, inputs, outputs: [...outputs, ...slopes] };
  });
}

const inTime = perProgram(({ graph, inputs, outputs }: Program): Program => {
  return { graph, inputs, outputs: forward(graph, outputs, inputs[0], [graph.one]) };
});

/** The variables of a program that change with the parameters: all but the time and the other parameters. */
function varied({ inputs }: Program, entries: readonly number[], count = inputs.length): number[] {
  return [...inputs.slice(1, count - 1).flat(), ...entries.map((entry) => inputs[count - 1][entry])];
}

/** Whether a program may jump at a time that changes with the parameters. */
function hasMovingJump(program: Program, entries: readonly number[]): boolean {
  const switches = switchesOf(program);
  if (!switches) return false;
  const { margins, owners, list } = switches;
  const moves = dependence(margins.graph, varied(margins, entries, program.inputs.length));
  return margins.outputs.some((node, k) => moves[node] && list[owners[k]].jumps);
}

/** The right-hand side for x and all s. Its z is as in `FieldForm`, and ends with the slopes of the past if a delay `moves`. */
function tangentField(f: Program, delays: readonly (Program | undefined)[], entries: readonly number[]): Program {
  const n = f.outputs.length, size = n * (1 + entries.length), m = delays.length, moves = delays.some(Boolean);
  return buildProgram([1, size * (1 + (moves ? 2 : 1) * m), f.inputs[2].length], (graph, t, z, p) => {
    const part = (k: number, j: number) => z.slice(k * size + j * n, k * size + (j + 1) * n);
    const x = part(0, 0), plain = [...x, ...delays.flatMap((_, k) => part(1 + k, 0))];
    const value = inline(graph, f, [t, plain, p]), lags = delays.map((lag) => lag && inline(graph, lag, [t, x, p]));
    const slopes = entries.flatMap((entry, j) => {
      const s = part(0, 1 + j);
      const past = lags.flatMap((lag, k) => {
        const [shift] = lag ? forward(graph, lag, [...x, p[entry]], [...s, graph.one]) : [];
        return part(1 + k, 1 + j).map((own, i) => lag ? graph.sub(own, graph.mul(part(1 + m + k, 0)[i], shift)) : own);
      });
      return forward(graph, value, [...plain, p[entry]], [...s, ...past, graph.one]);
    });
    return [...value, ...slopes];
  });
}

/** The programs of the delays that change with the parameters, after a check that no jump moves with those. */
function movingDelays(problem: DelayProblem, f: Program, sources: Sources, entries: readonly number[]) {
  const { history, delays, startJumps } = sources;
  for (const { name, program } of [{ name: "f", program: f }, history, ...delays.filter((one) => one !== undefined)]) {
    if (!program || !hasMovingJump(program, entries)) continue;
    throw new NoDerivative(
      `${name} may jump at a time that moves with the parameters. Smooth it, or write a kink with Math.max`,
    );
  }
  const moving = delays.map((delay) => {
    if (delay?.dependsOn.y && !delay.program) {
      throw new NoDerivative(`${delay.name} reads the state, and must be a formula`);
    }
    const program = delay?.program;
    return program && dependence(program.graph, varied(program, entries))[program.outputs[0]] ? program : undefined;
  });
  if (!moving.some(Boolean)) return moving;
  if (!history.constant && !history.program) {
    throw new NoDerivative("a delay moves with the parameters, so history must be a formula");
  }
  const historyJumps = problem.delayForm.historyStops.some((t) => t < problem.span[0]) &&
    (switchesOf(history.program!)?.list.some(({ jumps }) => jumps) ?? false);
  if (!startJumps && !historyJumps) return moving;
  throw new NoDerivative(
    `a delay moves with the parameters, and so does the jump of ${startJumps ? "y0" : "history"} that it carries`,
  );
}

/** The problem whose state is the doubles of x, and then their derivatives by these entries of the packed parameters. */
export function tangentProblem(
  problem: DelayProblem,
  f: Program,
  sources: Sources,
  entries: readonly number[],
): DelayProblem {
  const { delayForm: { size: n, delays, reach, varying, historyStops, history: bindPlain }, span: [first] } = problem;
  const { packed, startProgram } = problem.definition!, moving = movingDelays(problem, f, sources, entries);
  const program = remembered(f, `delay ${moving.length} ${entries}`, () => tangentField(f, moving, entries), moving);
  const start: Dense = zeros([n * (1 + entries.length)]), size = start.data.length;
  const written = sources.history.program && withSlopes(sources.history.program, entries);

  function bindHistory(context: Context): Sampler {
    const plain = bindPlain(context);
    const value = context.workspace.floats(n);
    const all = written && bindCompiled(written, packed);
    return (out, t) => {
      if (all) all(out, Math.min(t, first));
      else out.fill(0);
      plain(value, t);
      out.set(value);
    };
  }

  function historySlope(out: Float64Array, t: number): void {
    out.fill(0);
    if (written) bindCompiled(inTime(sources.history.program!), packed)(out, Math.min(t, first));
  }

  function field(context: Context): Field {
    const evaluate = bindProgram(program, packed, { name: "f", signature: ofState(start) }, start, context);
    return (out, t, z) => (context.stats.evaluations++, evaluate(out, t, z));
  }
  if (!sources.ownStart) bindHistory(plainContext())(start.data, first);
  else if (startProgram) compile(withSlopes(fitted(startProgram, "y0", problem.start), entries))(start.data, packed);
  start.data.set(problem.start.data);
  const form: FieldForm = {
    size,
    delays,
    reach,
    varying,
    historyStops,
    program,
    field,
    history: bindHistory,
    historySlope: moving.some(Boolean) ? historySlope : undefined,
  };
  const switched = switchedFormula(program, ["t", "y"], packed);
  const argument = (context: Context) => bindArguments(form, context);
  const coefficients: Description[] = [
    ...problem.coefficients!.map((one) => one.switched?.argument ? { ...one, switched: undefined } : one),
    { name: "f", dependsOn: { t: false, y: true }, stops: [], switched: switched && { ...switched, argument } },
  ];
  return { ...problem, start, y0: toView(start), delayForm: form, coefficients, tangent: undefined };
}
