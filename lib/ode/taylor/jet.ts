/**
 * The jet of a solution: its Taylor coefficients at one point, in powers of τ/unit. Row k holds coefficient k of the
 * state, and then of each watched series. The last row holds the state alone.
 */
import { type Code, type Module, TYPE } from "../../formula/emit/assembler.ts";
import { emitProgram, type Emitted } from "../../formula/emit/emit.ts";
import { type Node, NONE } from "../../formula/graph/graph.ts";
import { dependence, neededNodes, type Program } from "../../formula/graph/program.ts";
import type { Expansion } from "./recurrences.ts";

/** A function of the addresses of the room, the jet, the time, the state and the steady inputs. */
export interface Jet extends Emitted {
  /** The entries from one row to the next. */
  readonly stride: number;
  /** The entries that it writes, with what it keeps for itself after the last row. */
  readonly length: number;
}

/** The jet with every order written out, which keeps a small one in registers and drops the terms that vanish. */
export function unrolledJet(expansion: Expansion, order: number, unit: number): Program {
  const { graph, time, state, slopes, steady, watches } = expansion;
  const rows = [(node: Node) => node], outputs: Node[] = [];
  let y = state;
  for (let k = 0; k < order; k++) {
    /** The terms are added from the middle outwards, which is the order in which they become known. */
    const sum = (term: (j: number) => Node, bothHalves = true) => {
      let total = graph.zero;
      for (let j = (k - 1) >> 1; j > 0; j--) {
        total = graph.add(total, term(j));
        if (bothHalves) total = graph.add(total, term(k - j));
      }
      return total;
    };
    const withMiddle = (term: (j: number) => Node) => graph.add(sum(term), k % 2 === 0 ? term(k / 2) : graph.zero);
    const times = (a: Node, b: Node) => (j: number) => graph.mul(rows[j](a), rows[k - j](b));
    const inner = (a: Node, b: Node) => {
      if (a !== b) return withMiddle(times(a, b));
      const half = sum(times(a, a), false);
      return graph.add(graph.add(half, half), k % 2 === 0 ? times(a, a)(k / 2) : graph.zero);
    };
    const weighted = (a: Node, b: Node) =>
      withMiddle((j) => graph.mul(graph.mul(rows[j](a), graph.constant(j)), rows[k - j](b)));
    if (k > 0) {
      rows.push(
        expansion.coefficients(
          { inverse: graph.constant(1 / k), inner, weighted },
          graph.constant(k === 1 ? unit : 0),
          y,
        ),
      );
    }
    outputs.push(...y, ...watches.map(({ series }) => rows[k](series)));
    y = slopes.map((slope) => graph.mul(rows[k](slope), graph.constant(unit / (k + 1))));
  }
  return { graph, inputs: [[time], state, steady], outputs: [...outputs, ...y] };
}

/** Σ aⱼ·bₖ₋ⱼ over 0 < j < k, and if it is wanted Σ j·aⱼ·bₖ₋ⱼ, as the variables that stand for them. */
interface Convolution {
  readonly a: Node;
  readonly b: Node;
  readonly plain: Node;
  weighted?: Node;
}

/** Two convolutions in the lanes of a vector: the places of the factors in a row, and of the results among the sums. */
interface Pair {
  readonly a: Place;
  readonly b: Place;
  readonly result: number;
}

/** Two neighbouring entries, or one for both lanes. */
interface Place {
  readonly at: number;
  readonly single: boolean;
}

type Form = "plain" | "weighted" | "square";

/** The pairs in one loop. Their sums must fit into the processor's sixteen registers. */
const BLOCK = { plain: 10, square: 10, weighted: 5 };

/** A function of the addresses of row 1, row k − 1 and the sums, which does all the convolutions of some pairs. */
function emitBlock(module: Module, form: Form, pairs: Pair[], rowBytes: number): Code {
  const LOW = 0, HIGH = 1, SUMS = 2, code = module.define([TYPE.i32, TYPE.i32, TYPE.i32]), first = code.local(TYPE.i32);
  const totals = pairs.map(() => code.local()), weighted = pairs.map(() => code.local());
  const load = (row: number, { at, single }: Place) =>
    code.get(row).access(single ? "v128.load64_splat" : "v128.load", 8 * at);
  const addTerms = () =>
    pairs.forEach(({ a, b }, i) => {
      load(HIGH, a);
      load(LOW, b).get(totals[i]).op("f64x2.relaxed_madd").set(totals[i]);
      // Term j enters the running total with j terms to go, and so is added here j times.
      if (form === "weighted") code.get(weighted[i]).get(totals[i]).op("f64x2.add").set(weighted[i]);
    });
  // A square stops halfway.
  const goesOn = () =>
    form === "square" ? code.get(LOW).get(HIGH).op("i32.lt_u") : code.get(HIGH).get(first).op("i32.lt_u").op("i32.eqz");
  code.get(LOW).set(first);
  goesOn().nest("if", () =>
    code.nest("loop", () => {
      addTerms();
      code.get(LOW).integer(rowBytes).op("i32.add").set(LOW).get(HIGH).integer(rowBytes).op("i32.sub").set(HIGH);
      goesOn().op("br_if", 0);
    }));
  if (form === "square") {
    for (const total of totals) code.get(total).get(total).op("f64x2.add").set(total);
    code.get(LOW).get(HIGH).op("i32.eq").nest("if", addTerms);
  }
  pairs.forEach(({ result }, i) => {
    code.get(SUMS).get(totals[i]).access("v128.store", 8 * result);
    if (form === "weighted") code.get(SUMS).get(weighted[i]).access("v128.store", 8 * result + 16);
  });
  return code;
}

/** Puts convolutions side by side. It adds the series that they read to `row`, and their results to `sums`. */
function pairUp(convolutions: Convolution[], row: Node[], sums: Node[], spare: () => Node): [Form, Pair[]][] {
  const places = new Map<string, number>(), singles = new Map<Node, number>();
  function place(first: Node, second: Node): Place {
    const single = first === second;
    if (single ? !singles.has(first) : !places.has(`${first} ${second}`)) {
      const at = single ? row.push(first) - 1 : row.push(first, second) - 2;
      places.set(`${first} ${second}`, at);
      singles.set(first, at).set(second, single ? at : at + 1);
    }
    return { at: single ? singles.get(first)! : places.get(`${first} ${second}`)!, single };
  }
  const groups = Map.groupBy(
    convolutions,
    ({ a, b, weighted }): Form => weighted ? "weighted" : a === b ? "square" : "plain",
  );
  return [...groups].map(([form, group]) => [
    form,
    group.filter((_, i) => i % 2 === 0).map((one, i) => {
      const other = group[2 * i + 1], result = sums.push(one.plain, other?.plain ?? spare()) - 2;
      if (form === "weighted") sums.push(one.weighted!, other?.weighted ?? spare());
      return { a: place(one.a, (other ?? one).a), b: place(one.b, (other ?? one).b), result };
    }),
  ]);
}

/**
 * The jet by a loop over the orders, for one lane. The inner terms of all convolutions need lower orders only, so they
 * are done first, two at a time, in a few tight loops. What remains is linear, and the same code at every order.
 */
export function emitLoopedJet(module: Module, expansion: Expansion, order: number, unit: number): Jet {
  const { graph, time, state, slopes, steady, watches } = expansion, convolutions = new Map<string, Convolution>();
  const convolution = (a: Node, b: Node) => {
    if (!convolutions.has(`${a} ${b}`)) convolutions.set(`${a} ${b}`, { a, b, plain: graph.variable() });
    return convolutions.get(`${a} ${b}`)!;
  };
  const counters = graph.variables(3), [inverse, next, timeRate] = counters, y = graph.variables(state.length);
  const now = expansion.coefficients(
    {
      inverse,
      inner: (a, b) => convolution(a, b).plain,
      weighted: (a, b) => convolution(a, b).weighted ??= graph.variable(),
    },
    timeRate,
    y,
  );
  const row = [...state, ...watches.map(({ series }) => series)], sums: Node[] = [];
  const groups = pairUp([...convolutions.values()], row, sums, () => graph.variable());
  const stride = row.length, rowBytes = 8 * stride;
  const later = [...row.slice(state.length).map(now), ...slopes.map((slope) => graph.mul(now(slope), next))];
  // What the later orders take from order 0 is computed once, and kept after the last row.
  const varies = dependence(graph, [...counters, ...y, ...sums]);
  const kept = neededNodes(graph, later, (node) => !varies[node]).filter((node) =>
    !varies[node] && graph.kind(node) !== "constant"
  );
  const options = { lanes: 1, fused: true } as const,
    firstRows = [...row, ...slopes.map((slope) => graph.mul(slope, graph.constant(unit)))];
  const gap = Array(order * stride + state.length - firstRows.length).fill(NONE);
  const start = emitProgram(module, {
    graph,
    inputs: [[time], state, steady],
    outputs: [...firstRows, ...gap, ...kept],
  }, options);
  const rest = emitProgram(module, { graph, inputs: [counters, y, sums, kept], outputs: later }, options);
  const blocks = groups.flatMap(([form, pairs]) =>
    Array.from(
      { length: Math.ceil(pairs.length / BLOCK[form]) },
      (_, i) => emitBlock(module, form, pairs.slice(i * BLOCK[form], (i + 1) * BLOCK[form]), rowBytes),
    )
  );

  const ROOM = 0, JET = 1, code = module.define(Array(5).fill(TYPE.i32)), room = Math.max(start.room, rest.room);
  const current = code.local(TYPE.i32), k = code.local(), COUNTERS = room, SUMS = room + 32;
  const address = (base: number, bytes: number) => code.get(base).integer(bytes).op("i32.add");
  const setCounter = (
    i: number,
    value: () => Code,
  ) => (code.get(ROOM), value().op("f64x2.extract_lane", 0).access("f64.store", COUNTERS + 8 * i));
  code.get(ROOM).get(JET).get(2).get(3).get(4).call(start.code).constant(1).set(k);
  setCounter(2, () => code.constant(unit));
  address(JET, rowBytes).set(current).nest("loop", () => {
    setCounter(0, () => code.constant(1).get(k).op("f64x2.div"));
    setCounter(1, () => code.constant(unit).get(k).constant(1).op("f64x2.add").op("local.tee", k).op("f64x2.div"));
    for (const block of blocks) {
      address(JET, rowBytes);
      address(current, -rowBytes);
      address(ROOM, SUMS).call(block);
    }
    code.get(ROOM);
    address(current, 8 * state.length);
    address(ROOM, COUNTERS).get(current);
    address(ROOM, SUMS);
    address(JET, 8 * (firstRows.length + gap.length)).call(rest.code);
    setCounter(2, () => code.constant(0));
    address(current, rowBytes).op("local.tee", current);
    address(JET, order * rowBytes).op("i32.lt_u").op("br_if", 0);
  });
  return { code, stride, room: SUMS + 8 * sums.length, length: firstRows.length + gap.length + kept.length };
}
