/** The general way to a cost and its exact gradient: commutator-free Magnus steps on sparse generators. */
import { type StageTable, stageTable } from "../../lie/product/commutator_free_tables.ts";
import { layOutSum } from "../../linalg/expmv/sum_exponential.ts";
import { total } from "../../numeric/total.ts";
import { withWorkspace } from "../../wasm/workspace.ts";
import { bernsteinDerivative, bernsteinOfEnds, widthOf } from "../pulse/hermite.ts";
import { addPopulationSlope, flowOf, populationOf } from "./flow.ts";
import { MAX_STEPS, type Passes, type PassOptions, type Segments, tablesBy } from "./passes.ts";
import type { ControlProblem, Sector } from "./problem.ts";
import { chargesOf, type Outcome, type Score, scoreOf } from "./score.ts";
import { type Model, Walk } from "./walk.ts";

/** Two schemes of Alvermann and Fehske (2011), with the angle by which a step may turn a state at first. */
const SCHEMES = { 4: { name: "CF4o", reach: 4 }, 6: { name: "CF6", reach: 4 } } as const;
/** The forbidden population is sampled once a step, and needs shorter ones. */
const SAMPLED_REACH = 1.5;

/** The table of `Model` for segments of `width` ends that are cut into `parts` steps. */
function stageWeights({ a, c }: StageTable, width: number, parts: number): Float64Array {
  const table = new Float64Array(parts * a.length * width);
  for (let j = 0; j < width; j++) {
    const points = bernsteinOfEnds(new Float64Array(width).fill(1, j, j + 1));
    for (let part = 0; part < parts; part++) {
      const values = c.map((node) => bernsteinDerivative(points.slice(), (part + node) / parts, 0));
      a.forEach((row, k) => table[(part * a.length + k) * width + j] = total(row.map((x, q) => x * values[q])));
    }
  }
  return table;
}

/** Passes through any variant. With forbidden levels, each segment needs an even number of steps. */
export class MagnusPasses implements Passes {
  readonly outcome: Outcome;
  readonly rates: readonly number[];
  readonly reach: number;
  readonly capacity = MAX_STEPS;
  readonly work: number;
  readonly #problem: ControlProblem;
  readonly #charges: number[];
  readonly #model: Model;

  constructor(problem: ControlProblem, variant: readonly Sector[], smoothness: number, order: 4 | 6) {
    const flow = flowOf(problem, variant), layout = layOutSum(flow.generators, flow.columns);
    // Under constant drives, one exponential is exact.
    const scheme = stageTable("follow a pulse", smoothness < 0 ? "CF2" : SCHEMES[order].name);
    const width = widthOf(smoothness);
    this.#problem = problem;
    this.#charges = chargesOf(problem);
    this.#model = {
      flow,
      layout,
      kept: flow.places(problem.subspace ?? []),
      forbidden: flow.places(problem.forbidden?.levels ?? []),
      shares: scheme.a.map((row) => total(row)),
      table: tablesBy((parts) => stageWeights(scheme, width, parts)),
      width,
    };
    this.outcome = { overlaps: new Float64Array(2 * this.#charges.length), kept: 0, occupation: 0 };
    this.rates = flow.extents.map(({ radius }) => radius);
    this.reach = problem.forbidden ? SAMPLED_REACH : SCHEMES[order].reach;
    this.work = scheme.a.length * (2000 + 200 * (layout.terms.columns.length + layout.size) * flow.columns);
  }

  cost(segments: Segments, parts: readonly number[], options: PassOptions): number {
    const { gradient, weight = 0 } = options, duration = total(segments.durations);
    return withWorkspace((workspace) => {
      const walk = new Walk(workspace, this.#model, segments, parts, options);
      if (!gradient) return walk.forward(), this.#score(walk, segments.theta, duration).cost;
      let cost = NaN;
      walk.both(gradient, (costate) => {
        const score = this.#score(walk, segments.theta, duration);
        if (!Number.isFinite(cost = score.cost)) return undefined;
        this.#seed(costate, walk, score);
        gradient.theta += score.byTheta;
        gradient.durations.forEach((x, s, list) => list[s] = x - weight * this.outcome.occupation / duration);
        return [total(score.byPhases), weight / (this.#problem.transfers * duration)];
      });
      return cost;
    });
  }

  /** Reads the outcome from the final state. */
  #score({ final, phase, exposure }: Walk, theta: number, duration: number): Score {
    const { flow, kept } = this.#model, { target, owners } = flow, { outcome } = this, { overlaps } = outcome;
    const c = Math.cos(phase), s = Math.sin(phase);
    overlaps.fill(0);
    for (let i = 0; i < target.length; i += 2) {
      const re = target[i] * final[i] + target[i + 1] * final[i + 1];
      const im = target[i] * final[i + 1] - target[i + 1] * final[i];
      overlaps[2 * owners[i / 2]] += c * re + s * im;
      overlaps[2 * owners[i / 2] + 1] += c * im - s * re;
    }
    outcome.kept = populationOf(flow, kept, final);
    outcome.occupation = exposure && exposure / (this.#problem.transfers * duration);
    return scoreOf(this.#problem, this.#charges, outcome, theta);
  }

  /** Writes the gradient of the cost in the final state. */
  #seed(costate: Float64Array, { final, phase }: Walk, { weights, byKept }: Score): void {
    const { flow, kept } = this.#model, { target, owners } = flow, c = Math.cos(phase), s = Math.sin(phase);
    for (let i = 0; i < target.length; i += 2) {
      const r = 2 * owners[i / 2], re = c * weights[r] + s * weights[r + 1], im = c * weights[r + 1] - s * weights[r];
      costate[i] = re * target[i] + im * target[i + 1];
      costate[i + 1] = re * target[i + 1] - im * target[i];
    }
    addPopulationSlope(costate, byKept, flow, kept, final);
  }
}
