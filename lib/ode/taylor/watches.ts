/**
 * The series that must be watched during a step, for what the size of the state's coefficients does not tell: a switch,
 * a root that would change its sign, or a pulse that is still too far off to show.
 */
import type { Graph, Node } from "../../formula/graph/graph.ts";

/** A series g that is to stay above a floor during a step: sign·g(τ) ≥ floor. */
export interface Watch {
  readonly series: Node;
  /** ±1, or 0 while nothing uses the series. */
  readonly sign: Node;
  readonly floor: Node;
  /** At a switch the modes change. At any other floor the step just ends. */
  readonly isSwitch?: boolean;
  /** Set if the state's series may say nothing of this one, so that the step must suit both. */
  readonly steers?: boolean;
}

/** A node that changes during a step. */
export interface Flowing {
  /** The condition under which it has an effect. */
  readonly used: Node;
  /** Whether the user wrote it, and it depends on the time alone. */
  readonly timeOnly: boolean;
}

/** From this exponent on, a power is negligible over much of its base's range, and so can make a pulse. */
const HIGH_POWER = 6;
/** The same for the degree of a denominator. Lower ones fall off slowly enough to be seen from afar. */
const HIGH_DEGREE = 4;
/** In one step, the logarithm of a pulse may go halfway to zero, and this much further. */
const SLACK = 4;

/** The watches for the nodes that change, which come with their operands first. */
export function watchesOf(graph: Graph, flowing: ReadonlyMap<Node, Flowing>): Watch[] {
  const { zero, one } = graph, watches: Watch[] = [], number = (x: number) => graph.constant(x);
  function watch(used: Node, series: Node, sign: Node, floor: Node, steers?: boolean): void {
    watches.push({ series, sign: graph.select(used, sign, zero), floor: graph.select(used, floor, zero), steers });
  }
  /** |x| is to stay above a share of its present size, less some slack. */
  function keepAway(used: Node, x: Node, share: number, slack = 0): void {
    const sign = graph.select(graph.apply("lt", x, zero), number(-1), one);
    watch(used, x, sign, graph.sub(graph.mul(graph.apply("abs", x), number(share)), number(slack)));
  }
  /** xⁿ is to grow no faster than a pulse may, or else stay below 2⁻⁶⁴. */
  function keepDown(used: Node, x: Node, n: Node): void {
    const size = graph.apply("abs", x), halfway = graph.apply("max", size, graph.apply("sqrt", size));
    const grown = graph.mul(halfway, graph.add(one, graph.div(number(SLACK), n)));
    const floor = graph.neg(graph.apply("max", grown, graph.apply("roughExp2", graph.div(number(-64), n))));
    watch(used, x, one, floor, true);
    watch(used, x, number(-1), floor);
  }

  // Whole powers have become products, in which they are found again.
  const degrees = new Map<Node, number>(), powers = new Map<Node, [base: Node, exponent: number]>();
  const highest = new Map<Node, number>(), powerOf = (x: Node) => powers.get(x) ?? [x, 1];
  const degreeOf = (x: Node) => flowing.has(x) ? degrees.get(x) ?? 1 : 0;
  for (const [node, { used, timeOnly }] of flowing) {
    const op = graph.kind(node), a = graph.operand(node, 0), b = graph.operand(node, 1), exponent = graph.value(b);
    if (op === "add" || op === "sub" || op === "neg") degrees.set(node, Math.max(degreeOf(a), degreeOf(b)));
    if (op === "mul") {
      const [[base, m], [other, n]] = [powerOf(a), powerOf(b)];
      degrees.set(node, degreeOf(a) + degreeOf(b));
      if (!flowing.has(a) || !flowing.has(b)) powers.set(node, flowing.has(a) ? [base, m] : [other, n]);
      else if (base === other) {
        powers.set(node, [base, m + n]);
        if (m + n >= HIGH_POWER) highest.set(base, Math.max(highest.get(base) ?? 0, m + n));
      }
    }
    if (op === "pow" && !flowing.has(b)) {
      degrees.set(node, degreeOf(a) * Math.abs(exponent ?? 1));
      if (!(exponent! < HIGH_POWER)) keepDown(graph.apply("and", used, graph.apply("le", number(HIGH_POWER), b)), a, b);
      if (exponent! < 0 && (timeOnly || degreeOf(node) >= HIGH_DEGREE)) keepAway(used, a, 1 / 16);
    }
    if (op === "div" && flowing.has(b) && (timeOnly || degreeOf(b) >= HIGH_DEGREE)) keepAway(used, b, 1 / 16);
    if (op === "exp" || op === "expm1" || op === "tanh" || op === "cosh") keepAway(used, a, 0.5, SLACK);
    // The series of √(v²) passes through zero as if it were v.
    if (op === "sqrt") watch(used, node, one, zero);
    if (op === "pow" && !(exponent! < 0) && !Number.isInteger(exponent)) {
      watch(graph.apply("and", used, graph.apply("lt", graph.apply("floor", b), b)), node, one, zero);
    }
  }
  highest.forEach((exponent, base) => keepDown(flowing.get(base)!.used, base, number(exponent)));
  return watches;
}
