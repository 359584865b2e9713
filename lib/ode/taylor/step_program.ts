/** What turns a jet into a step: its length, the state at its end, and whether it can be trusted. */
import type { Graph, Node } from "../../formula/graph/graph.ts";
import { inline, type Program } from "../../formula/graph/program.ts";
import { DEEPEST } from "../../solve/lookout/troughs.ts";
import type { Expansion } from "./recurrences.ts";

/** The places of what steers a lane. The absolute tolerance of each entry follows them. */
export const STOP = 0, UNTIL = 1, LONGEST = 2, DIRECTION = 3, RTOL = 4, SMALL_RTOL = 5, ATOLS = 6;

/** How a step went: the output after the time and the state. The first two need no further look. */
export const GOES_ON = 0, ARRIVED = 1, WATCHED = 2, UNSOUND = 3;

/** A step is this share of the length at which its last terms would equal the tolerance. */
const SAFETY = 0.95;
/** The error that the defect at the end of a step may show, in units of the tolerance. */
const MAX_DEFECT = 4;
/** The terms of a switch's series must fall by so many bits for each order, so that it shows the switch's roots. */
const SWITCH_BITS = 2;

/** The form of a jet. */
export interface JetForm {
  readonly order: number;
  readonly unit: number;
  readonly stride: number;
  readonly complex: boolean;
}

/** Unlike `max`, this is one instruction, and it ignores a NaN in `b`. */
function larger(graph: Graph, a: Node, b: Node): Node {
  return graph.select(graph.apply("lt", a, b), b, a);
}

function largest(graph: Graph, values: Node[]): Node {
  if (values.length < 2) return values[0];
  const half = values.length >> 1;
  return larger(graph, largest(graph, values.slice(0, half)), largest(graph, values.slice(half)));
}

function horner(graph: Graph, coefficients: Node[], x: Node): Node {
  return coefficients.reduceRight((sum, coefficient) => graph.add(graph.mul(sum, x), coefficient));
}

/**
 * From the jet, the time, the steady inputs and the steering: the next time, the next state, the verdict, the error
 * of each entry, and the sign and floor of each watch.
 */
export function stepProgram(expansion: Expansion, { order, unit, stride, complex }: JetForm): Program {
  const { graph, time, state, steady, slopes, watches } = expansion, n = state.length;
  const jet = [...state, ...graph.variables(order * stride)], steering = graph.variables(ATOLS + n);
  const series = (i: number) => Array.from({ length: i < n ? order + 1 : order }, (_, k) => jet[k * stride + i]);
  const abs = (x: Node) => graph.apply("abs", x),
    times = (x: Node, factor: number) => graph.mul(x, graph.constant(factor));
  const le = (a: Node, b: Node) => graph.apply("le", a, b), log = (x: Node) => graph.apply("roughLog2", x);
  const all = (conditions: Node[]) => conditions.reduce((a, b) => graph.apply("and", a, b), graph.one);
  const direction = steering[DIRECTION];

  // Jorba and Zou's rule, entry by entry: the last two terms are to stay within the tolerance.
  const sizes = state.map((y, i) => complex ? graph.add(abs(y), abs(state[(i + n / 2) % n])) : abs(y));
  const allowances = sizes.map((size, i) =>
    graph.add(graph.add(steering[ATOLS + i], graph.constant(1e-300)), graph.mul(steering[RTOL], size))
  );
  // A small entry keeps its digits, as in the driver's own steps, where a complex state counts as one entry.
  const whole = complex ? largest(graph, sizes) : undefined;
  const weights = allowances.map((allowance, i) => {
    const size = whole ?? sizes[i], own = graph.mul(steering[SMALL_RTOL], size);
    const binds = graph.apply("and", le(graph.constant(DEEPEST), size), le(own, allowance));
    return graph.div(graph.one, graph.select(binds, own, allowance));
  });
  const logRates = [order - 1, order].map((k) =>
    times(log(largest(graph, weights.map((weight, i) => graph.mul(abs(jet[k * stride + i]), weight)))), 1 / k)
  );
  // A switch has no scale but its own: its last terms are to be small beside one of its first three.
  watches.forEach(({ kind }, w) => {
    const logs = series(n + w).map((g) => log(abs(g)));
    for (const k of kind === "switch" && order > 4 ? [order - 2, order - 1] : []) {
      const room = [0, 1, 2].map((j) =>
        graph.sub(times(graph.sub(logs[j], logs[k]), 1 / (k - j)), graph.constant(SWITCH_BITS))
      );
      const vanishes = graph.apply("eq", series(n + w)[k], graph.zero);
      logRates.push(graph.select(vanishes, graph.constant(-1000), graph.neg(largest(graph, room))));
    }
  });
  const natural = graph.apply(
    "roughExp2",
    graph.sub(graph.constant(Math.log2(SAFETY * unit)), largest(graph, logRates)),
  );
  const left = abs(graph.sub(steering[STOP], time));
  // With no end in sight, a step is at most a thousand times the time so far.
  const horizon = graph.select(
    le(left, graph.constant(Number.MAX_VALUE)),
    left,
    graph.add(graph.constant(1000), times(abs(time), 1000)),
  );
  const limit = graph.apply("min", steering[LONGEST], horizon),
    wanted = graph.select(le(natural, limit), natural, limit);
  const lands = le(left, graph.add(wanted, times(abs(time), 4 * Number.EPSILON)));
  const end = graph.select(lands, steering[STOP], graph.add(time, graph.mul(direction, wanted)));
  const h = graph.sub(end, time), x = times(h, 1 / unit);
  const next = state.map((_, i) => horner(graph, series(i), x));

  // The last terms may vanish by chance, or all but vanish. The defect at the end tells what the series left out.
  const margins = watches.flatMap(({ kind, series }) => kind === "switch" ? series : []);
  const atEnd = { graph, inputs: [[time], state, steady], outputs: [...slopes, ...margins] };
  const field = inline(graph, atEnd, [[end], next, steady]),
    crossed = field.slice(n).map((g) => graph.apply("lt", g, graph.zero));
  const errors = state.map((_, i) => {
    const slope = horner(graph, series(i).slice(1).map((c, k) => times(c, (k + 1) / unit)), x);
    return graph.mul(graph.sub(slope, field[i]), times(h, 1 / (order + 1)));
  });
  const defects = errors.map((error, i) =>
    graph.apply(
      "lt",
      times(abs(error), 1 / MAX_DEFECT),
      graph.add(allowances[i], graph.mul(steering[RTOL], abs(next[i]))),
    )
  );
  const sound = all([
    ...defects,
    graph.apply("or", lands, graph.apply("lt", times(abs(time), 8 * Number.EPSILON), abs(h))),
  ]);

  // A watched series is clear of its floor if it stays so without the terms that help it.
  const harmed = watches.map(({ sign, floor }, w) => {
    const [first, ...rest] = series(n + w), odd = graph.mul(sign, direction);
    const harms = rest.map((g, k) => larger(graph, graph.zero, graph.neg(graph.mul(g, k % 2 === 0 ? odd : sign))));
    return graph.apply("lt", graph.sub(graph.mul(sign, first), floor), horner(graph, [graph.zero, ...harms], abs(x)));
  });
  const clear = all([...harmed, ...crossed].map((condition) => graph.apply("not", condition)));
  const arrived = graph.apply("or", lands, le(graph.mul(direction, steering[UNTIL]), graph.mul(direction, end)));
  const verdict = graph.select(sound, graph.select(clear, arrived, graph.constant(WATCHED)), graph.constant(UNSOUND));
  const limits = watches.flatMap(({ sign, floor }) => [sign, floor]);
  return { graph, inputs: [jet, [time], steady, steering], outputs: [end, ...next, verdict, ...errors, ...limits] };
}
