/**
 * The times at which the switches that depend on time alone change their modes. Interval arithmetic proves stretches
 * of time free of them, and what remains is bisected, so no pulse is too short to be found.
 */
import type { Graph, Node } from "./graph.ts";
import { calculate, type Operation } from "./operations.ts";
import { Cones, dependence, perProgram, type Program } from "./program.ts";
import { switchesOf } from "./switches.ts";

const MAX_JUMPS = 1e6;
/** Stretches are cut a little off their middles, so that the cuts do not fall in step with a periodic signal. */
const CUT = 0.4871;
/** Where a function only grazes zero, the bounds stay undecided in ever more stretches. Beyond so many they are dropped. */
const MAX_DOUBTFUL = 512;

/** Bounds on the values of nodes while the time lies in a stretch. They hold for the rounded operations too. */
class Bounds {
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

/** For each switch of time alone: its mode, when it has an effect, and the nodes that those two need. */
const searchesOf = perProgram((program) => {
  const switches = switchesOf(program), { graph, inputs } = program;
  if (!switches?.list.some(({ timeOnly }) => timeOnly)) return undefined;
  const cones = new Cones(graph), ofState = dependence(graph, inputs.slice(1, -1).flat());
  const searches = switches.sources.filter((_, i) => switches.list[i].timeOnly).map(({ mode, active }) => {
    if (ofState[active] || cones.of([active]).length > 64) active = graph.one;
    return { mode, active, nodes: cones.of([mode, active]) };
  });
  return { searches, bounds: new Bounds(graph) };
});

/** Of two neighbouring times, the one that a user would have written. */
function plainer(a: number, b: number): number {
  return a <= 0 && b >= 0 ? 0 : String(a).length < String(b).length ? a : b;
}

/**
 * The times strictly between `from` and `to`, rising, at which a program of (t, …, parameters) has a jump or a kink
 * whatever the state is. Each is right to rounding.
 */
export function jumpTimes(program: Program, parameters: ArrayLike<number>, from: number, to: number): number[] {
  const found = searchesOf(program), times: number[] = [];
  if (!found) return times;
  const { bounds } = found, { low, high } = bounds, [time] = program.inputs[0];
  const start = Math.min(from, to), end = Math.max(from, to), tiny = 1e-30 * (end - start);
  program.inputs.at(-1)!.forEach((node, i) => low[node] = high[node] = parameters[i]);
  for (const { mode, active, nodes } of found.searches) {
    const bound = (a: number, b: number) => (low[time] = a, high[time] = b, bounds.update(nodes));
    const modeAt = (t: number) => (bound(t, t), low[mode] + 0);
    let stretches = [{ a: start, b: end, first: modeAt(start), last: modeAt(end) }];
    while (stretches.length > 0) {
      const halves: typeof stretches = [];
      for (const { a, b, first, last } of stretches) {
        bound(a, b);
        if (high[active] === 0 || bounds.isPoint(mode) && Object.is(first, last)) continue;
        const cut = a + CUT * (b - a) > a ? a + CUT * (b - a) : (a + b) / 2;
        if (cut > a && cut < b && b - a > tiny) {
          const middle = modeAt(cut);
          halves.push({ a, b: cut, first, last: middle }, { a: cut, b, first: middle, last });
        } else if (!Object.is(first, last)) times.push(plainer(a, b));
      }
      const certain = halves.filter(({ first, last }) => !Object.is(first, last));
      stretches = halves.length > MAX_DOUBTFUL + 16 * certain.length ? certain : halves;
      if (times.length + certain.length > MAX_JUMPS) {
        throw new RangeError(
          `Cannot solve: a formula switches more than ${MAX_JUMPS} times between t = ${start} and ${end}. ` +
            "Use a shorter span, or smooth the signal",
        );
      }
    }
  }
  // Rounding can make a mode flicker near a root, and several switches can share one.
  const apart = (a: number, b: number) =>
    b - a > Math.max(tiny, 16 * Number.EPSILON * Math.max(Math.abs(a), Math.abs(b)));
  let latest = start;
  return times.sort((a, b) => a - b).filter((t) => apart(latest, t) && apart(t, end) && (latest = t, true));
}
