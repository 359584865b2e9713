/** A program held to one smooth piece, and the motion of the time at which a condition is met. */
import { compile } from "../formula/emit/compile.ts";
import { perProgram, type Program } from "../formula/graph/program.ts";
import { type Switches, switchesOf } from "../formula/graph/switches.ts";
import { constraintMatrix } from "../implicit/consistency.ts";
import { SparseLu } from "../linalg/sparse_lu/sparse_lu.ts";
import { type Context, plainContext, StepFailure } from "../core/context.ts";
import { joined } from "../model/switched.ts";
import { bindExact } from "../ode/stiff/form.ts";
import type { Entries as MatrixEntries } from "../implicit/jacobian/entries.ts";
import type { Mass } from "../implicit/mass.ts";
import { SparseMatrix } from "../linalg/operator/sparse_matrix.ts";
import { withWorkspace } from "../wasm/workspace.ts";
import { bindAssembly, type Equation } from "./equation.ts";
import { pushProgram } from "./programs.ts";
import { forEachPlace } from "../linalg/operator/pattern.ts";

/** Programs of (t, y, setting), where a setting is the parameters and then the modes of the switches. */
export interface Pieces {
  readonly switches?: Switches;
  readonly frozen: Program;
  readonly margins?: Program;
}

export const piecesOf = perProgram((program: Program): Pieces => {
  const switches = switchesOf(program);
  return switches
    ? { switches, frozen: joined(switches.frozen), margins: joined(switches.margins) }
    : { frozen: program };
});

/** The outputs of a program, in a new array. */
export function valuesOf(program: Program, ...inputs: (Float64Array | number)[]): Float64Array {
  const values = new Float64Array(program.outputs.length);
  compile(program)(values, ...inputs);
  return values;
}

/** The setting that holds at (t, y). */
export function settingAt({ switches }: Pieces, t: number, y: Float64Array, packed: Float64Array): Float64Array {
  if (!switches) return packed;
  const setting = new Float64Array(packed.length + switches.list.length);
  setting.set(packed);
  compile(switches.modes)(setting.subarray(packed.length), t, y, packed);
  return setting;
}

/** The rates at which the outputs change while the state moves with `velocity`. */
export function ratesOf(program: Program, t: number, y: Float64Array, setting: Float64Array, velocity: Float64Array) {
  return valuesOf(pushProgram(program, []), t, y, setting, 1, velocity, 0);
}

/** y' at (t, y) in a setting, as a new array. */
export type Velocity = (t: number, y: Float64Array, setting: Float64Array) => Float64Array;

/** Prepares y'. With a mass matrix it solves M·y' = f, in which each algebraic equation is replaced by its derivative. */
export function bindVelocity(equation: Equation, context: Context): Velocity {
  const { frozen } = piecesOf(equation.program), { size, mass } = equation, assemble = bindAssembly(equation, context);
  return (t, y, setting) => {
    const velocity = new Float64Array(size);
    assemble(velocity, valuesOf(frozen, t, y, setting), y);
    if (!mass) return velocity;
    const inTime = ratesOf(frozen, t, y, setting, new Float64Array(size));
    for (const [row, weights] of mass.constraints) {
      velocity[row] = [...weights].reduce((sum, [i, weight]) => sum - weight * inTime[i], 0);
    }
    return solveConstrained(mass, frozen, [t, y, setting], velocity);
  };
}

/** The transpose of a matrix. */
export function transposed({ pattern, values }: MatrixEntries): SparseMatrix {
  return SparseMatrix.collect(pattern.size, false, (add) => {
    let at = 0;
    forEachPlace(pattern, (i, j) => add(j, i, values[at++], 0));
  });
}

/** Solves with the mass matrix, or its transpose, where each dependent row is replaced by the slopes of its algebraic equation. */
export function solveConstrained(
  mass: Mass,
  program: Program,
  [t, y, setting]: [number, Float64Array, Float64Array],
  right: Float64Array,
  transpose = false,
): Float64Array {
  return withWorkspace((workspace) => {
    const jacobian = mass.constraints.size > 0 ? bindExact(program, setting, plainContext(workspace))!(t, y) : mass;
    const matrix = constraintMatrix(mass, jacobian as MatrixEntries);
    const { pattern, re } = transpose ? transposed(matrix).compressed : { ...matrix, re: matrix.values };
    const lu = new SparseLu(workspace, pattern, false), x = workspace.copy(right);
    if (!lu.factor(re)) throw new StepFailure("the algebraic equations are singular");
    lu.solve(x);
    return x.slice();
  });
}
