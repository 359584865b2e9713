/** The jet of a larger system. Its rows are those of `unrolledJet`, each followed by the factors of the convolutions. */
import type { Code, Module } from "../../formula/emit/assembler.ts";
import { TYPE } from "../../formula/emit/binary.ts";
import { emitProgram } from "../../formula/emit/emit.ts";
import type { Node } from "../../formula/graph/graph.ts";
import { dependence, neededNodes } from "../../formula/graph/program.ts";
import type { Expansion } from "./recurrences.ts";

/** A function that computes a jet. */
export interface Jet {
  readonly code: Code;
  /** The place of the jet on the stage, and the entries from one row to the next. */
  readonly place: number;
  readonly stride: number;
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

/** A function of the address of row k − 1 that does the convolutions of some pairs. `jet` and `sums` are places. */
function emitBlock(
  module: Module,
  form: Form,
  pairs: Pair[],
  { jet, stride, sums }: { jet: number; stride: number; sums: number },
): Code {
  const code = module.define([TYPE.i32]), HIGH = 0, LOW = code.local(TYPE.i32);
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
  // A square stops short of its middle term, and counts the others twice.
  const goesOn = () => (form === "square" ? code.get(LOW) : code.address(jet)).get(HIGH).op("i32.lt_u");
  code.address(jet + stride).set(LOW);
  goesOn().nest("if", () =>
    code.nest("loop", () => {
      addTerms();
      code.get(LOW).integer(8 * stride).op("i32.add").set(LOW).get(HIGH).integer(8 * stride).op("i32.sub").set(HIGH);
      goesOn().op("br_if", 0);
    }));
  if (form === "square") {
    for (const total of totals) code.get(total).get(total).op("f64x2.add").set(total);
    code.get(LOW).get(HIGH).op("i32.eq").nest("if", addTerms);
  }
  pairs.forEach(({ result }, i) => {
    code.store(sums + result, 2, () => code.get(totals[i]));
    if (form === "weighted") code.store(sums + result + 2, 2, () => code.get(weighted[i]));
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
export function emitLoopedJet(
  module: Module,
  expansion: Expansion,
  order: number,
  unit: number,
  inputs: number[],
): Jet {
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
  if (row.length % 2 === 1) row.push(graph.zero);
  const n = state.length, stride = row.length;
  const later = [...row.slice(n).map(now), ...slopes.map((slope) => graph.mul(now(slope), next))];
  // What the later orders take from order 0 is computed once.
  const varies = dependence(graph, [...counters, ...y, ...sums]);
  const kept = neededNodes(graph, later, (node) => !varies[node])
    .filter((node) => !varies[node] && graph.kind(node) !== "constant");
  const first = [...row, ...slopes.map((slope) => graph.mul(slope, graph.constant(unit))), ...kept];

  // Both programs write one row and the state of the next to `work`, from where they are copied into the jet.
  const work = module.reserve(first.length);
  const [countersAt, yAt, sumsAt] = [3, n, sums.length].map((length) => module.reserve(length));
  const jet = module.reserve(order * stride + n);
  const layout = { jet, stride, sums: sumsAt };
  const options = { lanes: 1, fused: true } as const;
  const start = emitProgram(module, { graph, inputs: [[time], state, steady], outputs: first }, {
    ...options,
    out: work,
    inputs,
  });
  const rest = emitProgram(module, { graph, inputs: [counters, y, sums, kept], outputs: later }, {
    ...options,
    out: work + n,
    inputs: [countersAt, yAt, sumsAt, work + stride + n],
  });
  const blocks = groups.flatMap(([form, pairs]) =>
    Array.from(
      { length: Math.ceil(pairs.length / BLOCK[form]) },
      (_, i) => emitBlock(module, form, pairs.slice(i * BLOCK[form], (i + 1) * BLOCK[form]), layout),
    )
  );

  const code = module.define().call(start).address(jet).address(work).copy(stride + n);
  for (let k = 1; k < order; k++) {
    [1 / k, unit / (k + 1), k === 1 ? unit : 0].forEach((value, i) =>
      code.store(countersAt + i, 1, () => code.constant(value))
    );
    code.address(yAt).address(work + stride).copy(n);
    for (const block of blocks) code.address(jet + (k - 1) * stride).call(block);
    code.call(rest).address(jet + k * stride + n).address(work + n).copy(stride);
  }
  return { code, place: jet, stride };
}
