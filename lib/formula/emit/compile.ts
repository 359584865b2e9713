/** Compiles a program, and calls it on arrays. */
import { perProgram, type Program } from "../graph/program.ts";
import { type Instance, Module } from "./assembler.ts";
import { emitProgram } from "./emit.ts";
import type { Lanes } from "./instructions.ts";

/** Up to this many entries, a loop copies them sooner than `set`. */
const SHORT = 48;

function put(stage: Float64Array, at: number, values: Float64Array, length: number): void {
  if (length > SHORT) stage.set(values.length === length ? values : values.subarray(0, length), at);
  else for (let i = 0; i < length; i++) stage[at + i] = values[i];
}

/** `outputs` is the part of the stage that holds them, which is its beginning. */
function take(out: Float64Array, outputs: Float64Array): void {
  if (outputs.length > SHORT) out.set(outputs);
  else for (let i = 0; i < outputs.length; i++) out[i] = outputs[i];
}

/** A program on the stage, with the place of each input there. */
function instantiate(program: Program, lanes: Lanes): Instance & { places: number[]; outputs: Float64Array } {
  const module = new Module(), length = lanes * program.outputs.length, out = module.reserve(length);
  const places = program.inputs.map((input) => module.reserve(lanes * input.length));
  const instance = module.instantiate(emitProgram(module, program, { lanes, out, inputs: places }));
  return { ...instance, places, outputs: instance.stage.subarray(0, length) };
}

const scalarCode = perProgram((program) => instantiate(program, 1));

/** Writes a program's outputs to `out`. A number stands for an input of one entry. */
export type Compiled = (out: Float64Array, ...inputs: (Float64Array | number)[]) => void;

function compileFor(program: Program, lanes: Lanes): Compiled {
  const { routines: [run], stage, places, outputs } = lanes === 1 ? scalarCode(program) : instantiate(program, 2);
  const lengths = program.inputs.map(({ length }) => lanes * length);
  return (out, ...inputs) => {
    for (let i = 0; i < lengths.length; i++) {
      const value = inputs[i], at = places[i], length = lengths[i];
      if (typeof value === "number" && length === lanes) stage[at] = stage[at + lanes - 1] = value;
      else if (typeof value === "object" && value.length >= length) put(stage, at, value, length);
      else if (length > 0) throw new RangeError(`Cannot run a program: its input ${i} needs ${length} entries`);
    }
    run();
    take(out, outputs);
  };
}

/** A program as machine code. */
export const compile: (program: Program) => Compiled = perProgram((program) => compileFor(program, 1));

/** The same for two evaluations at once, with the same bits. Entry i of lane l of each array is at position 2i + l. */
export const compileLanes: (program: Program) => Compiled = perProgram((program) => compileFor(program, 2));

/** A program of (t, y, parameters) or of (t, parameters) with the parameters given, which is the quickest to call. */
export function bindCompiled(
  program: Program,
  parameters: Float64Array,
): (out: Float64Array, t: number, y?: Float64Array) => void {
  const { routines: [run], stage, places, outputs } = scalarCode(program), { inputs } = program;
  const [time, state] = places, last = places.at(-1)!, n = inputs.length > 2 ? inputs[1].length : 0;
  const count = inputs.at(-1)!.length;
  return (out, t, y) => {
    stage[time] = t;
    put(stage, state, y!, n);
    put(stage, last, parameters, count);
    run();
    take(out, outputs);
  };
}
