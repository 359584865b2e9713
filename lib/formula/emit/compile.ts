/** Compiles a program, and calls it on arrays. */
import type { Workspace } from "../../wasm/workspace.ts";
import { allocate, free, heapBuffer, inHeap } from "../../wasm/heap.ts";
import { perProgram, type Program } from "../graph/program.ts";
import { Module } from "./assembler.ts";
import { emitProgram } from "./emit.ts";
import type { Lanes } from "./instructions.ts";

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
  const module = new Module(), { code, room } = emitProgram(module, program, { lanes });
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
