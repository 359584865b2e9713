import { combine } from "../../linalg/flat/combine.ts";
import type { Workspace } from "../../wasm/workspace.ts";
import type { Field } from "../../core/contracts.ts";
import { arithmeticOf } from "../../formula/graph/arithmetic.ts";
import type { Node } from "../../formula/graph/graph.ts";
import type { StepInputs } from "./step_kernel.ts";
import type { Coefficients } from "./tableau.ts";

/** y + h·Σ wⱼkⱼ over the weights that are not zero. */
export class StageSum {
  readonly #weights: number[] = [];
  readonly #scaled: Float64Array;
  readonly #arrays: Float64Array[] = [];

  constructor(weights: readonly number[], slopes: Float64Array[], withState: boolean, workspace: Workspace) {
    for (let j = 0; j < weights.length; j++) {
      if (weights[j] === 0) continue;
      this.#weights.push(weights[j]);
      this.#arrays.push(slopes[j]);
    }
    if (withState) this.#arrays.push(slopes[0]);
    this.#scaled = workspace.floats(this.#arrays.length);
    if (withState) this.#scaled[this.#weights.length] = 1;
  }

  /** `y` is given just if the sum was built with a state. It is added last, which loses least to rounding. */
  write(out: Float64Array, h: number, y: Float64Array | null): void {
    const weights = this.#weights, scaled = this.#scaled;
    for (let j = 0; j < weights.length; j++) scaled[j] = h * weights[j];
    if (y) this.#arrays[weights.length] = y;
    combine(out, scaled, this.#arrays);
  }
}

/** The stages after these serve only the estimate. */
export function neededStages(b: readonly number[]): number {
  return b.findLastIndex((weight) => weight !== 0) + 1;
}

/** The sums of one tableau. */
interface Sums {
  readonly stages: StageSum[];
  readonly result: StageSum;
  readonly errors: StageSum[];
}

/** The stages of an explicit Runge-Kutta scheme for one equation. */
export class ExplicitStages {
  /** The slope at each stage. The caller writes the first. */
  readonly slopes: Float64Array[];
  /** If the steps start from zero, room for their result. One array holds the slopes and then that. */
  readonly spare: Float64Array;
  readonly block: Float64Array;
  readonly #field: Field;
  readonly #nodes: readonly number[];
  readonly #state: Float64Array;
  /** They are made at the first step, since a solve whose steps are all compiled needs none. */
  #sums?: Sums;
  readonly #makeSums: () => Sums;
  readonly #needed: number;

  /** If `fromZero`, every step starts at the zero state, and `step` is given `null` for it. */
  constructor({ a, b, c, errors }: Coefficients, field: Field, length: number, workspace: Workspace, fromZero = false) {
    const block = this.block = workspace.floats((b.length + Number(fromZero)) * length);
    this.slopes = b.map((_, i) => block.subarray(i * length, (i + 1) * length));
    this.spare = block.subarray(b.length * length);
    this.#field = field;
    this.#nodes = c;
    this.#state = workspace.floats(length);
    this.#makeSums = () => ({
      stages: a.map((row) => new StageSum(row, this.slopes, !fromZero, workspace)),
      result: new StageSum(b, this.slopes, !fromZero, workspace),
      errors: errors.map((row) => new StageSum(row, this.slopes, false, workspace)),
    });
    this.#needed = neededStages(b);
  }

  /** Takes the stages after the first, and writes the result. */
  step(t: number, h: number, y: Float64Array | null, out: Float64Array, estimating: boolean): void {
    const count = estimating ? this.slopes.length : this.#needed, { stages, result } = this.#sums ??= this.#makeSums();
    for (let i = 1; i < count; i++) {
      stages[i].write(this.#state, h, y);
      this.#field(this.slopes[i], t + this.#nodes[i] * h, this.#state);
    }
    result.write(out, h, y);
  }

  /** Writes the last step's error by the tableau's weighting number `k`. */
  error(out: Float64Array, k: number, h: number): void {
    this.#sums!.errors[k].write(out, h, null);
  }
}

/** The same stages in a graph, from the first slope on. Without `y` they start from zero. */
export function stageNodes(
  { a, b, errors }: Coefficients,
  { graph, h, times, estimating }: StepInputs,
  y: readonly Node[] | undefined,
  first: readonly Node[],
  field: (t: Node, y: readonly Node[]) => readonly Node[],
): { result: Node[]; errors: Node[][]; slopes: Node[] } {
  const slopes = [first], { combination } = arithmeticOf(graph);
  const sum = (weights: readonly number[]) => combination(weights.map((w) => graph.mul(h, graph.constant(w))), slopes);
  const state = (weights: readonly number[]) => sum(weights).map((change, i) => y ? graph.add(change, y[i]) : change);
  for (let i = 1; i < (estimating ? b.length : neededStages(b)); i++) slopes.push(field(times[i], state(a[i])));
  return {
    result: state(b),
    errors: estimating ? errors.map(sum) : [],
    slopes: b.flatMap((_, i) => slopes[i] ?? first.map(() => graph.zero)),
  };
}
