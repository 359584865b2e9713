/** What turns a jet into a step: its length, the state at its end, and whether it can be trusted. */
import type { Graph, Node } from "../../formula/graph/graph.ts";
import { inline, type Program } from "../../formula/graph/program.ts";
import { DEEPEST } from "../../solve/lookout/troughs.ts";
import type { Expansion } from "./recurrences.ts";
import type { Watch } from "./watches.ts";

/** The places of what steers a lane. The absolute tolerance of each entry follows them. */
export const STOP = 0, UNTIL = 1, LONGEST = 2, DIRECTION = 3, RTOL = 4, SMALL_RTOL = 5, ATOLS = 6;

/** How a step went: the output after the time and the state. The first two need no further look. */
export const GOES_ON = 0, ARRIVED = 1, WATCHED = 2, UNSOUND = 3;

/** A step is this share of the length at which its last terms would equal the tolerance. */
const SAFETY = 0.95;
/** The error that the defect at the end of a step may show, in units of the tolerance. */
const MAX_DEFECT = 0.5;
/** The terms of a watched series that steers must fall by so many bits for each order, so that it shows its roots. */
const WATCH_BITS = 2;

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

function times(graph: Graph, x: Node, factor: number): Node {
  return graph.mul(x, graph.constant(factor));
}

/** The base 2 logarithm of |x|, roughly. */
function bits(graph: Graph, x: Node): Node {
  return graph.apply("roughLog2", graph.apply("abs", x));
}

/** For each entry, the error that the tolerance allows, and that which the length of a step aims at. */
function tolerances(
  graph: Graph,
  state: Node[],
  steering: Node[],
  complex: boolean,
): { allowed: Node[]; aimed: Node[] } {
  const n = state.length, parts = state.map((y) => graph.apply("abs", y));
  const sizes = parts.map((part, i) => complex ? graph.add(part, parts[(i + n / 2) % n]) : part);
  const allowed = sizes.map((size, i) =>
    graph.sum([steering[ATOLS + i], graph.constant(1e-300), graph.mul(steering[RTOL], size)])
  );
  // A small entry keeps its digits, as in the driver's own steps, where a complex state counts as one entry.
  const whole = complex ? largest(graph, sizes) : undefined;
  const aimed = allowed.map((allowance, i) => {
    const size = whole ?? sizes[i], own = graph.mul(steering[SMALL_RTOL], size);
    const binds = graph.apply(
      "and",
      graph.apply("le", graph.constant(DEEPEST), size),
      graph.apply("le", own, allowance),
    );
    return graph.select(binds, own, allowance);
  });
  return { allowed, aimed };
}

/** Jorba and Zou's rule, entry by entry: −log₂ of the steps at which the last two terms equal the tolerance. */
function stateRates(graph: Graph, series: Node[][], aimed: Node[]): Node[] {
  const order = series[0].length - 1, weights = aimed.map((tolerance) => graph.div(graph.one, tolerance));
  return [order - 1, order].map((k) => {
    const term = largest(graph, series.map((c, i) => graph.mul(graph.apply("abs", c[k]), weights[i])));
    return times(graph, graph.apply("roughLog2", term), 1 / k);
  });
}

/** The same for a watched series. It has no scale but its own, so its last terms are to be small beside an early one. */
function watchRates(graph: Graph, g: Node[]): Node[] {
  return (g.length > 4 ? [g.length - 2, g.length - 1] : []).map((k) => {
    const radii = [0, 1, 2].map((j) => times(graph, graph.sub(bits(graph, g[j]), bits(graph, g[k])), 1 / (k - j)));
    const rate = graph.sub(graph.constant(WATCH_BITS), largest(graph, radii));
    return graph.select(graph.apply("eq", g[k], graph.zero), graph.constant(-1000), rate);
  });
}

/** Whether a watched series might pass its floor by x: it does without the terms that help it. */
function mayFall(graph: Graph, { sign, floor }: Watch, [first, ...rest]: Node[], x: Node, direction: Node): Node {
  const odd = graph.mul(sign, direction);
  const harms = rest.map((g, k) => larger(graph, graph.zero, graph.neg(graph.mul(g, k % 2 === 0 ? odd : sign))));
  const harm = horner(graph, [graph.zero, ...harms], graph.apply("abs", x));
  return graph.apply("lt", graph.sub(graph.mul(sign, first), floor), harm);
}

/** The end of a step that may be `natural` long, and whether that is the stop. */
function stepEnd(graph: Graph, time: Node, natural: Node, steering: Node[]): [end: Node, lands: Node] {
  const le = (a: Node, b: Node) => graph.apply("le", a, b), size = graph.apply("abs", time);
  const left = graph.apply("abs", graph.sub(steering[STOP], time));
  // With no end in sight, a step is at most a thousand times the time so far.
  const horizon = graph.select(
    le(left, graph.constant(Number.MAX_VALUE)),
    left,
    times(graph, graph.add(size, graph.one), 1000),
  );
  const limit = graph.apply("min", steering[LONGEST], horizon);
  const wanted = graph.select(le(natural, limit), natural, limit);
  const lands = le(left, graph.add(wanted, times(graph, size, 4 * Number.EPSILON)));
  return [graph.select(lands, steering[STOP], graph.add(time, graph.mul(steering[DIRECTION], wanted))), lands];
}

/**
 * From the jet, the time, the steady inputs and the steering: the next time, the next state, the verdict, the error of
 * each entry, and the sign and floor of each watch.
 */
export function stepProgram(expansion: Expansion, { order, unit, stride, complex }: JetForm): Program {
  const { graph, time, state, steady, slopes, watches } = expansion, n = state.length;
  const jet = [...state, ...graph.variables(order * stride)], steering = graph.variables(ATOLS + n);
  const column = (i: number, length: number) => Array.from({ length }, (_, k) => jet[k * stride + i]);
  const series = state.map((_, i) => column(i, order + 1)), watched = watches.map((_, w) => column(n + w, order));
  const abs = (x: Node) => graph.apply("abs", x), lt = (a: Node, b: Node) => graph.apply("lt", a, b);
  const direction = steering[DIRECTION], { allowed, aimed } = tolerances(graph, state, steering, complex);

  const rates = [
    ...stateRates(graph, series, aimed),
    ...watched.flatMap((g, w) => watches[w].steers ? watchRates(graph, g) : []),
  ];
  const natural = graph.apply("roughExp2", graph.sub(graph.constant(Math.log2(SAFETY * unit)), largest(graph, rates)));
  const [end, lands] = stepEnd(graph, time, natural, steering), h = graph.sub(end, time), x = times(graph, h, 1 / unit);
  const next = series.map((c) => horner(graph, c, x));

  // The last terms may vanish by chance, or all but vanish. The defect at the end tells what the series left out.
  const margins = watches.flatMap(({ isSwitch, series }) => isSwitch ? series : []);
  const atEnd = inline(graph, { graph, inputs: [[time], state, steady], outputs: [...slopes, ...margins] }, [
    [end],
    next,
    steady,
  ]);
  const errors = series.map((c, i) => {
    const slope = horner(graph, c.slice(1).map((term, k) => times(graph, term, (k + 1) / unit)), x);
    return graph.mul(graph.sub(slope, atEnd[i]), times(graph, h, 1 / (order + 1)));
  });
  const moves = graph.apply("or", lands, lt(times(graph, abs(time), 8 * Number.EPSILON), abs(h)));
  const sound = errors
    .map((error, i) =>
      lt(times(graph, abs(error), 1 / MAX_DEFECT), graph.add(allowed[i], graph.mul(steering[RTOL], abs(next[i]))))
    )
    .reduce((a, b) => graph.apply("and", a, b), moves);
  const doubtful = [
    ...watches.map((watch, w) => mayFall(graph, watch, watched[w], x, direction)),
    ...atEnd.slice(n).map((margin) => lt(margin, graph.zero)),
  ].reduce((a, b) => graph.apply("or", a, b), graph.zero);

  const passes = graph.apply("le", graph.mul(direction, steering[UNTIL]), graph.mul(direction, end));
  const ifSound = graph.select(doubtful, graph.constant(WATCHED), graph.apply("or", lands, passes));
  const verdict = graph.select(sound, ifSound, graph.constant(UNSOUND));
  const limits = watches.flatMap(({ sign, floor }) => [sign, floor]);
  return { graph, inputs: [jet, [time], steady, steering], outputs: [end, ...next, verdict, ...errors, ...limits] };
}
