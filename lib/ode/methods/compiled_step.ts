/**
 * A compiled step takes the same operations in the same order as the general one, so it can stand in for that at any
 * time. Compiling waits until the steps that were taken would have repaid it.
 */
import { copy } from "../../array/dense.ts";
import type { Context } from "../../core/context.ts";
import type { FieldProblem, Scheme } from "../../core/contracts.ts";
import { perProgram, type Program } from "../../formula/graph/program.ts";
import type { Coefficient } from "../../model/coefficient.ts";
import { temperError } from "./error_size.ts";
import { buildKernel, type Kernel, type StepRecipe, type Variant } from "./step_kernel.ts";

/** Compiling costs about as much as this many general steps. A test may change it. */
export const WARM_UP = { steps: 5000 };
/** Beyond so many doubles in a state, the sums of the general step are as quick. */
const MAX_STATE = 64;
/** After a step that the program does not cover, it is left out for a number of steps that doubles up to this. */
const LONGEST_REST = 64;

/** The steps that went without a kernel so far, and the kernel, which is null if there can be none. */
interface Slot {
  steps: number;
  kernel?: Kernel | null;
}

const slotsOf = perProgram((_: Program) => new WeakMap<object, Record<string, Slot>>());

function slotFor({ source, table, name }: StepRecipe, variant: Variant): Slot {
  const tables = slotsOf(source());
  if (!tables.has(table)) tables.set(table, {});
  return tables.get(table)![`${name} ${variant}`] ??= { steps: 0 };
}

/** A step that is compiled once that pays. */
export class CompiledStep {
  /** As in `Scheme.express`. */
  readonly express = { ran: false, errorSize: NaN };
  readonly #recipe: StepRecipe;
  readonly #context: Context;
  /** rtol, the atol of each entry, and the parameters. */
  readonly #constants: Float64Array;
  readonly #kept: Float64Array;
  #plain?: Slot;
  #estimating?: Slot;
  #rest = 0;
  #lastRest = 0;

  /** There is none without a recipe, for a large state, or where the driver freezes switches. `kept` is as in `StepOutputs`. */
  static of(
    recipe: StepRecipe | undefined,
    { definition, start: { data: { length } } }: FieldProblem,
    context: Context,
    kept: Float64Array,
  ): CompiledStep | undefined {
    if (!recipe || !definition || context.frozen || length > MAX_STATE) return undefined;
    const { packed } = definition, { rtol, atol, atols } = context.settings;
    const constants = context.workspace.floats(1 + length + packed.length).fill(atol);
    constants[0] = rtol;
    if (atols) constants.set(atols, 1);
    constants.set(packed, 1 + length);
    return new CompiledStep(recipe, context, constants, kept);
  }

  private constructor(recipe: StepRecipe, context: Context, constants: Float64Array, kept: Float64Array) {
    this.#recipe = recipe;
    this.#context = context;
    this.#constants = constants;
    this.#kept = kept;
  }

  /** Takes a step as `Scheme.step` does, or returns false and changes nothing. `rough` is room for a second estimate. */
  take(
    t: number,
    h: number,
    y: Float64Array,
    hasFirst: boolean,
    out: Float64Array,
    error: Float64Array | null,
    rough?: Float64Array,
  ): boolean {
    const n = y.length, context = this.#context, { express } = this;
    const kernel = (error ? this.#estimating : this.#plain)?.kernel ?? this.#warmUp(n, error !== null);
    express.ran = false;
    if (!kernel || context.diagnosing || this.#rest-- > 0) return false;
    this.#load(kernel, t, h, y, hasFirst);
    kernel.run();
    const { stage, work } = kernel, at = kernel.out + 2, { stats, settings: { errorNorm } } = context;
    if (stage[at - 2] !== 1) {
      this.#rest = this.#lastRest = Math.min(LONGEST_REST, 2 * this.#lastRest + 1);
      return false;
    }
    this.#rest = this.#lastRest = 0;
    express.ran = true;
    express.errorSize = stage[at - 1];
    for (let i = 0; i < n; i++) out[i] = stage[at + i];
    if (error) { for (let i = 0; i < n; i++) error[i] = stage[at + n + i]; }
    this.#kept.set(kernel.kept);
    if (error && rough && !errorNorm.isUsual) {
      for (let i = 0; i < n; i++) rough[i] = stage[at + 2 * n + i];
      temperError(error, rough, errorNorm, y, out);
    }
    stats.evaluations += work.evaluations - (hasFirst ? 1 : 0);
    stats.exponentials += work.exponentials;
    stats.commutators += work.commutators;
    return true;
  }

  /** Gives the scheme whose steps these are the members that spare it the driver's work between them. */
  hasten(scheme: Scheme, { autonomous, start }: FieldProblem): Scheme {
    const { workspace, settings } = this.#context;
    if (settings.adaptive) return Object.assign(scheme, { express: this.express });
    if (!autonomous || !this.#recipe.exact) return scheme;
    const state = workspace.floats(start.data.length);
    scheme.advance = (t, h, count, y, out) => {
      for (let k = 0; k < count; k++) {
        copy(state, k === 0 ? y : out);
        scheme.step(t + k * h, h, state, out, null);
        scheme.accept?.();
      }
    };
    return scheme;
  }

  #load(kernel: Kernel, t: number, h: number, y: Float64Array, hasFirst: boolean): void {
    const { stage, control, y: state, first, parameters } = kernel, { c } = this.#recipe, constants = this.#constants;
    stage[control] = h;
    stage[control + 1] = hasFirst ? 1 : 0;
    if (kernel.timed) {
      for (let i = 0; i < c.length; i++) {
        stage[control + 2 + i] = this.#context.inside(t + c[i] * h);
      }
    }
    for (let i = 0; i < y.length; i++) stage[state + i] = y[i];
    for (let i = 0; i < constants.length; i++) stage[parameters + i] = constants[i];
    if (hasFirst) { for (let i = 0; i < kernel.firstLength; i++) stage[first + i] = this.#kept[i]; }
  }

  /** Counts a step that has no kernel, and gives one if it is time for that. */
  #warmUp(length: number, estimating: boolean): Kernel | null | undefined {
    const recipe = this.#recipe, { stats, settings } = this.#context;
    if (!recipe.exact && stats.steps < WARM_UP.steps) return undefined;
    const variant = !estimating ? "plain" : settings.errorNorm.isUsual ? "measuring" : "estimating";
    const slot = estimating ? this.#estimating ??= slotFor(recipe, variant) : this.#plain ??= slotFor(recipe, variant);
    if (slot.kernel !== undefined || (recipe.exact && slot.steps++ < WARM_UP.steps)) return slot.kernel;
    return slot.kernel = buildKernel(recipe, variant, length, this.#constants.length);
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
