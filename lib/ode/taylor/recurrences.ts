/**
 * The Taylor coefficients of every node of a right-hand side, each from those of its operands (Jorba and Zou 2005,
 * section 2). Order 0 is the node itself.
 */
import { partial } from "../../formula/graph/derivatives.ts";
import { Graph, isLogical, type Node } from "../../formula/graph/graph.ts";
import { dependence, inline, neededNodes, type Program } from "../../formula/graph/program.ts";
import { activity, switchesOf } from "../../formula/graph/switches.ts";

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

/** A series g that is to stay above a floor during a step: sign·g(τ) ≥ floor. */
export interface Watch {
  readonly series: Node;
  /** ±1, or 0 while nothing uses the series. */
  readonly sign: Node;
  readonly floor: Node;
  /** A switch changes its mode at the floor. A root goes on below it as a wrong branch. A lookout just asks for care. */
  readonly kind: "switch" | "root" | "lookout";
}

const FLAT = /^(sign|floor|ceil|round|trunc|constant)$/;

/** A right-hand side, made smooth by freezing its switches, with a recurrence for each node that changes in a step. */
export class Expansion {
  readonly graph: Graph = new Graph();
  readonly time: Node;
  readonly state: Node[];
  /** The parameters, and then the modes of the switches. */
  readonly steady: Node[];
  readonly slopes: Node[];
  /** The switches come first. */
  readonly watches: Watch[];
  /** With operands first. */
  readonly recurrences = new Map<Node, Recurrence>();
  /** Nodes whose series a recurrence needs beside those of its operands, as a sine needs the cosine. */
  readonly #companions: Node[] = [];
  readonly #flows: boolean[] = [];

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
    this.watches = copied.slice(n).map((series) => ({ series, sign: graph.one, floor: graph.zero, kind: "switch" }));
    for (const node of [this.time, ...this.state]) this.#flows[node] = true;
    const nodes = neededNodes(graph, copied);
    this.#include(nodes, switches ? activity(graph, nodes, copied) : undefined);
  }

  /** Whether a node changes during a step. */
  flows(node: Node): boolean {
    return this.#flows[node] ?? false;
  }

  /** Coefficient k of every node, given those of time and state. */
  coefficients(order: Order, time: Node, state: readonly Node[]): (node: Node) => Node {
    const { zero, size } = this.graph, found = new Int32Array(Math.min(size, this.#flows.length)).fill(zero);
    const now = (node: Node) => found[node] ?? zero;
    found[this.time] = time;
    this.state.forEach((node, i) => found[node] = state[i]);
    this.recurrences.forEach((recurrence, node) => found[node] = recurrence(now, order));
    return now;
  }

  #include(nodes: Node[], active?: Int32Array): void {
    const { graph } = this, ofState = dependence(graph, this.state);
    const add = (node: Node, used: Node, own: boolean): void => {
      if (this.#flows[node] !== undefined) return;
      const kind = graph.kind(node),
        operands = (kind === "select" ? [1, 2] : [0, 1]).map((k) => graph.operand(node, k));
      for (const operand of operands) if (operand >= 0) add(operand, used, false);
      this.#flows[node] = !isLogical(kind) && !FLAT.test(kind) && operands.some((operand) => this.flows(operand));
      if (!this.#flows[node]) return;
      this.recurrences.set(node, this.#recurrence(node));
      this.#guard(node, used, own && !ofState[node]);
    };
    for (const node of nodes) {
      const used = active?.[node] ?? graph.one;
      add(node, used, true);
      while (this.#companions.length > 0) add(this.#companions.pop()!, used, false);
    }
  }

  /** Watches for what the size of the coefficients does not tell. */
  #guard(node: Node, used: Node, timeOnly: boolean): void {
    const { graph } = this, op = graph.kind(node), a = graph.operand(node, 0), b = graph.operand(node, 1);
    const watch = (kind: Watch["kind"], series: Node, sign: Node, floor: Node) =>
      this.watches.push({
        kind,
        series,
        sign: graph.select(used, sign, graph.zero),
        floor: graph.select(used, floor, graph.zero),
      });
    const keepAway = (x: Node, share: number, slack: number) => {
      const sign = graph.select(graph.apply("lt", x, graph.zero), graph.constant(-1), graph.one);
      watch(
        "lookout",
        x,
        sign,
        graph.sub(graph.mul(graph.apply("abs", x), graph.constant(share)), graph.constant(slack)),
      );
    };
    // The series of √(v²) passes through zero as if it were v.
    if (op === "sqrt" || op === "pow" && !(graph.value(b)! < 0)) {
      const mayTurn = op === "sqrt" ? graph.one : graph.apply("not", graph.apply("eq", b, graph.apply("floor", b)));
      watch("root", node, mayTurn, graph.zero);
    }
    // Far from a pulse such as exp(−x²) or sech x all its coefficients are negligible, so a step may only halve x.
    if (op === "exp" || op === "expm1" || op === "tanh" || op === "cosh") keepAway(a, 0.5, 4);
    if (timeOnly && op === "div" && this.flows(b)) keepAway(b, 1 / 16, 0);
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
