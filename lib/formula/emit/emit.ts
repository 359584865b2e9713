/** Turns a program into straight-line WebAssembly. */
import { type Graph, type Node, NONE } from "../graph/graph.ts";
import { isLogical } from "../graph/operations.ts";
import { neededNodes, type Program } from "../graph/program.ts";
import type { Code, Module } from "./assembler.ts";
import { TYPE } from "./binary.ts";
import { emitOperation, type Lanes, pushNumber } from "./instructions.ts";

/** The engine's time to optimise a function grows faster than its length, so long programs are cut into pieces. */
const PIECE = 1000;

/** With more operations, the engine's quick code overflows every cache, and runs 50 times slower than its optimised code. */
const HUGE = 250_000;

/**
 * Gets a function optimised after some tens of calls, not a thousand. The engine counts each turn of a loop by the
 * length of its body, so a loop turns idly around the body before it runs it.
 */
function hurry(code: Code, body: () => void): void {
  const turns = code.local(TYPE.i32);
  code.nest("loop", () => {
    code.get(turns).integer(1).op("i32.add").op("local.tee", turns).integer(32).op("i32.eq").nest("if", () => {
      body();
      code.op("return");
    }).op("br", 0);
  });
}

/** How a program is emitted. */
export interface EmitOptions {
  /** With two lanes, entry i of lane l of each array is at position 2i + l. */
  readonly lanes: Lanes;
  /** The places on the stage of the outputs, which overlap no input, and of each input. */
  readonly out: number;
  readonly inputs: readonly number[];
  /** Lets the processor add a product without rounding it first. That is quicker, but not JavaScript's result. */
  readonly fused?: boolean;
}

/** For each sum or difference that alone uses a product, that product; and for the product, itself. */
export function fusions(
  graph: Graph,
  nodes: Node[],
  outputs: readonly Node[],
  isLeaf: (node: Node) => boolean,
): Int32Array {
  const uses = new Int32Array(graph.size), fused = new Int32Array(graph.size).fill(NONE);
  for (const node of outputs) uses[node] = 2;
  for (const node of nodes) {
    for (let k = 0; k < 3 && graph.operand(node, k) !== NONE; k++) uses[graph.operand(node, k)]++;
  }
  const free = (node: Node) => uses[node] === 1 && graph.kind(node) === "mul" && !isLeaf(node) ? node : NONE;
  for (const node of nodes) {
    if (graph.kind(node) !== "add" && graph.kind(node) !== "sub" || isLeaf(node)) continue;
    const product = Math.max(free(graph.operand(node, 0)), free(graph.operand(node, 1)));
    if (product !== NONE) fused[node] = fused[product] = product;
  }
  return fused;
}

/** Adds a program to a module. Any node may be an input, and an output that is `NONE` is left unwritten. */
export function emitProgram(
  module: Module,
  { graph, inputs, outputs }: Program,
  { lanes, fused, out, inputs: places }: EmitOptions,
): Code {
  const table = () => new Int32Array(graph.size).fill(NONE);
  // An input has a place on the stage, and so has a value that is `handed` from one piece to another.
  const given = table(), handed = table(), local = table(), lastUse = table(), firstOutput = table();
  inputs.forEach((input, i) => input.forEach((node, j) => given[node] = places[i] + lanes * j));
  const nextOutput = outputs.map((node, i) => {
    const next = firstOutput[node];
    firstOutput[node] = i;
    return next;
  });
  const isLeaf = (node: Node) => given[node] !== NONE || graph.operand(node, 0) === NONE;
  const nodes = neededNodes(graph, outputs, (node) => given[node] !== NONE);
  const product = fused ? fusions(graph, nodes, outputs, isLeaf) : table();
  const order = nodes.filter((node) => isLeaf(node) ? firstOutput[node] !== NONE : product[node] !== node);
  /** What the instruction for a node reads. In a fused one, the two factors come first. */
  function operand(node: Node, k: number): Node {
    const inner = product[node];
    if (inner === NONE) return graph.operand(node, k);
    return k < 2 ? graph.operand(inner, k) : graph.operand(node, graph.operand(node, 0) === inner ? 1 : 0);
  }
  order.forEach((node, at) => {
    for (let k = 0; k < 3 && !isLeaf(node) && operand(node, k) !== NONE; k++) lastUse[operand(node, k)] = at;
  });

  const pieces: Code[] = [];
  let code: Code;
  function push(node: Node): void {
    if (local[node] !== NONE) code.get(local[node]);
    else if (handed[node] !== NONE) code.load(handed[node], 2);
    else if (given[node] !== NONE) {
      code.load(given[node], lanes);
      if (isLogical(graph.kind(node))) code.constant(0).op("f64x2.ne");
    } else if (graph.kind(node) === "constant") code.constant(graph.value(node)!);
    else throw new Error("Cannot compile a program: it uses a variable that is no input");
  }
  function compute(node: Node): void {
    if (product[node] === NONE) return emitOperation(code, graph, node, push, lanes);
    for (let k = 0; k < 3; k++) pushNumber(code, graph, operand(node, k), push);
    const subtracts = graph.kind(node) === "sub", productFirst = graph.operand(node, 0) === product[node];
    if (subtracts && productFirst) code.op("f64x2.neg");
    code.op(subtracts && !productFirst ? "f64x2.relaxed_nmadd" : "f64x2.relaxed_madd");
  }
  function emitPiece(start: number, end: number): void {
    const unused: number[] = [];
    for (let at = start; at < end; at++) {
      const node = order[at];
      if (!isLeaf(node)) {
        compute(node);
        for (let k = 0; k < 3; k++) {
          const spent = operand(node, k);
          if (spent === NONE || lastUse[spent] !== at || local[spent] === NONE) continue;
          unused.push(local[spent]);
          local[spent] = NONE;
        }
        code.set(local[node] = unused.pop() ?? code.local());
      }
      for (let i = firstOutput[node]; i !== NONE; i = nextOutput[i]) {
        code.store(out + lanes * i, lanes, () => pushNumber(code, graph, node, push));
      }
      if (local[node] !== NONE && lastUse[node] >= end) {
        code.store(handed[node] = module.reserve(2), 2, () => push(node));
      }
    }
    for (let at = start; at < end; at++) local[order[at]] = NONE;
  }
  for (let start = 0; start < order.length || start === 0; start += PIECE) {
    pieces.push(code = module.define());
    const body = () => emitPiece(start, Math.min(start + PIECE, order.length));
    if (order.length > HUGE) hurry(code, body);
    else body();
  }
  return pieces.length === 1 ? pieces[0] : pieces.reduce((whole, piece) => whole.call(piece), module.define());
}
