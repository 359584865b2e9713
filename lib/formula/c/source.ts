/**
 * Turns programs into straight-line C on vectors. The text is made of fixed words, the names of operations and numbers.
 * A graph holds no name and no string, so nothing that a user wrote can reach it.
 */
import { fusions } from "../emit/emit.ts";
import { type Graph, type Node, NONE } from "../graph/graph.ts";
import { isLogical, type Operation } from "../graph/operations.ts";
import { neededNodes, type Program } from "../graph/program.ts";
import { ELEMENTARY } from "./elementary.ts";

/** A compiler's time grows faster than the length of a function, so long programs are cut into pieces. */
const PIECE = 800;
/** The most operations in one source, which a compiler builds in some seconds. */
const MAX_OPERATIONS = 20_000;

/** In a source of up to so many, the elementary functions are written into their callers. */
const FEW_OPERATIONS = 100;

const SIGNS: Partial<Record<Operation, string>> = {
  add: "+",
  sub: "-",
  mul: "*",
  div: "/",
  lt: "<",
  le: "<=",
  eq: "==",
};

/** JavaScript prints enough digits to tell a double, and C rounds them correctly. */
function literal(value: number): string {
  if (Number.isNaN(value)) return '__builtin_nan("")';
  const size = Math.abs(value), sign = value < 0 || Object.is(value, -0) ? "-" : "";
  return sign + (size === Infinity ? "__builtin_inf()" : size.toExponential());
}

/** How an expression names its operands: as numbers, or as masks of bits, which logical operations give. */
interface Names {
  number(node: Node): string;
  mask(node: Node): string;
}

function expression(graph: Graph, node: Node, { number, mask }: Names): string {
  const op = graph.kind(node) as Operation, [a, b, c] = [0, 1, 2].map((k) => graph.operand(node, k));
  if (SIGNS[op]) return `${number(a)} ${SIGNS[op]} ${number(b)}`;
  if (op === "neg") return `-${number(a)}`;
  if (op === "not") return `~${mask(a)}`;
  if (op === "and" || op === "or") return `${mask(a)} ${op === "and" ? "&" : "|"} ${mask(b)}`;
  if (op === "select") return `choose(${mask(a)}, ${number(b)}, ${number(c)})`;
  if (op === "pow") { // The powers of gravity need only a root. Adding 0 takes the sign off −0.
    const exponent = graph.value(b), root = `v_sqrt(${number(a)} + 0.0)`, cube = `(${root} * v_abs(${number(a)}))`;
    if (exponent === -0.5) return `1 / ${root}`;
    if (exponent === 1.5 || exponent === -1.5) return exponent < 0 ? `1 / ${cube}` : cube;
  }
  return `v_${op}(${b === NONE ? number(a) : `${number(a)}, ${number(b)}`})`;
}

/** A sum or a difference with its operand `product` in one instruction. */
function fusedExpression(graph: Graph, node: Node, product: Node, { number }: Names): string {
  const first = graph.operand(node, 0) === product, minus = graph.kind(node) === "sub" ? "-" : "";
  const [a, b] = [0, 1].map((k) => number(graph.operand(product, k))), c = number(graph.operand(node, first ? 1 : 0));
  return first ? `fused(${a}, ${b}, ${minus}${c})` : `fused(${minus}${a}, ${b}, ${c})`;
}

/** The functions of one library. They work on an array of vectors, the stage, which is their caller's. */
export class Source {
  readonly #parts = [ELEMENTARY];
  #operations = 0;
  /** The vectors of the stage that are set aside. */
  reserved = 0;

  /** Sets some vectors of the stage aside, and returns the place of the first. */
  reserve(vectors: number): number {
    return (this.reserved += vectors) - vectors;
  }

  /**
   * Adds a program as `name(stage, out, input0, input1, …)`, in which `out` overlaps no input. Any node may be an input.
   * With `fused`, products may be added without being rounded first.
   */
  define(name: string, { graph, inputs, outputs }: Program, fused = false): void {
    const given = new Map(inputs.flatMap((input, k) => input.map((node, i) => [node, `in${k}[${i}]`] as const)));
    const isLeaf = (node: Node) => given.has(node) || graph.operand(node, 0) === NONE;
    const nodes = neededNodes(graph, outputs, (node) => given.has(node));
    const products = fused ? fusions(graph, nodes, outputs, isLeaf) : new Int32Array(graph.size).fill(NONE);
    const order = nodes.filter((node) => !isLeaf(node) && products[node] !== node);
    if ((this.#operations += order.length + outputs.length) > MAX_OPERATIONS) return;

    const pieceOf = new Map(order.map((node, at) => [node, Math.floor(at / PIECE)])), handed = new Map<Node, number>();
    const isMask = (node: Node) => pieceOf.has(node) && isLogical(graph.kind(node));
    let piece = 0;
    const value = (node: Node): string => {
      if (!pieceOf.has(node)) return given.get(node) ?? `all(${literal(graph.value(node)!)})`;
      if (pieceOf.get(node) === piece) return `v${node}`;
      if (!handed.has(node)) handed.set(node, this.reserve(1));
      return `${isMask(node) ? "(Mask) " : ""}stage[${handed.get(node)}]`;
    };
    const names: Names = {
      number: (node) => isMask(node) ? `number(${value(node)})` : value(node),
      mask: (node) => isMask(node) ? value(node) : `truth(${value(node)})`,
    };
    const places = Map.groupBy(outputs.keys(), (i) => outputs[i]);
    const stores = (node: Node) => places.get(node)?.map((i) => ` out[${i}] = ${names.number(node)};`).join("") ?? "";
    const pieces = [[...places.keys()].filter(isLeaf).map(stores)];
    // Going backwards, each value is known to be wanted by a later piece when its own line is written.
    for (const node of order.toReversed()) {
      piece = pieceOf.get(node)!;
      const product = products[node], hand = handed.has(node) ? ` stage[${handed.get(node)}] = (V) v${node};` : "";
      const right = product === NONE ? expression(graph, node, names) : fusedExpression(graph, node, product, names);
      (pieces[piece] ??= []).push(`${isMask(node) ? "Mask" : "V"} v${node} = ${right};${stores(node)}${hand}`);
    }

    const args = ["stage", "out", ...inputs.map((_, k) => `in${k}`)];
    const head = `(${args.map((arg, k) => `${k < 2 ? "" : "const "}V *restrict ${arg}`).join(", ")})`;
    const bodies = pieces.map((lines) => `${head} {\n${lines.reverse().join("\n")}\n}`);
    if (bodies.length === 1) return void this.#parts.push(`INLINE void ${name}${bodies[0]}`);
    this.#parts.push(
      ...bodies.map((body, k) => `APART void ${name}${k}${body}`),
      `INLINE void ${name}${head} { ${bodies.map((_, k) => `${name}${k}(${args.join(", ")});`).join(" ")} }`,
    );
  }

  /** The whole text, with `body` as that of `int run(V *stage, int count)`. It is `undefined` if that is too long. */
  finish(body: string): string | undefined {
    if (this.#operations > MAX_OPERATIONS) return undefined;
    const flat = this.#operations > FEW_OPERATIONS ? "" : "__attribute__((flatten)) ";
    return [...this.#parts, `${flat}int run(V *stage, int count) {${body}\n}\n`].join("\n");
  }
}
