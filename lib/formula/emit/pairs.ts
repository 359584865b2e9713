/** Compiles a program into a loop over pairs of evaluations, such as the paths of an ensemble. */
import { inTier } from "../../platform/tier.ts";
import type { Node } from "../graph/graph.ts";
import { dependence, neededNodes, type Program } from "../graph/program.ts";
import { Module } from "./assembler.ts";
import { TYPE } from "./binary.ts";
import { emitOperation, pushNumber } from "./instructions.ts";

/** The loop is one function, and the engine is slow to optimise a longer one. */
const LONGEST = 8000;

/** Runs a program on `pairs` pairs. `out` may be one of the inputs. */
export type PairLoop = (pairs: number, out: Float64Array, inputs: readonly Float64Array[]) => void;

/**
 * The inputs with the numbers in `own` differ between evaluations. They and `out` lie in the heap, pair after pair, with
 * entry i of lane l of a pair at 2i + l. What depends on the other inputs alone is computed once. The bits are those of
 * `compile`. A program that is too long gives `undefined`.
 */
export function compilePairs(program: Program, own: readonly number[]): PairLoop | undefined {
  const builtIn = emitPairs(program, own), loops = new Map([[emitPairs, builtIn]]);
  return builtIn && ((pairs, out, inputs) => {
    const emit = inTier(emitPairs);
    if (!loops.has(emit)) loops.set(emit, emit(program, own));
    loops.get(emit)!(pairs, out, inputs);
  });
}

/** The same in WebAssembly, whatever the tier. */
export function emitPairs({ graph, inputs, outputs }: Program, own: readonly number[]): PairLoop | undefined {
  const nodes = neededNodes(graph, outputs), varies = dependence(graph, own.flatMap((k) => inputs[k]));
  if (nodes.length > LONGEST) return undefined;
  const module = new Module(), code = module.define(Array(own.length + 2).fill(TYPE.i32));
  const PAIRS = 0, OUT = 1, shared = inputs.flatMap((_, k) => own.includes(k) ? [] : [k]);
  const places = inputs.map((input, k) => own.includes(k) ? NaN : module.reserve(input.length));
  const loads = new Map<Node, () => void>(), locals = new Map<Node, number>();
  inputs.forEach((input, k) =>
    input.forEach((node, i) =>
      loads.set(
        node,
        () => own.includes(k) ? code.get(2 + own.indexOf(k)).access("v128.load", 16 * i) : code.load(places[k] + i, 1),
      )
    )
  );
  const push = (node: Node) => void code.get(locals.get(node)!);
  function compute(node: Node): void {
    if (loads.has(node)) loads.get(node)!();
    else if (graph.kind(node) === "constant") code.constant(graph.value(node)!);
    else emitOperation(code, graph, node, push, varies[node] ? 2 : 1);
    code.set(locals.set(node, code.local()).get(node)!);
  }
  const advance = (local: number, bytes: number) => code.get(local).integer(bytes).op("i32.add").set(local);

  nodes.filter((node) => !varies[node]).forEach(compute);
  code.nest("loop", () => {
    nodes.filter((node) => varies[node]).forEach(compute);
    outputs.forEach((node, i) => {
      pushNumber(code.get(OUT), graph, node, push);
      code.access("v128.store", 16 * i);
    });
    advance(OUT, 16 * outputs.length);
    own.forEach((k, j) => advance(2 + j, 16 * inputs[k].length));
    advance(PAIRS, -1).get(PAIRS).op("br_if", 0);
  });
  const { routines: [run], stage } = module.instantiate(code), args = Array<number>(own.length + 2).fill(0);
  return (pairs, out, given) => {
    for (const k of shared) for (let i = 0; i < inputs[k].length; i++) stage[places[k] + i] = given[k][i];
    args[PAIRS] = pairs, args[OUT] = out.byteOffset;
    for (let j = 0; j < own.length; j++) args[2 + j] = given[own[j]].byteOffset;
    if (pairs > 0) run(...args);
  };
}
