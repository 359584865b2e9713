/** The step loop of the Taylor method in C, around the same two programs as in `ode/taylor/kernel.ts`. */
import { Source } from "../formula/c/source.ts";
import { perProgram, type Program } from "../formula/graph/program.ts";
import { jetCost, type Kernel } from "../ode/taylor/kernel.ts";
import { laneKernel } from "../ode/taylor/lanes.ts";
import { Expansion } from "../ode/taylor/recurrences.ts";
import { ATOLS, GOES_ON, type JetForm, stepProgram } from "../ode/taylor/step_program.ts";
import { unitFor } from "../ode/taylor/taylor_series.ts";
import { unrolledJet } from "../ode/taylor/unrolled_jet.ts";
import type { Builder } from "./builder.ts";

/** A jet of more operations would be too long to compile, and is not even written out. */
const MAX_COST = 30_000;
/** The most steps in one run. Some lane needs a look before long, and the rows should stay in the cache. */
const CAPACITY = 32;

function build(builder: Builder, program: Program, shape: Omit<JetForm, "stride">): Kernel | undefined {
  const expansion = new Expansion(program), source = new Source(), { lanes } = builder, n = expansion.state.length;
  const watches = expansion.watches.map(({ isSwitch }) => isSwitch ?? false);
  const form = { ...shape, stride: n + watches.length }, jet = unrolledJet(expansion, form.order, form.unit);
  const lengths = [
    jet.outputs.length,
    expansion.steady.length,
    ATOLS + n,
    (CAPACITY + 2) * (1 + n) + 2 * watches.length,
  ];
  const [, steady, steering, rows] = lengths.map((length) => source.reserve(length)), end = source.reserved;
  source.define("jet", jet, true);
  source.define("step", stepProgram(expansion, form), true);
  const routine = builder.routine(
    source,
    `
    V *row = stage + ${rows};
    for (int taken = 1;; taken++) {
      jet(stage, stage, row, row + 1, stage + ${steady});
      if (count == 0) return 0;
      step(stage, row + ${1 + n}, stage, row, stage + ${steady}, stage + ${steering});
      row += ${1 + n};
      if (taken == count || any(row[${1 + n}] != ${GOES_ON})) return taken;
    }`,
  );
  return routine && {
    ...form,
    lanes,
    watches,
    capacity: CAPACITY,
    block: routine.stage.subarray(0, lanes * end),
    places: { steady: lanes * steady, steering: lanes * steering, rows: lanes * rows },
    run: routine.run,
  };
}

/** The stand-in for `laneKernel`. It leaves a program that is too large to that. */
export function taylorLanes(builder: Builder): typeof laneKernel {
  const kernelsOf = perProgram(() => new Map<string, Kernel | undefined>());
  return (problem, order) => {
    const program = problem.program!(), kernels = kernelsOf(program);
    const shape = { order, unit: unitFor(problem), complex: problem.start.complex }, key = JSON.stringify(shape);
    if (!kernels.has(key) && jetCost(program, order) <= MAX_COST) kernels.set(key, build(builder, program, shape));
    return kernels.get(key) ?? laneKernel(problem, order);
  };
}
