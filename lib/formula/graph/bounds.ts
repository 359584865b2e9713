/** Interval arithmetic on a graph. */
import type { Graph, Node } from "./graph.ts";
import { calculate, type Operation } from "./operations.ts";

/** Bounds on the values of nodes while each variable lies in an interval. They hold for the rounded operations too. */
export class Bounds {
  readonly low: Float64Array;
  readonly high: Float64Array;

  constructor(readonly graph: Graph) {
    this.low = new Float64Array(graph.size);
    this.high = new Float64Array(graph.size);
  }

  /** Bounds `nodes` from the bounds of the variables. What is NaN throughout has NaN for bounds. */
  update(nodes: Int32Array): void {
    const { graph, low, high } = this;
    for (const node of nodes) {
      const kind = graph.kind(node), a = graph.operand(node, 0), b = graph.operand(node, 1), c = graph.operand(node, 2);
      if (kind === "variable") continue;
      if (kind === "constant") this.#set(node, graph.value(node)!);
      else if (kind === "select") {
        const truth = this.#truth(a);
        if (truth !== undefined) this.#set(node, low[truth ? b : c], high[truth ? b : c]);
        else this.#span(node, Math.min(low[b], low[c]), Math.max(high[b], high[c]));
      } else if (this.isPoint(a) && (b < 0 || this.isPoint(b))) {
        this.#set(node, calculate(kind, low[a], b < 0 ? undefined : low[b]));
      } else this.#operate(node, kind, a, b);
    }
  }

  isPoint(node: Node): boolean {
    return !(this.low[node] < this.high[node]);
  }

  #truth(node: Node): boolean | undefined {
    if (this.isPoint(node)) return Boolean(this.low[node]);
    return this.low[node] > 0 || this.high[node] < 0 ? true : undefined;
  }

  #set(node: Node, low: number, high = low): void {
    this.low[node] = low;
    this.high[node] = high;
  }

  /** Bounds a node by the least and the greatest of some values. If only some are NaN, nothing is known. */
  #span(node: Node, p: number, q: number, r = p, s = q): void {
    const low = Math.min(p, q, r, s);
    if (!Number.isNaN(low)) this.#set(node, low, Math.max(p, q, r, s));
    else this.#set(node, -Infinity, Infinity);
  }

  #operate(node: Node, op: Operation, first: Node, second: Node): void {
    const a = this.low[first], A = this.high[first], b = this.low[second], B = this.high[second];
    const unknown = () => this.#set(node, -Infinity, Infinity), f = (x: number, y?: number) => calculate(op, x, y);
    const least = (x: number, X: number) => Math.max(x, -X, 0), greatest = (x: number, X: number) => Math.max(-x, X);
    /** Whether the first operand passes `phase` plus a multiple of `period`. */
    const passes = (phase: number, period: number) =>
      Math.floor((A - phase) / period) >= Math.ceil((a - phase) / period);
    switch (op) {
      case "not":
      case "and":
      case "or": {
        const x = this.#truth(first), y = op === "not" ? x : this.#truth(second);
        return this.#span(node, f(Number(x ?? 0), Number(y ?? 0)), f(Number(x ?? 1), Number(y ?? 1)));
      }
      case "eq":
        return this.#set(node, 0, Number(a <= B && b <= A));
      case "abs":
      case "cosh":
        return this.#span(node, f(least(a, A)), f(greatest(a, A)));
      case "hypot":
        return this.#span(node, f(least(a, A), least(b, B)), f(greatest(a, A), greatest(b, B)));
      case "sin":
      case "cos": {
        const crest = op === "sin" ? Math.PI / 2 : 0, turn = 2 * Math.PI;
        return this.#set(
          node,
          passes(crest + Math.PI, turn) ? -1 : Math.min(f(a), f(A)),
          passes(crest, turn) ? 1 : Math.max(f(a), f(A)),
        );
      }
      case "tan":
        return passes(Math.PI / 2, Math.PI) ? unknown() : this.#span(node, f(a), f(A));
      case "mod": {
        const quotients = [a / b, a / B, A / b, A / B].map(Math.trunc), m = quotients[0], size = greatest(b, B);
        const oneStair = b * B > 0 && quotients.every((other) => other === m) && (b < B || a % b <= A % b);
        if (!oneStair) return this.#set(node, a < 0 ? -size : 0, A > 0 ? size : 0);
        return b === B ? this.#span(node, a % b, A % b) : this.#span(node, a - m * b, a - m * B, A - m * b, A - m * B);
      }
      case "mul":
        if (first === second) return this.#span(node, least(a, A) ** 2, greatest(a, A) ** 2);
        break;
      case "div":
        if (b <= 0 && B >= 0) return unknown();
        break;
      case "pow":
        if (a < 0 && A >= 0 && b === B) return b < 0 ? unknown() : this.#span(node, f(a, b), f(A, b), f(0, b));
        if (A < 0 && b === B && !Number.isInteger(b)) return this.#set(node, NaN);
        if (a < 0 && b < B) return unknown();
        break;
      case "atan2":
        if (a <= 0 && A >= 0 && b <= 0) return this.#set(node, -Math.PI, Math.PI);
    }
    // All else is monotonic in each operand, on a domain that contains 1 unless it is all outside.
    if (second >= 0) return this.#span(node, f(a, b), f(a, B), f(A, b), f(A, B));
    if (Number.isNaN(f(a)) && Number.isNaN(f(A)) && !(a < 1 && A > 1)) this.#set(node, NaN);
    else this.#span(node, f(a), f(A));
  }
}
