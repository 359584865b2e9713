/** What `sde` and `manifoldSde` share: from a spec to an `Equation`. */
import { type Dense, describeShape, toView } from "../../array/dense.ts";
import { shapeOf } from "../../array/input.ts";
import type { RealArray, RealInput } from "../../array/types.ts";
import { type Context, StepFailure } from "../../core/context.ts";
import type { Definition } from "../../core/contracts.ts";
import { finiteSpan } from "../../core/schedule.ts";
import { shortList } from "../../core/summary.ts";
import { bindCounted, type Coefficient, readCoefficient, type Sampler } from "../../model/coefficient.ts";
import { fieldProgram } from "../../model/graphs.ts";
import { findMisuse, VIEW_ADVICE } from "../../model/misuse.ts";
import { placedOf } from "../../model/placed_formula.ts";
import { listing } from "../../model/problem.ts";
import { type Call, conventionOf, ofState } from "../../model/user_function.ts";
import { noiseShape } from "../noise/additive.ts";
import type { Equation } from "../rules/equation.ts";
import { readCorrelation } from "./correlation.ts";

/** The members of an opened spec. */
interface Given {
  readonly f: unknown;
  readonly noise?: unknown;
  readonly diagonalNoise?: unknown;
  readonly noiseDimension?: number;
  readonly correlation?: unknown;
}

interface Basics {
  readonly start: Dense;
  readonly span: [number, number];
  readonly definition?: Definition;
}

/** The shape in which the noise of `rates` rates is read. */
function shapeOfNoise(action: string, { noise, noiseDimension }: Given, { start, span }: Basics, rates: number) {
  const call = noise as (t: number, y: RealArray, out?: RealArray) => RealInput;
  const y = toView<RealArray>({ ...start, data: start.data.slice() }), isFunction = typeof noise === "function";
  const returns = isFunction && conventionOf(call as Call, 2) === "returns";
  if (returns && !placedOf(call) && findMisuse((spy) => call(span[0], spy as RealArray), [y]) === "indexed") {
    throw new TypeError(`Cannot ${action}: noise(t, y) takes y for a plain array or a number. ${VIEW_ADVICE}`);
  }
  const example = returns ? call(span[0], y) : noise;
  if (rates > 1 && typeof example === "object" && shapeOf(example).length === 1) {
    throw new TypeError(
      `Cannot ${action}: noise is ${describeShape(shapeOf(example))}, but must be a matrix with a column for each ` +
        "Wiener process. For one process write [[a], [b]]; for one in each entry give `diagonalNoise`",
    );
  }
  const ofTime = returns ? () => example : (t: number, out: RealArray) => call(t, y, out);
  return noiseShape(
    action,
    { noise: (isFunction ? ofTime : noise) as RealInput, noiseDimension },
    rates,
    finiteSpan(span),
  );
}

/** Adds the state to the news that a value is not a number. */
function explaining(sample: Sampler, { name }: Coefficient, context: Context): Sampler {
  return (out, t, y) => {
    if (!context.diagnosing) return sample(out, t, y);
    try {
      sample(out, t, y);
    } catch (failure) {
      if (!(failure instanceof StepFailure && /NaN/.test(failure.message) && y!.every((x) => Math.abs(x) < 1e100))) {
        throw failure;
      }
      const state = shortList(toView({ shape: [y!.length], complex: false, data: y!.slice() }));
      throw new StepFailure(
        `${failure.message} at y = ${state}, so the path has left the domain of ${name}. A step may overshoot a bound ` +
          "that the true path keeps. If so, extend the function, as Math.sqrt(Math.max(v, 0)) does",
      );
    }
  };
}

/** Reads the coefficients of an equation whose state has `rates` rates. It gives the members that follow from them. */
export function readEquation(
  action: string,
  given: Given,
  basics: Basics,
  { rates, calculus }: Pick<Equation, "rates" | "calculus">,
): ReturnType<typeof listing> & { stochastic: true; fitsPath: true; noiseDimension: number; equation: Equation } {
  const { start, span, definition } = basics, diagonal = given.diagonalNoise !== undefined;
  const read = (value: unknown, name: string, shape: number[]) => {
    if (value === undefined) throw new TypeError(`Cannot ${action}: ${name} is missing`);
    return readCoefficient(value, name, { shape, complex: false }, ofState(start));
  };
  const f = read(given.f, "f", [rates]);
  const shape = diagonal || given.noise === undefined ? [rates] : shapeOfNoise(action, given, basics, rates);
  const noise = diagonal ? read(given.diagonalNoise, "diagonalNoise", shape) : read(given.noise, "noise", shape);
  const dimension = diagonal ? rates : shape[1] ?? 1;
  const mixing = given.correlation === undefined ? undefined : readCorrelation(action, given.correlation, dimension);
  const program = fieldProgram(
    basics,
    f.nodes && noise.nodes
      ? (
        graph,
        t,
        y,
        p,
      ) => [...f.nodes!(graph, t, y, p), ...noise.nodes!(graph, t, y, p), ...mixing?.nodes(graph, p) ?? []]
      : undefined,
    { partial: true }, // The nodes tell neither the calculus, nor the space, nor the shape of the noise.
  );
  const equation: Equation = {
    start: start.data,
    span,
    calculus,
    rates,
    dimension,
    noiseSize: diagonal ? rates : rates * dimension,
    correlated: mixing !== undefined,
    kind: noise.dependsOn.y ? undefined : "additive",
    program,
    packed: definition?.packed,
    bind: (context) => ({
      f: explaining(bindCounted(f, context), f, context),
      noise: explaining(noise.bind(context), noise, context),
      mixing: (out) => out.set(mixing!.values),
    }),
  };
  return { ...listing(f, noise), stochastic: true, fitsPath: true, noiseDimension: dimension, equation };
}
