/** The step loop of the Taylor method for one right-hand side, as WebAssembly. */
import { Module } from "../../formula/emit/assembler.ts";
import { TYPE } from "../../formula/emit/binary.ts";
import { emitProgram } from "../../formula/emit/emit.ts";
import type { Lanes } from "../../formula/emit/instructions.ts";
import { neededNodes, perProgram, type Program } from "../../formula/graph/program.ts";
import { emitLoopedJet, type Jet } from "./looped_jet.ts";
import { unrolledJet } from "./unrolled_jet.ts";
import { Expansion } from "./recurrences.ts";
import { ATOLS, type JetForm, stepProgram } from "./step_program.ts";

/** What a kernel is compiled for. */
export interface Variant {
  readonly order: number;
  /** The unit of time in the series, which keeps high powers within the range of doubles. */
  readonly unit: number;
  readonly complex: boolean;
  readonly lanes: Lanes;
}

export interface Kernel extends JetForm {
  readonly lanes: number;
  /** For each watched series, whether it is a switch. */
  readonly watches: readonly boolean[];
  /** The most steps in one `run`. */
  readonly capacity: number;
  /** The part of the stage through which it is used, and the places in that of what follows the jet. */
  readonly block: Float64Array;
  readonly places: { readonly steady: number; readonly steering: number; readonly rows: number };
  /**
   * Takes up to `most` steps from row 0, which holds the time and the state. Each writes the next row. It stops at the
   * first whose verdict in any lane is not to go on, writes the other outputs of that step after its row, and returns
   * the number of steps. With 0 for `most` it computes only the jet.
   */
  readonly run: (most: number) => number;
}

/** The doubles in the rows that one run fills, and the most rows. The engine optimises a function only between calls. */
const ROW_DOUBLES = 2048, MAX_ROWS = 256;
/** Up to this many entries, a state is copied entry by entry. */
const SHORT_STATE = 16;
/** Beyond so many operations, a jet that is written out overflows the processor's caches, and loops are quicker. */
const MAX_UNROLLED = 1500;

/** About how many operations the jet of a right-hand side takes. */
export function jetCost(program: Program, order: number): number {
  const { linear, nonlinear } = census(program);
  return order * (linear + nonlinear * order / 2);
}

/** The numbers of operations that change during a step, by whether their series need a convolution. */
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
  const n = expansion.state.length, watches = expansion.watches.map(({ isSwitch }) => isSwitch ?? false);
  const row = lanes * (1 + n), results = 2 * row + 2 * lanes * watches.length;
  const capacity = Math.max(1, Math.min(MAX_ROWS, Math.floor(ROW_DOUBLES / row)));
  const now = module.reserve(row);
  const next = module.reserve(results);
  const steadyNow = module.reserve(lanes * expansion.steady.length);
  const inputs = [now, now + lanes, steadyNow];
  let jet: Jet;
  if (lanes === 1 && jetCost(program, order) > MAX_UNROLLED) {
    jet = emitLoopedJet(module, expansion, order, unit, inputs);
  } else {
    const whole = unrolledJet(expansion, order, unit), out = module.reserve(lanes * whole.outputs.length);
    jet = { code: emitProgram(module, whole, { ...options, out, inputs }), place: out, stride: n + watches.length };
  }
  const [steady, steering, rows] = [lanes * expansion.steady.length, lanes * (ATOLS + n), capacity * row + results].map(
    (length) => module.reserve(length),
  );
  const form = { order, unit, complex, stride: jet.stride };
  const step = emitProgram(module, stepProgram(expansion, form), {
    ...options,
    out: next,
    inputs: [jet.place, now, steady, steering],
  });

  const MOST = 0;
  const loop = module.define([TYPE.i32], [TYPE.i32]);
  const count = loop.local(TYPE.i32);
  const latest = loop.local(TYPE.i32);
  loop.address(steadyNow).address(steady).copy(lanes * expansion.steady.length);
  loop.address(now).address(rows).op("local.tee", latest).copy(row);
  loop.nest("loop", () => {
    loop.call(jet.code).get(MOST).op("i32.eqz").nest("if", () => loop.get(count).op("return"));
    loop.call(step).get(latest).integer(8 * row).op("i32.add").set(latest);
    if (n > SHORT_STATE) loop.address(now).address(next).copy(row).get(latest).address(next).copy(row);
    for (let i = 0; i < row && n <= SHORT_STATE; i += lanes) {
      loop.store(now + i, lanes, () => loop.load(next + i, lanes));
      loop.get(latest).address(next + i).access(lanes === 2 ? "v128.load" : "f64.load", 0).access(
        lanes === 2 ? "v128.store" : "f64.store",
        8 * i,
      );
    }
    loop.get(count).integer(1).op("i32.add").op("local.tee", count).get(MOST).op("i32.lt_u");
    loop.load(next + row, lanes).op("v128.any_true").op("i32.eqz").op("i32.and").op("br_if", 0);
  });
  loop.get(latest).address(next).copy(results).get(count);
  const { routines: [run], stage } = module.instantiate(loop), { place } = jet;
  return {
    ...form,
    lanes,
    watches,
    capacity,
    block: stage.subarray(place, rows + capacity * row + results),
    places: { steady: steady - place, steering: steering - place, rows: rows - place },
    run,
  };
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
