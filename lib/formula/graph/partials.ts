/** The derivative of each operation by its operands. */
import { type Graph, type Node, NONE } from "./graph.ts";
import type { Operation } from "./operations.ts";

/** The operands of nested `hypot`s, whose squares make up the square of `node`. */
function legs(graph: Graph, node: Node): Node[] {
  const found: Node[] = [];
  for (; graph.kind(node) === "hypot"; node = graph.operand(node, 0)) found.push(graph.operand(node, 1));
  return [node, ...found];
}

/** A node that is one of two others, as the condition and those two. */
export function alternatives(graph: Graph, node: Node): [Node, Node, Node] | undefined {
  const kind = graph.kind(node), a = graph.operand(node, 0), b = graph.operand(node, 1);
  if (kind === "select") return [a, b, graph.operand(node, 2)];
  if (kind !== "min" && kind !== "max") return undefined;
  // At a tie a constant wins, so that √max(x, 0) is flat at 0.
  const [first, second] = graph.kind(a) === "constant" ? [b, a] : [a, b];
  return [kind === "min" ? graph.apply("lt", first, second) : graph.apply("lt", second, first), first, second];
}

/** The derivative of `node` by its operand number `which`. It is zero for the operations that are flat. */
export function partial(graph: Graph, node: Node, which: number): Node {
  const op = graph.kind(node) as Operation, a = graph.operand(node, 0), b = graph.operand(node, 1), { one } = graph;
  const inverse = (x: Node) => graph.div(one, x), square = (x: Node) => graph.mul(x, x);
  const root = (x: Node) => graph.apply("sqrt", x);
  const oneLessSquare = () => graph.mul(graph.sub(one, a), graph.add(one, a));
  switch (op) {
    case "add":
    case "fround":
      return one;
    case "sub":
      return graph.constant(which === 0 ? 1 : -1);
    case "neg":
      return graph.constant(-1);
    case "mul":
      return which === 0 ? b : a;
    case "div":
      return which === 0 ? inverse(b) : graph.neg(graph.div(node, b));
    case "mod":
      return which === 0 ? one : graph.neg(graph.apply("round", graph.div(graph.sub(a, node), b)));
    case "pow":
      if (which === 0) return graph.mul(b, graph.apply("pow", a, graph.sub(b, one)));
      return graph.select(graph.apply("eq", a, graph.zero), graph.zero, graph.mul(node, graph.apply("log", a)));
    case "atan2":
      return graph.div(which === 0 ? b : graph.neg(a), graph.add(square(a), square(b)));
    case "abs":
      return graph.apply("sign", a);
    case "sqrt":
      return graph.div(graph.constant(0.5), node);
    case "cbrt":
      return graph.div(graph.constant(1 / 3), square(node));
    case "exp":
      return node;
    case "expm1":
      return graph.apply("exp", a);
    case "log":
      return inverse(a);
    case "log1p":
      return inverse(graph.add(one, a));
    case "log2":
      return graph.div(graph.constant(Math.LOG2E), a);
    case "log10":
      return graph.div(graph.constant(Math.LOG10E), a);
    case "sin":
      return graph.apply("cos", a);
    case "cos":
      return graph.neg(graph.apply("sin", a));
    case "tan":
      return graph.add(one, square(node));
    case "asin":
      return inverse(root(oneLessSquare()));
    case "acos":
      return graph.neg(inverse(root(oneLessSquare())));
    case "atan":
      return inverse(graph.add(one, square(a)));
    case "sinh":
      return graph.apply("cosh", a);
    case "cosh":
      return graph.apply("sinh", a);
    case "tanh":
      return graph.sub(one, square(node));
    case "asinh":
      return inverse(root(graph.add(one, square(a))));
    case "acosh":
      return inverse(root(graph.neg(oneLessSquare())));
    case "atanh":
      return inverse(oneLessSquare());
    default:
      return graph.zero;
  }
}

/** Tells `use` the derivative of a smooth node by each of its operands that `matters`. */
export function eachPartial(
  graph: Graph,
  node: Node,
  matters: (operand: Node) => boolean,
  use: (operand: Node, slope: Node) => void,
): void {
  if (graph.kind(node) === "hypot") {
    for (const leg of legs(graph, node)) if (matters(leg)) use(leg, graph.div(leg, node));
    return;
  }
  for (let k = 0; k < 2; k++) {
    const operand = graph.operand(node, k);
    const slope = operand !== NONE && matters(operand) ? partial(graph, node, k) : graph.zero;
    if (slope !== graph.zero) use(operand, slope);
  }
}
