/** The step loop of the Taylor method for one right-hand side, as WebAssembly. */
import { Module, type Routine, TYPE } from "../../formula/emit/assembler.ts";
import { emitProgram } from "../../formula/emit/emit.ts";
import type { Lanes } from "../../formula/emit/instructions.ts";
import { neededNodes, perProgram, type Program } from "../../formula/graph/program.ts";
import { emitLoopedJet, type Jet, unrolledJet } from "./jet.ts";
import { Expansion, type Watch } from "./recurrences.ts";
import { type JetForm, stepProgram } from "./step_program.ts";

/** What a kernel is compiled for. */
export interface Variant {
  readonly order: number;
  /** The unit of time in the series, which keeps high powers within the range of doubles. */
  readonly unit: number;
  readonly complex: boolean;
  readonly lanes: Lanes;
}

export interface Kernel extends JetForm {
  readonly lanes: Lanes;
  readonly watches: readonly Watch["kind"][];
  /** The doubles of room, and the entries of a jet. */
  readonly room: number;
  readonly jetLength: number;
  /** From the addresses of the room, the jet, the time, the state and the steady inputs. */
  readonly expand: Routine;
  /**
   * From the addresses of the room, the jet, a row with time and state, the steady inputs and the steering, and the most
   * steps. Each step writes the next row, and its verdict after that. It returns the number of steps, at the first
   * whose verdict in any lane is not to go on.
   */
  readonly run: Routine;
}

/** Beyond so many operations, a jet that is written out overflows the processor's caches, and loops are quicker. */
const MAX_UNROLLED = 1500;

/** About how many operations the jet of a right-hand side takes. */
export const jetCost = (program: Program, order: number): number => {
  const { linear, nonlinear } = census(program);
  return order * (linear + nonlinear * order / 2);
};

const census = perProgram(({ graph, inputs, outputs }) => {
  const flows = new Uint8Array(graph.size), count = { linear: outputs.length, nonlinear: 0 };
  for (const node of inputs.slice(0, 2).flat()) flows[node] = 1;
  for (const node of neededNodes(graph, outputs)) {
    const kind = graph.kind(node), [a, b, c] = [0, 1, 2].map((k) => flows[graph.operand(node, k)]);
    if (!a && !b && !c) continue;
    flows[node] = 1;
    const linear = kind === "mul"
      ? !(a && b)
      : kind === "div"
      ? !b
      : /^(add|sub|neg|select|abs|min|max|lt|le)$/.test(kind);
    count[linear ? "linear" : "nonlinear"]++;
  }
  return count;
});

function build(program: Program, { order, unit, complex, lanes }: Variant): Kernel {
  const expansion = new Expansion(program), module = new Module(), options = { lanes, fused: true };
  const n = expansion.state.length, width = 8 * lanes, watches = expansion.watches.map(({ kind }) => kind);
  let jet: Jet;
  if (lanes === 1 && jetCost(program, order) > MAX_UNROLLED) jet = emitLoopedJet(module, expansion, order, unit);
  else {
    const whole = unrolledJet(expansion, order, unit);
    jet = { ...emitProgram(module, whole, options), stride: n + watches.length, length: whole.outputs.length };
  }
  const form = { order, unit, complex, stride: jet.stride },
    step = emitProgram(module, stepProgram(expansion, form), options);

  const ROOM = 0, JET = 1, ROW = 2, STEADY = 3, STEERING = 4, MOST = 5;
  const loop = module.define(Array(6).fill(TYPE.i32), [TYPE.i32]), count = loop.local(TYPE.i32);
  const after = (entries: number) => loop.get(ROW).integer(width * entries).op("i32.add");
  loop.nest("loop", () => {
    loop.get(ROOM).get(JET).get(ROW);
    after(1).get(STEADY).call(jet.code).get(ROOM);
    after(1 + n).get(JET).get(ROW).get(STEADY).get(STEERING).call(step.code);
    after(1 + n).set(ROW);
    loop.get(count).integer(1).op("i32.add").op("local.tee", count).get(MOST).op("i32.lt_u");
    loop.get(ROW).access(lanes === 2 ? "v128.load" : "v128.load64_splat", width * (1 + n));
    loop.op("v128.any_true").op("i32.eqz").op("i32.and").op("br_if", 0);
  }).get(count);
  const [expand, run] = module.instantiate(jet.code, loop);
  return { ...form, lanes, watches, room: Math.max(jet.room, step.room) / 8, jetLength: jet.length, expand, run };
}

const kernelsOf = perProgram(() => [] as (Variant & { kernel: Kernel })[]);

/** The kernel for a program of time, state and parameters. It is compiled once. */
export function taylorKernel(program: Program, variant: Variant): Kernel {
  const kernels = kernelsOf(program), { order, unit, complex, lanes } = variant;
  for (const old of kernels) {
    if (old.order === order && old.unit === unit && old.complex === complex && old.lanes === lanes) return old.kernel;
  }
  const kernel = build(program, variant);
  kernels.push({ ...variant, kernel });
  return kernel;
}
