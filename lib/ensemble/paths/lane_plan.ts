/** The compiled loops that take many paths of a problem of formulas through a step, and watch their terminal events. */
import { compilePairs, type PairLoop } from "../../formula/emit/pairs.ts";
import { dotNodes } from "../../formula/graph/arithmetic.ts";
import type { Node } from "../../formula/graph/graph.ts";
import { isLogical } from "../../formula/graph/operations.ts";
import { buildProgram, inline, interpret, perProgram, type Program } from "../../formula/graph/program.ts";
import { placedOf } from "../../model/placed_formula.ts";
import type { EventRule, EventRules } from "../../solve/events/rules.ts";
import type { Settings } from "../../solve/stepping/options.ts";
import { FEW_PROCESSES } from "../../solve/zeros/bridge.ts";
import type { CompiledStep, StochasticProblem } from "../../stochastic/noise/contracts.ts";
import { GraphArithmetic } from "../../stochastic/rules/arithmetic.ts";
import { Calculator } from "../../stochastic/rules/calculator.ts";
import type { Equation, EquationProblem } from "../../stochastic/rules/equation.ts";
import { pushed } from "../../stochastic/rules/terms.ts";

/** What is to be run. */
export interface LaneWork {
  readonly problem: StochasticProblem;
  readonly settings: Settings;
  readonly compiled: CompiledStep;
  /** The steps to which the paths are fitted, if they are. */
  readonly cells?: number;
  readonly events: EventRules;
}

/** The same with its loops. */
export interface LanePlan extends LaneWork {
  readonly step: PairLoop;
  /** Runs `watchProgram`, if there are events. */
  readonly watch?: PairLoop;
  /** The sign of each condition at the start. */
  readonly sides: Float64Array;
}

/**
 * What `Bridge` does in a step that ends at a state y, as a program of (t, |h|, reach), y, a ledger, the sides and the
 * parameters. The ledger holds for each condition its distance from zero and its credit, and the outputs replace it.
 */
function watchProgram(equation: Equation, conditions: readonly Program[]): Program {
  const { start, dimension: m, packed } = equation, count = conditions.length;
  return buildProgram(
    [3, start.length, 2 * count, count, packed!.length],
    (graph, [t, h, reach], y, ledger, sides, p) => {
      const terms = new Calculator(new GraphArithmetic(equation, graph, p), equation, () => "general");
      const moved = terms.channels.map(({ mask }) => pushed(terms, [t], y, terms.sum([[reach], mask])) as Node[]);
      const scale = graph.div(graph.one, reach), rate = graph.div(graph.constant(-2), h);
      return conditions.flatMap((condition, i) => {
        const at = (state: Node[]) => inline(graph, condition, [[t], state, p])[0], value = at(y);
        const slopes = moved.map((state) => graph.mul(scale, graph.sub(at(state), value)));
        const square = dotNodes(graph, slopes, slopes);
        const strength = m === 1 ? graph.apply("abs", slopes[0]) : graph.apply("sqrt", square);
        const gap = graph.mul(sides[i], value), distance = graph.div(gap, strength);
        // The bound changes no bit, and keeps clear of subnormal numbers, which are slow.
        const exponent = graph.mul(rate, graph.mul(ledger[2 * i], distance)), least = graph.constant(-40);
        const chance = graph.apply("exp", graph.select(graph.apply("lt", least, exponent), exponent, least));
        const credit = graph.mul(ledger[2 * i + 1], graph.sub(graph.one, chance));
        return [distance, graph.select(graph.apply("lt", graph.zero, gap), credit, graph.zero)];
      });
    },
  );
}

const stepLoop = perProgram((program: Program) => compilePairs(program, [1, 2, 3]));
/** The loop for the conditions that were last watched on an equation. */
const latestWatch = perProgram(() => ({ conditions: [] as Program[], loop: undefined as PairLoop | undefined }));

/** The program of an event that only ends the solve, where a smooth formula reaches zero. */
function conditionOf(rule: EventRules[number], { span, start }: StochasticProblem): Program | undefined {
  const found = "when" in rule ? placedOf(rule.when)?.examine([span[0], start], 0) : undefined;
  if (!found || rule.effect || Number(rule.terminal) !== 1 || found.stops.length > 0) return undefined;
  const { graph, outputs, shape } = found.reading;
  return shape.length === 0 && outputs.length === 1 && !isLogical(graph.kind(outputs[0])) ? found.reading : undefined;
}

/** Compiles the work, or gives `undefined` if its paths must be solved in another way. */
export function planLanes(work: LaneWork): LanePlan | undefined {
  const { problem, compiled, events } = work, step = stepLoop(compiled.program), { span, start } = problem;
  if (events.length === 0) {
    return step && Number.isFinite(span[1]) ? { ...work, step, sides: new Float64Array(0) } : undefined;
  }
  const conditions = events.map((rule) => conditionOf(rule, problem)), { equation } = problem as EquationProblem;
  if (!step || !conditions.every((one) => one !== undefined) || problem.noiseDimension > FEW_PROCESSES) {
    return undefined;
  }
  const sides = Float64Array.from(
    conditions,
    (one) => Math.sign(interpret(one, [[span[0]], start.data, compiled.packed])[0]),
  );
  if (!sides.every((side, i) => side && side !== (events[i] as EventRule).direction)) return undefined;
  const latest = latestWatch(equation.program!());
  if (conditions.length !== latest.conditions.length || conditions.some((one, i) => one !== latest.conditions[i])) {
    Object.assign(latest, { conditions, loop: compilePairs(watchProgram(equation, conditions), [1, 2]) });
  }
  return latest.loop && { ...work, step, watch: latest.loop, sides };
}
