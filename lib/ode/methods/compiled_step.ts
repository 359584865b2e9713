/**
 * A whole explicit step as one program. It takes the same operations in the same order as the general step, so that it
 * can stand in for that at any time: compiling waits until the steps that were taken would have repaid it.
 */
import { copy } from "../../array/dense.ts";
import type { Context } from "../../core/context.ts";
import type { FieldProblem, Scheme } from "../../core/contracts.ts";
import { emptyStats, type Stats } from "../../core/stats.ts";
import { Module } from "../../formula/emit/assembler.ts";
import { emitProgram } from "../../formula/emit/emit.ts";
import { Graph, type Node } from "../../formula/graph/graph.ts";
import { dependence, neededNodes, perProgram, type Program } from "../../formula/graph/program.ts";
import type { Coefficient } from "../../model/coefficient.ts";

/** Compiling costs about as much as this many general steps. A test may change it. */
export const WARM_UP = { steps: 500 };
/** Beyond so many doubles in a state or operations in all its stages, a step overflows the caches, and gains nothing. */
const MAX_STATE = 64, MAX_OPERATIONS = 8000;
/** After a step that the program does not cover, it is left out for a number of steps that doubles up to this. */
const LONGEST_REST = 64;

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
  build(inputs: StepInputs): StepOutputs | undefined;
}

/** A program on the stage, and the places of its arrays there. */
interface Kernel extends Record<"control" | "y" | "first" | "parameters" | "out" | "firstLength", number> {
  readonly run: () => void;
  readonly stage: Float64Array;
  readonly kept: Float64Array;
  readonly timed: boolean;
  readonly work: Stats;
}

/** The steps that went without a kernel so far, and the kernel, which is null if there can be none. */
interface Slot {
  steps: number;
  kernel?: Kernel | null;
}

const slotsOf = perProgram((_: Program) => new WeakMap<object, Record<string, Slot[]>>());

/** The slots for steps without and with an estimate. */
function slotsFor({ source, table, name }: StepRecipe): Slot[] {
  const tables = slotsOf(source());
  if (!tables.has(table)) tables.set(table, {});
  return tables.get(table)![name] ??= [{ steps: 0 }, { steps: 0 }];
}

function buildKernel(recipe: StepRecipe, length: number, count: number, estimating: boolean): Kernel | null {
  const source = recipe.source();
  if (recipe.c.length * neededNodes(source.graph, source.outputs).length > MAX_OPERATIONS) return null;
  const graph = new Graph(), control = graph.variables(2 + recipe.c.length), [h, hasFirst, ...times] = control;
  const y = graph.variables(length), parameters = graph.variables(count), work = emptyStats(), conditions: Node[] = [];
  let given: Node[] = [];
  function first(computed: readonly Node[]): Node[] {
    given = graph.variables(computed.length);
    return computed.map((node, i) => node === graph.zero ? node : graph.select(hasFirst, given[i], node));
  }
  const step = recipe.build({ graph, h, times, y, parameters, estimating, work, conditions, first });
  if (!step) return null;
  const covered = conditions.reduce((all, condition) => graph.apply("and", all, condition), graph.one);
  const outputs = [covered, ...step.next, ...step.errors.flat(), ...step.kept],
    inputs = [control, y, given, parameters];
  const module = new Module(),
    out = module.reserve(outputs.length),
    places = inputs.map(({ length }) => module.reserve(length));
  const code = emitProgram(module, { graph, inputs, outputs }, { lanes: 1, out, inputs: places });
  const { routines: [run], stage } = module.instantiate(code),
    end = out + outputs.length,
    timed = dependence(graph, times);
  return {
    ...{ run, stage, work, out, control: places[0], y: places[1], first: places[2], parameters: places[3] },
    firstLength: given.length,
    kept: stage.subarray(end - step.kept.length, end),
    timed: outputs.some((node) => timed[node]),
  };
}

/** A step that is compiled once that pays. */
export class CompiledStep {
  readonly #recipe: StepRecipe;
  readonly #context: Context;
  readonly #parameters: Float64Array;
  readonly #kept: Float64Array;
  #slots?: Slot[];
  #rest = 0;
  #lastRest = 0;

  /** There is none without a recipe, for a large state, or where the driver freezes switches. `kept` is as in `StepOutputs`. */
  static of(
    recipe: StepRecipe | undefined,
    { definition, start }: FieldProblem,
    context: Context,
    kept: Float64Array,
  ): CompiledStep | undefined {
    if (!recipe || !definition || context.frozen || start.data.length > MAX_STATE) return undefined;
    return new CompiledStep(recipe, context, definition.packed, kept);
  }

  private constructor(recipe: StepRecipe, context: Context, parameters: Float64Array, kept: Float64Array) {
    this.#recipe = recipe;
    this.#context = context;
    this.#parameters = parameters;
    this.#kept = kept;
  }

  /** Takes a step as `Scheme.step` does, or returns false and changes nothing. `rough` receives a second estimate. */
  take(
    t: number,
    h: number,
    y: Float64Array,
    hasFirst: boolean,
    out: Float64Array,
    error: Float64Array | null,
    rough?: Float64Array,
  ): boolean {
    const kernel = this.#kernelFor(y.length, error !== null), context = this.#context;
    if (!kernel || context.diagnosing || this.#rest-- > 0) return false;
    const { stage, control, work } = kernel, { c } = this.#recipe, parameters = this.#parameters, n = y.length;
    stage[control] = h;
    stage[control + 1] = hasFirst ? 1 : 0;
    if (kernel.timed) { for (let i = 0; i < c.length; i++) stage[control + 2 + i] = context.inside(t + c[i] * h); }
    for (let i = 0; i < n; i++) stage[kernel.y + i] = y[i];
    for (let i = 0; i < parameters.length; i++) stage[kernel.parameters + i] = parameters[i];
    if (hasFirst) { for (let i = 0; i < kernel.firstLength; i++) stage[kernel.first + i] = this.#kept[i]; }
    kernel.run();
    if (stage[kernel.out] !== 1) {
      this.#rest = this.#lastRest = Math.min(LONGEST_REST, 2 * this.#lastRest + 1);
      return false;
    }
    this.#rest = this.#lastRest = 0;
    const at = kernel.out + 1, { stats } = context;
    for (let i = 0; i < n; i++) out[i] = stage[at + i];
    if (error) { for (let i = 0; i < n; i++) error[i] = stage[at + n + i]; }
    if (error && rough) { for (let i = 0; i < n; i++) rough[i] = stage[at + 2 * n + i]; }
    this.#kept.set(kernel.kept);
    stats.evaluations += work.evaluations - (hasFirst ? 1 : 0);
    stats.exponentials += work.exponentials;
    stats.commutators += work.commutators;
    return true;
  }

  /** For `Scheme.advance`: the scheme's steps in a row, which spares the driver's work between them. */
  runsOf(scheme: Scheme, { autonomous, start }: FieldProblem): Scheme["advance"] {
    if (!autonomous || !this.#recipe.exact || this.#context.settings.adaptive) return undefined;
    const state = this.#context.workspace.floats(start.data.length);
    return (t, h, count, y, out) => {
      for (let k = 0; k < count; k++) {
        copy(state, k === 0 ? y : out);
        scheme.step(t + k * h, h, state, out, null);
        scheme.accept?.();
      }
    };
  }

  #kernelFor(length: number, estimating: boolean): Kernel | null | undefined {
    const recipe = this.#recipe;
    if (!recipe.exact && this.#context.stats.steps < WARM_UP.steps) return undefined;
    const slot = (this.#slots ??= slotsFor(recipe))[estimating ? 1 : 0];
    if (slot.kernel !== undefined || (recipe.exact && slot.steps++ < WARM_UP.steps)) return slot.kernel;
    return slot.kernel = buildKernel(recipe, length, this.#parameters.length, estimating);
  }
}

/**
 * The members of a recipe that follow from a problem's right-hand side, if that is a program. It is `exact` for an `ode`
 * or `secondOrderOde` under a method for equations of its `order`, whose general step evaluates its one formula as it is.
 */
export function sourceOf(problem: FieldProblem, order: 1 | 2): Pick<StepRecipe, "source" | "exact"> | undefined {
  const { program, coefficients, kind, start } = problem, own = (coefficients?.[0] as Coefficient | undefined)?.program;
  const isPlain = kind === (order === 1 ? "ode" : "secondOrderOde");
  const exact = isPlain && own !== undefined && order * own.outputs.length === start.data.length;
  return program && { source: exact ? () => own : program, exact };
}
