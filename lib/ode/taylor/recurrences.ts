/**
 * The Taylor coefficients of every node of a right-hand side, each from those of its operands (Jorba and Zou 2005,
 * section 2). Order 0 is the node itself.
 */
import { partial } from "../../formula/graph/partials.ts";
import { Graph, type Node, NONE } from "../../formula/graph/graph.ts";
import { isLogical } from "../../formula/graph/operations.ts";
import { dependence, inline, neededNodes, type Program } from "../../formula/graph/program.ts";
import { activity, switchesOf } from "../../formula/graph/switches.ts";
import { type Flowing, type Watch, watchesOf } from "./watches.ts";

/** What the recurrences need at one order k ≥ 1. */
export interface Order {
  /** 1/k. */
  readonly inverse: Node;
  /** Σ aⱼ·bₖ₋ⱼ over 0 < j < k, which needs lower orders only. */
  inner(a: Node, b: Node): Node;
  /** Σ j·aⱼ·bₖ₋ⱼ over 0 < j < k. */
  weighted(a: Node, b: Node): Node;
}

/** Gives coefficient k of a node, from coefficient k of its operands in `now`. */
type Recurrence = (now: (operand: Node) => Node, order: Order) => Node;

const FLAT = /^(sign|floor|ceil|round|trunc|constant)$/;

/** A right-hand side, made smooth by freezing its switches, with a recurrence for each node that changes in a step. */
export class Expansion {
  readonly graph: Graph = new Graph();
  readonly time: Node;
  readonly state: Node[];
  /** The parameters, and then the modes of the switches. */
  readonly steady: Node[];
  readonly slopes: Node[];
  readonly watches: Watch[];
  /** With operands first. */
  readonly recurrences = new Map<Node, Recurrence>();
  /** Nodes whose series a recurrence needs beside those of its operands, as a sine needs the cosine. */
  readonly #companions: Node[] = [];
  readonly #flowing = new Map<Node, Flowing>();

  constructor(program: Program) {
    const { graph } = this, switches = switchesOf(program), source = switches?.frozen ?? program;
    const inputs = source.inputs.map(({ length }) => graph.variables(length)), n = program.outputs.length;
    [[this.time], this.state] = inputs;
    this.steady = inputs.slice(2).flat();
    const whole = { ...source, outputs: [...source.outputs, ...switches?.margins.outputs ?? []] };
    const copied = inline(graph, whole, inputs, (node, a, b) => {
      if (source.graph.kind(node) !== "hypot") return undefined;
      const nested = source.graph.kind(source.graph.operand(node, 0)) === "hypot" && graph.kind(a) === "sqrt";
      return graph.apply("sqrt", graph.add(nested ? graph.operand(a, 0) : graph.mul(a, a), graph.mul(b, b)));
    });
    this.slopes = copied.slice(0, n);
    for (const node of [this.time, ...this.state]) this.#flowing.set(node, { used: graph.one, timeOnly: false });
    const nodes = neededNodes(graph, copied);
    this.#include(nodes, switches ? activity(graph, nodes, copied) : undefined);
    this.watches = [
      ...copied.slice(n).map((series) => ({
        series,
        sign: graph.one,
        floor: graph.zero,
        isSwitch: true,
        steers: true,
      })),
      ...watchesOf(graph, this.#flowing),
    ];
  }

  /** Whether a node changes during a step. */
  flows(node: Node): boolean {
    return this.#flowing.has(node);
  }

  /** Coefficient k of every node, given those of time and state. */
  coefficients(order: Order, time: Node, state: readonly Node[]): (node: Node) => Node {
    const { zero, size } = this.graph, found = new Int32Array(size).fill(zero);
    const now = (node: Node) => found[node];
    found[this.time] = time;
    this.state.forEach((node, i) => found[node] = state[i]);
    this.recurrences.forEach((recurrence, node) => found[node] = recurrence(now, order));
    return now;
  }

  /** Gives each of `nodes` that changes a recurrence, and the companions that those need too. */
  #include(nodes: Node[], active?: Int32Array): void {
    const { graph } = this, ofState = dependence(graph, this.state), steady = new Set<Node>();
    const add = (node: Node, used: Node, timeOnly: boolean): void => {
      if (node === NONE || steady.has(node) || this.flows(node)) return;
      const kind = graph.kind(node);
      const operands = (kind === "select" ? [1, 2] : [0, 1]).map((k) => graph.operand(node, k));
      for (const operand of operands) add(operand, used, false);
      if (isLogical(kind) || FLAT.test(kind) || !operands.some((operand) => this.flows(operand))) steady.add(node);
      else {
        this.#flowing.set(node, { used, timeOnly });
        this.recurrences.set(node, this.#recurrence(node));
      }
    };
    for (const node of nodes) {
      const used = active?.[node] ?? graph.one;
      add(node, used, !ofState[node]);
      while (this.#companions.length > 0) add(this.#companions.pop()!, used, false);
    }
  }

  #recurrence(c: Node): Recurrence {
    const { graph } = this, op = graph.kind(c), a = graph.operand(c, 0), b = graph.operand(c, 1);
    // Where a switch holds the operand at zero, as in √max(x, 0), the series is zero.
    const inverse = (x: Node) =>
      graph.select(
        graph.kind(a) === "select" && op !== "div" ? graph.apply("eq", x, graph.zero) : graph.zero,
        graph.zero,
        graph.div(graph.one, x),
      );
    if (op === "add" || op === "sub") return (now) => graph.apply(op, now(a), now(b));
    if (op === "select") return (now) => graph.select(a, now(b), now(graph.operand(c, 2)));
    if (op === "mul" && this.flows(a) && this.flows(b)) {
      if (a === b) return (now, k) => graph.add(k.inner(a, a), graph.mul(graph.add(a, a), now(a)));
      return (now, k) => graph.sum([k.inner(a, b), graph.mul(now(a), b), graph.mul(a, now(b))]);
    }
    if (op === "div" && this.flows(b)) {
      return (now, k) => graph.mul(graph.sub(graph.sub(now(a), k.inner(b, c)), graph.mul(now(b), c)), inverse(b));
    }
    if (op === "sqrt") {
      return (now, k) => graph.mul(graph.sub(now(a), k.inner(c, c)), graph.mul(graph.constant(0.5), inverse(c)));
    }
    if (op === "pow" && !this.flows(b)) { // From a·c′ = b·c·a′.
      return (now, k) => {
        const earlier = graph.sub(
          graph.mul(graph.mul(graph.add(b, graph.one), k.inverse), k.weighted(a, c)),
          k.inner(a, c),
        );
        return graph.mul(graph.add(earlier, graph.mul(graph.mul(b, c), now(a))), inverse(a));
      };
    }
    const terms = [a, b].flatMap((operand, which) => {
      if (!this.flows(operand)) return [];
      if (op !== "pow") return this.#chain(c, operand, partial(graph, c, which), b < 0);
      return this.#chain(c, operand, graph.mul(c, which === 0 ? graph.div(b, a) : graph.apply("log", a)), false);
    });
    return terms.length === 1 ? terms[0] : (now, k) => graph.add(terms[0](now, k), terms[1](now, k));
  }

  /** The part of c that comes from c′ = slope·a′. */
  #chain(c: Node, a: Node, slope: Node, alone: boolean): Recurrence {
    const { graph } = this;
    if (graph.kind(slope) === "constant" || graph.kind(c) === "mul" || graph.kind(c) === "div") {
      return (now) => graph.mul(now(a), slope);
    }
    if (alone && graph.kind(slope) === "div" && graph.kind(graph.operand(slope, 0)) === "constant") {
      const below = graph.operand(slope, 1); // Multiplying out saves the series of the quotient.
      this.#companions.push(below);
      return (now, k) =>
        graph.sub(
          graph.mul(now(a), slope),
          graph.mul(k.weighted(c, below), graph.mul(k.inverse, graph.div(graph.one, below))),
        );
    }
    this.#companions.push(slope);
    return (now, k) => graph.add(graph.mul(k.weighted(a, slope), k.inverse), graph.mul(now(a), slope));
  }
}
