/** Turns a program into straight-line WebAssembly, and calls it on arrays. */
import type { Workspace } from "../../wasm/workspace.ts";
import { allocate, free, heapBuffer, inHeap } from "../../wasm/heap.ts";
import { type Node, NONE } from "../graph/graph.ts";
import { neededNodes, perProgram, type Program } from "../graph/program.ts";
import { type Code, Module, TYPE } from "./assembler.ts";
import { emitOperation, type Lanes, pushNumber } from "./instructions.ts";

/** The engine's time to optimise a function grows faster than its length, so long programs are cut into pieces. */
const PIECE = 1000;

/** A program as a function of a module. */
export interface Emitted {
  /** It takes the addresses of the room, of the outputs, and of each input. The outputs overlap nothing else. */
  readonly code: Code;
  /** The bytes of room in which it hands values from piece to piece. */
  readonly room: number;
}

/** Adds a program to a module. With two lanes, entry i of lane l of each array is at position 2i + l. */
export function emitProgram(module: Module, { graph, inputs, outputs }: Program, lanes: Lanes): Emitted {
  const ROOM = 0, OUT = 1, takes = Array(2 + inputs.length).fill(TYPE.i32), width = 8 * lanes;
  const table = () => new Int32Array(graph.size).fill(NONE);
  // A value in memory is `offset` bytes after the address in the argument `base`.
  const base = table(), offset = table(), local = table(), lastUse = table(), firstOutput = table();
  inputs.forEach((input, i) => input.forEach((node, j) => (base[node] = 2 + i, offset[node] = width * j)));
  const nextOutput = outputs.map((node, i) => {
    const next = firstOutput[node];
    firstOutput[node] = i;
    return next;
  });
  const isLeaf = (node: Node) => graph.operand(node, 0) === NONE;
  const order = neededNodes(graph, outputs).filter((node) => !isLeaf(node) || firstOutput[node] !== NONE);
  order.forEach((node, at) => {
    for (let k = 0; k < 3 && graph.operand(node, k) !== NONE; k++) lastUse[graph.operand(node, k)] = at;
  });

  const pieces: Code[] = [];
  let code: Code, room = 0;
  function push(node: Node): void {
    if (local[node] !== NONE) code.get(local[node]);
    else if (graph.kind(node) === "constant") code.constant(graph.value(node)!);
    else if (base[node] === NONE) throw new Error("Cannot compile a program: it uses a variable that is no input");
    else {code.get(base[node]).access(
        base[node] === ROOM || lanes === 2 ? "v128.load" : "v128.load64_splat",
        offset[node],
      );}
  }
  for (let start = 0; start < order.length || start === 0; start += PIECE) {
    const end = Math.min(start + PIECE, order.length), unused: number[] = [];
    pieces.push(code = module.define(takes));
    for (let at = start; at < end; at++) {
      const node = order[at];
      if (!isLeaf(node)) {
        emitOperation(code, graph, node, push, lanes);
        for (let k = 0; k < 3; k++) {
          const operand = graph.operand(node, k);
          if (operand === NONE || lastUse[operand] !== at || local[operand] === NONE) continue;
          unused.push(local[operand]);
          local[operand] = NONE;
        }
        code.set(local[node] = unused.pop() ?? code.local());
      }
      for (let i = firstOutput[node]; i !== NONE; i = nextOutput[i]) {
        pushNumber(code.get(OUT), graph, node, push);
        if (lanes === 1) code.op("f64x2.extract_lane", 0);
        code.access(lanes === 1 ? "f64.store" : "v128.store", width * i);
      }
      if (local[node] !== NONE && lastUse[node] >= end) {
        base[node] = ROOM;
        code.get(ROOM).get(local[node]).access("v128.store", offset[node] = room);
        room += 16;
      }
    }
    for (let at = start; at < end; at++) local[order[at]] = NONE;
  }
  if (pieces.length === 1) return { code: pieces[0], room };
  const whole = module.define(takes);
  for (const piece of pieces) {
    takes.forEach((_, i) => whole.get(i));
    whole.call(piece);
  }
  return { code: whole, room };
}

/** Compiled code calls nobody back, so all of it shares one room, which holds nothing between calls. */
let shared: Float64Array = new Float64Array(0), sharedAddress = 0;

function reserveShared(length: number): void {
  const address = allocate(8 * length);
  if (shared.length > 0) free(sharedAddress, shared.byteLength);
  shared = new Float64Array(heapBuffer(), sharedAddress = address, length);
}

/**
 * Writes a program's outputs to `out`, which overlaps no input. A number stands for an input of one entry. Arrays in
 * the WebAssembly memory are used in place, and others are copied.
 */
export type Compiled = (out: Float64Array, ...inputs: (Float64Array | number)[]) => void;

function instantiate(program: Program, lanes: Lanes): { run: (...addresses: number[]) => void; room: number } {
  const module = new Module(), { code, room } = emitProgram(module, program, lanes);
  return { run: module.instantiate(code)[0], room };
}

const scalarCode = perProgram((program) => instantiate(program, 1));

function compileFor(program: Program, lanes: Lanes): Compiled {
  const { run, room } = lanes === 1 ? scalarCode(program) : instantiate(program, 2);
  const lengths = [program.outputs, ...program.inputs].map(({ length }) => lanes * length), places: number[] = [];
  let needed = room / 8;
  for (const length of lengths) places.push((needed += length) - length);
  /** The address of argument i, which counts `out` as 0. */
  function stage(i: number, value: Float64Array | number): number {
    const place = places[i], length = lengths[i];
    if (typeof value === "number" && length === lanes) shared[place] = shared[place + lanes - 1] = value;
    else if (length === 0) return 0;
    else if (typeof value !== "object" || value.length < length) {
      throw new RangeError(`Cannot run a program: its argument ${i} needs ${length} entries`);
    } else if (length > 8 && inHeap(value)) return value.byteOffset;
    else if (i > 0) { for (let j = 0; j < length; j++) shared[place + j] = value[j]; }
    return sharedAddress + 8 * place;
  }
  const count = program.inputs.length, [length] = lengths, [place] = places;
  return (out, ...inputs) => {
    if (shared.length < needed) reserveShared(Math.max(needed, 1024));
    const target = stage(0, out);
    // The usual (t, y, parameters) is spelled out, because a spread call costs as much as a small program.
    if (count === 3) run(sharedAddress, target, stage(1, inputs[0]), stage(2, inputs[1]), stage(3, inputs[2]));
    else if (count === 2) run(sharedAddress, target, stage(1, inputs[0]), stage(2, inputs[1]));
    else run(sharedAddress, target, ...program.inputs.map((_, i) => stage(i + 1, inputs[i])));
    if (target === sharedAddress + 8 * place) { for (let j = 0; j < length; j++) out[j] = shared[place + j]; }
  };
}

/** A program as machine code. */
export const compile: (program: Program) => Compiled = perProgram((program) => compileFor(program, 1));

/** The same for two evaluations at once, with the same bits. Entry i of lane l of each array is at position 2i + l. */
export const compileLanes: (program: Program) => Compiled = perProgram((program) => compileFor(program, 2));

/** Up to this many entries in all, copying the arrays is quicker than finding out where they lie. */
const MOST_COPIED = 48;

/** A program of (t, y, parameters) or of (t, parameters), for one solve. A small one runs on addresses fixed here. */
export function bindCompiled(
  program: Program,
  parameters: Float64Array,
  workspace: Workspace,
): (out: Float64Array, t: number, y?: Float64Array) => void {
  const { inputs, outputs: { length } } = program, n = inputs.length > 2 ? inputs[1].length : 0;
  const packed = workspace.copy(parameters), { run, room } = scalarCode(program);
  const own = n + length <= MOST_COPIED && room === 0 ? workspace.floats(1 + n + length) : undefined;
  if (!own || !inHeap(own)) {
    const general = compile(program);
    return inputs.length > 2 ? (out, t, y) => general(out, t, y!, packed) : (out, t) => general(out, t, packed);
  }
  const time = own.byteOffset, value = time + 8 * (1 + n), last = packed.byteOffset;
  const second = inputs.length > 2 ? time + 8 : last;
  return (out, t, y) => {
    own[0] = t;
    for (let i = 0; i < n; i++) own[1 + i] = y![i];
    run(0, value, time, second, last);
    for (let i = 0; i < length; i++) out[i] = own[1 + n + i];
  };
}
