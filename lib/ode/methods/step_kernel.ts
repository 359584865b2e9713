/** A whole explicit step as one program, and its machine code. */
import { emptyStats, type Stats } from "../../core/stats.ts";
import { Module } from "../../formula/emit/assembler.ts";
import { emitProgram } from "../../formula/emit/emit.ts";
import { Graph, type Node } from "../../formula/graph/graph.ts";
import { dependence, neededNodes, type Program } from "../../formula/graph/program.ts";
import { measuredError } from "./error_size.ts";

/** Beyond so many operations in all its stages, a step overflows the processor's caches, and gains nothing. */
const MAX_OPERATIONS = 8000;

/** What a step is built from. */
export interface StepInputs {
  readonly graph: Graph;
  readonly h: Node;
  /** The time of each stage. */
  readonly times: readonly Node[];
  readonly y: readonly Node[];
  readonly parameters: readonly Node[];
  readonly estimating: boolean;
  /** Receives the work of one step. */
  readonly work: Stats;
  /** Receives the conditions under which the program is right. */
  readonly conditions: Node[];
  /** The first stage: the one that the scheme still has, or else this one. */
  first(computed: readonly Node[]): Node[];
}

/** What a step gives. */
export interface StepOutputs {
  readonly next: readonly Node[];
  /** If it is estimating: the error, and maybe a rougher one. */
  readonly errors: readonly (readonly Node[])[];
  /** What the scheme keeps for its interpolant and its next step. It starts with the first stage. */
  readonly kept: readonly Node[];
}

/** How to build the step of one scheme for one problem. */
export interface StepRecipe {
  /** The formula, the table and a name, which together decide the program. */
  source(): Program;
  readonly table: object;
  readonly name: string;
  /** The nodes of the stages. */
  readonly c: readonly number[];
  /** False if the general step rounds otherwise. Only the steps of the present solve then count, which keeps it repeatable. */
  readonly exact: boolean;
  build(inputs: StepInputs): StepOutputs;
}

/** What a kernel gives beside the state: nothing, the estimates, or the final estimate and its size. */
export type Variant = "plain" | "estimating" | "measuring";

/** A program on the stage, and the places of its arrays there. */
export interface Kernel extends Record<"control" | "y" | "first" | "parameters" | "out" | "firstLength", number> {
  readonly run: () => void;
  readonly stage: Float64Array;
  readonly kept: Float64Array;
  readonly timed: boolean;
  readonly work: Stats;
}

/**
 * The inputs are h, whether the first stage is given, and the times; y; that stage; and the tolerances and parameters. The
 * outputs are whether it is right, the size of the error, the state, the estimates and what is kept.
 */
export function buildKernel(recipe: StepRecipe, variant: Variant, length: number, constants: number): Kernel | null {
  const source = recipe.source();
  if (recipe.c.length * neededNodes(source.graph, source.outputs).length > MAX_OPERATIONS) return null;
  const graph = new Graph(), control = graph.variables(2 + recipe.c.length), [h, hasFirst, ...times] = control;
  const y = graph.variables(length), fixed = graph.variables(constants), parameters = fixed.slice(1 + length);
  const work = emptyStats(), conditions: Node[] = [];
  let given: Node[] = [];
  function first(computed: readonly Node[]): Node[] {
    given = graph.variables(computed.length);
    return computed.map((node, i) => node === graph.zero ? node : graph.select(hasFirst, given[i], node));
  }
  const estimating = variant !== "plain";
  const { next, errors, kept } = recipe.build({ graph, h, times, y, parameters, estimating, work, conditions, first });
  const measured = variant === "measuring" ? measuredError(graph, errors, y, next, fixed) : undefined;
  const covered = conditions.reduce((all, condition) => graph.apply("and", all, condition), graph.one);
  const outputs = [
    covered,
    measured?.size ?? graph.constant(NaN),
    ...next,
    ...measured?.error ?? errors.flat(),
    ...kept,
  ];
  const inputs = [control, y, given, fixed], module = new Module(), out = module.reserve(outputs.length);
  const places = inputs.map(({ length }) => module.reserve(length)), end = out + outputs.length;
  const code = emitProgram(module, { graph, inputs, outputs }, { lanes: 1, out, inputs: places });
  const { routines: [run], stage } = module.instantiate(code), timed = dependence(graph, times);
  return {
    run,
    stage,
    work,
    out,
    control: places[0],
    y: places[1],
    first: places[2],
    parameters: places[3],
    firstLength: given.length,
    kept: stage.subarray(end - kept.length, end),
    timed: outputs.some((node) => timed[node]),
  };
}
