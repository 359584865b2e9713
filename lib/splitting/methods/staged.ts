/**
 * The drift and the kick of a formula as machine code that leaves the state on the stage. A run of steps so copies it
 * once, and not for every flow. The bits are those of the plain parts.
 */
import type { Context } from "../../core/context.ts";
import type { FieldProblem } from "../../core/contracts.ts";
import { type Code, Module } from "../../formula/emit/assembler.ts";
import { emitProgram } from "../../formula/emit/emit.ts";
import { perProgram, type Program } from "../../formula/graph/program.ts";
import type { BoundPart, StagedParts } from "./contracts.ts";

/** In a larger state, copies cost too little beside the force to repay a second compilation. */
const LARGEST = 256;

/** `addCompensated` for one or two entries, from the places of its operands. */
function emitSum(code: Code, doubles: 1 | 2, { y, lost, rate, dt }: Record<string, number>): void {
  const old = code.local(), change = code.local(), sum = code.local();
  code.load(dt, 1).load(rate, doubles).op("f64x2.mul").load(lost, doubles).op("f64x2.add").set(change);
  code.load(y, doubles).op("local.tee", old).get(change).op("f64x2.add").set(sum);
  code.store(y, doubles, () => code.get(sum));
  code.store(lost, doubles, () => code.get(change).get(sum).get(old).op("f64x2.sub").op("f64x2.sub"));
}

const codeOf = perProgram((field: Program) => {
  const module = new Module(), n = field.outputs.length / 2;
  const [y, t, dt, rate, parameters] = [4 * n, 1, 1, n, field.inputs[2].length].map((size) => module.reserve(size));
  const flows = [0, n].map((at) => {
    const half = { ...field, outputs: field.outputs.slice(at, at + n) };
    const rates = emitProgram(module, half, { lanes: 1, out: rate, inputs: [t, y, parameters] });
    const code = module.define().call(rates);
    for (let i = 0; i < n; i += 2) {
      emitSum(code, i + 1 < n ? 2 : 1, { y: y + at + i, lost: y + 2 * n + at + i, rate: rate + i, dt });
    }
    return code;
  });
  return { ...module.instantiate(...flows), places: { y, t, dt, parameters } };
});

/** The parts of a problem whose program is the velocity and then the force, unless it has none or is held to a piece. */
export function stagedDriftAndKick(
  { program, definition, start }: FieldProblem,
  context: Context,
): StagedParts | undefined {
  if (!program || context.frozen || start.data.length > LARGEST) return undefined;
  const { routines, stage, places } = codeOf(program()), { stats } = context;
  const part = (run: () => unknown, evaluations: number): BoundPart => ({
    flow(_, t, dt) {
      stage[places.t] = context.inside(t);
      stage[places.dt] = dt;
      stats.evaluations += evaluations;
      run();
    },
  });
  return {
    parts: [part(routines[0], 0), part(routines[1], 1)],
    state: stage.subarray(places.y, places.y + 2 * start.data.length),
    enter: () => stage.set(definition!.packed, places.parameters),
  };
}
