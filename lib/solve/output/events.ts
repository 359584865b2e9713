import { checkNumber } from "../../array/checks.ts";
import { type Dense, toView, zeros } from "../../array/dense.ts";
import type { NumericArray } from "../../array/types.ts";
import { brentRoot } from "../../numeric/brent.ts";
import { StepFailure } from "../../core/context.ts";
import type { Problem } from "../../core/contracts.ts";
import type { Integrator } from "../stepping/integrator.ts";
import { findMisuse, VIEW_ADVICE } from "../../model/misuse.ts";
import type { EventRule } from "../stepping/options.ts";
import { timeSlack } from "../../core/schedule.ts";
import { MAX_SAVED } from "./trajectory.ts";

/** An event that happened. */
export interface SolutionEvent<State extends NumericArray = NumericArray> {
  /** When it happened. */
  readonly t: number;
  /** The state at that time. */
  readonly y: State;
  /** Its position in the option `events`. */
  readonly index: number;
}

/** A step is cut into panels, until a polynomial of this degree follows each event function on each panel. */
const DEGREE = 6;
const ANGLES = Array.from({ length: DEGREE + 1 }, (_, j) => Math.PI * j / DEGREE);
/** The polynomial follows if its last two Chebyshev coefficients are this small beside the others, */
const RESOLVED = 1e-3;
/** or this small beside its distance from zero, */
const CLEAR = 0.05;
/** or this small beside the largest value at earlier times, where they are taken for rounding noise. */
const NOISE = 1e-10;
/** Panels are cut off centre, so that a periodic function cannot hide between the samples of every level. */
const CUT = 0.47;
const MAX_DEPTH = 80, MAX_PANELS = 2 ** 20;
/** Noise is rough in panels of any length, and a jump only in one. A step may hold this many such panels. */
const MAX_ROUGH = 2 ** 11;
/** Each event holds a state and its views. */
const MAX_EVENTS = 2 ** 20;
/** The polynomial's turning points are looked for on this many cells. */
const CELLS = 48;

/** The values of all event functions at one time. */
interface Sample {
  readonly t: number;
  readonly values: number[];
}

/** The coefficients of cos kθ in the function that takes these values at `ANGLES`. */
function cosineSeries(values: number[]): number[] {
  const weight = (j: number) => j % DEGREE === 0 ? 0.5 : 1;
  return ANGLES.map((_, k) =>
    2 * weight(k) / DEGREE * values.reduce((sum, value, j) => sum + weight(j) * value * Math.cos(k * ANGLES[j]), 0)
  );
}

/** The angles strictly between 0 and π at which a cosine series turns. */
function turningAngles(series: number[]): number[] {
  const slope = (angle: number) => series.reduce((sum, c, k) => sum + k * c * Math.sin(k * angle), 0);
  const edges = Array.from({ length: CELLS + 1 }, (_, j) => Math.PI * (j + 0.01) / (CELLS + 0.02));
  const slopes = edges.map(slope);
  return edges.flatMap((edge, j) =>
    j > 0 && slopes[j] > 0 !== slopes[j - 1] > 0 ? brentRoot(slope, edges[j - 1], edge) : []
  );
}

/** Locates every zero of the event functions, also several in one step, and two that lie close together. */
export class EventFinder<State extends NumericArray> {
  /** The events so far, in the order of the solve. */
  readonly found: SolutionEvent<State>[] = [];
  readonly #rules: readonly EventRule<State>[];
  readonly #integrator: Integrator;
  readonly #state: Dense;
  readonly #view: State;
  readonly #largest: number[];
  /** A path with noise is rough at every scale, so cutting its panels would resolve nothing. */
  readonly #maxDepth: number;
  #last?: Sample;
  #panels = 0;
  #rough = 0;

  constructor(rules: readonly EventRule<State>[], problem: Problem, integrator: Integrator) {
    this.#rules = rules;
    this.#integrator = integrator;
    this.#state = zeros(problem.start.shape, problem.start.complex);
    this.#view = toView(this.#state);
    this.#largest = rules.map(() => 0);
    this.#maxDepth = problem.stochastic ? 0 : MAX_DEPTH;
  }

  /** Searches the integrator's latest step. Returns the time of a terminal event, if there is one. */
  scan(): number | undefined {
    const first = this.#last ?? this.#sample(this.#integrator.from);
    this.#last = this.#sample(this.#integrator.t);
    this.#panels = this.#rough = 0;
    return this.#scanPanel(first, this.#last, 0);
  }

  #value(index: number, t: number): number {
    const value = this.#rules[index].when(t, this.#view);
    if (Number.isFinite(value)) return value;
    const indexed = findMisuse((y) => this.#rules[index].when(t, y as State), [this.#view]) === "indexed";
    const wanted = indexed ? `a finite number. y is a view. ${VIEW_ADVICE}` : undefined;
    return checkNumber("solve", `events[${index}].when(${t}, y)`, value, wanted);
  }

  #sample(t: number): Sample {
    this.#integrator.stateAt(this.#state.data, t);
    return { t, values: this.#rules.map((_, index) => this.#value(index, t)) };
  }

  #scanPanel(first: Sample, last: Sample, depth: number): number | undefined {
    const length = last.t - first.t, timeAt = (angle: number) => first.t + length * (1 - Math.cos(angle)) / 2;
    const samples = [first, ...ANGLES.slice(1, -1).map((angle) => this.#sample(timeAt(angle))), last];
    const divisible = depth < this.#maxDepth && Math.abs(length) > 64 * timeSlack(last.t);
    const turns: number[] = [];
    for (let index = 0; index < this.#rules.length; index++) {
      const series = cosineSeries(samples.map(({ values }) => values[index]));
      const swing = series.reduce((sum, c, k) => k > 0 ? sum + Math.abs(c) : 0, 0);
      const tail = Math.abs(series[DEGREE - 1]) + Math.abs(series[DEGREE]);
      if (tail < CLEAR * (Math.abs(series[0]) - swing)) continue;
      const rough = tail > RESOLVED * swing && tail > NOISE * this.#largest[index];
      if (rough && (divisible ? ++this.#panels > MAX_PANELS : depth > 0 && ++this.#rough > MAX_ROUGH)) {
        throw new StepFailure(`events[${index}] is noise, or changes sign too often in one step. Set \`maxStep\``);
      }
      if (rough && divisible) {
        const middle = this.#sample(first.t + CUT * length);
        return this.#scanPanel(first, middle, depth + 1) ?? this.#scanPanel(middle, last, depth + 1);
      }
      turns.push(...turningAngles(series));
    }
    // Between neighbouring samples each function is now monotone, so it has a zero just where its sign changes.
    samples.push(...turns.map((angle) => this.#sample(timeAt(angle))));
    samples.sort((a, b) => (a.t - b.t) * length);
    for (let j = 1; j < samples.length; j++) {
      samples[j].values.forEach((value, index) =>
        this.#largest[index] = Math.max(this.#largest[index], Math.abs(value))
      );
      const end = this.#record(samples[j - 1], samples[j]);
      if (end !== undefined) return end;
    }
  }

  #record(before: Sample, after: Sample): number | undefined {
    const crossings = this.#rules.flatMap(({ direction }, index) => {
      const fa = before.values[index], fb = after.values[index];
      if (fa === 0 || Math.sign(fa) === Math.sign(fb) || direction === Math.sign(fa)) return [];
      const tolerance = Number.EPSILON * Math.abs(after.t - before.t);
      return { index, t: brentRoot((t) => this.#sample(t).values[index], before.t, after.t, { fa, fb, tolerance }) };
    });
    let end: number | undefined;
    for (const { t, index } of crossings.sort((a, b) => (a.t - b.t) * this.#integrator.direction)) {
      if (end !== undefined && t !== end) break;
      const count = this.found.length;
      if (count >= MAX_EVENTS || count * this.#state.data.length > MAX_SAVED) {
        throw new StepFailure(`the ${count} events so far are all that a solution can hold. Shorten the span`);
      }
      const state = zeros(this.#state.shape, this.#state.complex);
      this.#integrator.stateAt(state.data, t);
      this.found.push({ t, y: toView(state), index });
      if (this.#rules[index].terminal) end = t;
    }
    return end;
  }
}
