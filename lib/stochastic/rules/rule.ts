/** Sets the formula of a scheme to work: as one compiled program if the equation is made of formulas, else on arrays. */
import { copy } from "../../array/dense.ts";
import type { Context } from "../../core/context.ts";
import { compile } from "../../formula/emit/compile.ts";
import { buildProgram, perProgram } from "../../formula/graph/program.ts";
import type { CompiledStep, Increments, SdeProblem, StochasticScheme } from "../noise/contracts.ts";
import { openIncrements, reachOf } from "../noise/noise.ts";
import { ArrayArithmetic, GraphArithmetic, type Vector } from "./arithmetic.ts";
import { Calculator } from "./calculator.ts";
import { type Equation, equationOf, type EquationProblem, isCoupled } from "./equation.ts";
import { kindOf } from "./noise_kind.ts";

/** What one step is given. */
export interface Step {
  /** The times at its two ends, and its signed length. */
  readonly t: Vector;
  readonly end: Vector;
  readonly h: Vector;
  readonly y: Vector;
  /** As in `Increments`. */
  readonly dw: Vector;
  readonly dz: Vector;
  /** Row j holds Lévy's areas (Jᵢⱼ − Jⱼᵢ)/2. It is empty if they are not read. */
  readonly areas: Vector;
}

/** An explicit scheme. */
export interface Rule {
  /** Whether it reads `dz`. */
  readonly timeIntegrals?: boolean;
  /** The state after the step. */
  next(terms: Calculator, step: Step): Vector;
}

/** The noise of a step. */
export type StepNoise = Pick<Increments, "dw" | "dz" | "read"> & { readonly areas?: Float64Array };

/** A scheme is compiled if the equation's graph, once for each channel, has no more nodes than this. */
const LARGEST_COMPILED = 100_000;

const NOTHING = new Float64Array(0);

/** Writes the first input of a compiled step. */
export function setClock(clock: Float64Array, context: Context, t: number, h: number): Float64Array {
  clock[0] = context.inside(t), clock[1] = context.inside(t + h), clock[2] = h;
  return clock;
}

/** Steps by a program. `explain` prepares the same scheme on arrays, which names the cause if a step fails. */
export function compiledScheme(
  compiled: CompiledStep,
  noise: StepNoise,
  context: Context,
  explain: () => StochasticScheme,
): StochasticScheme {
  const run = compile(compiled.program), clock = context.workspace.floats(3), { dw, dz, areas } = noise;
  let plain: StochasticScheme | undefined;
  return {
    compiled: areas ? undefined : compiled,
    step(t, h, y, out) {
      if (h === 0) return copy(out, y);
      if (context.diagnosing) return (plain ??= explain()).step(t, h, y, out, null);
      noise.read(t, h);
      run(out, setClock(clock, context, t, h), y, dw, dz, areas ?? NOTHING, compiled.packed);
      context.stats.evaluations += compiled.evaluations;
    },
  };
}

function arrayScheme(rule: Rule, equation: Equation, noise: StepNoise, context: Context): StochasticScheme {
  const arithmetic = new ArrayArithmetic(equation, context, reachOf(equation.span, context));
  const clock = context.workspace.floats(3), state = context.workspace.floats(equation.start.length);
  const [t, end, h] = [0, 1, 2].map((k) => clock.subarray(k, k + 1)), { dw, dz, areas = NOTHING } = noise;
  const terms = new Calculator(arithmetic, equation, () => kindOf(equation));
  const next = rule.next(terms, { t, end, h, y: state, dw, dz, areas }) as Float64Array;
  return {
    step(t, h, y, out) {
      if (h === 0) return copy(out, y);
      noise.read(t, h);
      setClock(clock, context, t, h);
      copy(state, y);
      arithmetic.run();
      copy(out, next);
    },
  };
}

const known = perProgram(() => new Map<Rule, Map<string, Omit<CompiledStep, "packed">>>());

function compileRule(rule: Rule, equation: Equation, areas: number): CompiledStep {
  const { start, dimension: m, packed } = equation, rules = known(equation.program!());
  const steps = rules.get(rule) ?? new Map();
  const key = `${kindOf(equation)} ${areas} ${equation.span[1] < equation.span[0]}`;
  if (!steps.has(key)) {
    let evaluations = 0;
    const lengths = [3, start.length, m, m, areas, packed!.length];
    const program = buildProgram(lengths, (graph, [t, end, h], y, dw, dz, areas, parameters) => {
      const arithmetic = new GraphArithmetic(equation, graph, parameters);
      const terms = new Calculator(arithmetic, equation, () => kindOf(equation));
      const next = rule.next(terms, { t: [t], end: [end], h: [h], y, dw, dz, areas });
      evaluations = arithmetic.evaluations;
      return Array.from(next);
    });
    rules.set(rule, steps.set(key, { program, evaluations, timeIntegrals: rule.timeIntegrals ?? false }));
  }
  return { ...steps.get(key), packed };
}

/** Prepares a rule for one solve. By default its noise is the increments of the path. */
export function ruleScheme(
  rule: Rule,
  problem: SdeProblem | EquationProblem,
  context: Context,
  noise: StepNoise = openIncrements(problem, context, rule.timeIntegrals),
): StochasticScheme {
  const equation = equationOf(problem), onArrays = () => arrayScheme(rule, equation, noise, context);
  const size = equation.program?.().graph.size ?? Infinity;
  const channels = size < LARGEST_COMPILED && isCoupled(kindOf(equation)) ? equation.dimension : 1;
  const scheme = size * channels < LARGEST_COMPILED
    ? compiledScheme(compileRule(rule, equation, noise.areas?.length ?? 0), noise, context, onArrays)
    : onArrays();
  return { ...scheme, settle: equation.space?.bind(context).settle };
}
